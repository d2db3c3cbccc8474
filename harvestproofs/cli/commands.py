"""Runs a command, prints its result and gives the exit status."""

from __future__ import annotations

import errno
import json
import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from typing import Any, TextIO

from ..arguments import job_count
from ..kernel.errors import InputError, Rejected
from ..report.text.terminal import harmless_lines
from ..results import BAD_INPUT, FAILURE, UNDECIDED, Result
from .options import parse_arguments

INTERRUPTED = 130
_CERTIFYING = ("prove", "counterexample", "roots", "thresholds", "value", "region", "audit")
_PARALLEL = ("prove", "counterexample", "check", "region", "audit")


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    as_json = "--json" in arguments
    try:
        result = _run(*parse_arguments(arguments))
        _print(json.dumps(result.as_json(), indent=1) if as_json else harmless_lines(result), sys.stdout)
        return result.exit_status
    except InputError as error:
        message, status = str(error), BAD_INPUT
    except Rejected as error:
        message, status = f"invalid certificate: {error}", FAILURE
    except TimeoutError as error:
        message, status = str(error), UNDECIDED
    except ModuleNotFoundError as error:
        message, status = f"this command needs {error.name}, which is not installed", BAD_INPUT
    except KeyboardInterrupt:
        message, status = "interrupted", INTERRUPTED
    except Exception as error:  # Python's own exit status would be 1, which means refuted
        message, status = f"internal error: {type(error).__name__}: {error}", UNDECIDED
    _print(f"harvestproofs: {harmless_lines(message)}", sys.stderr)
    if as_json:
        _print(json.dumps({"error": message}), sys.stdout)
    return status


def _run(command: str, options: dict[str, Any]) -> Result:
    del options["json"]
    if command not in _PARALLEL:
        job_count(options.pop("jobs", 1))
    if command in _CERTIFYING and "output" not in options:
        options["output"] = _default_output(options.get("claim", "") if command == "prove" else "")
    with ExitStack() as stack:
        if "scheduler" in options:
            from ..running.executors import cluster

            options["executor"] = stack.enter_context(cluster(options.pop("scheduler")))
        function = getattr(import_module("harvestproofs"), command)
        result: Result = function(*options.pop("certificates", ()), **options)
    return result


def _default_output(claim: str) -> Path:
    from ..auditing import is_claim_file
    from ..files import DEFAULT_FOLDER

    return Path(DEFAULT_FOLDER, Path(claim).stem) if is_claim_file(claim) else Path(DEFAULT_FOLDER)


def _print(text: str, stream: TextIO | None) -> None:
    if stream is None:  # as under pythonw
        return
    encoding = stream.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError as error:  # as under `| head`; Python would complain again when it closes the stream
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives the second
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())

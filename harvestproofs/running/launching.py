"""Starts a child process with a pipe each way. Whatever differs between the systems is here.

The child is a fresh interpreter: forking is unsafe beside threads and on macOS, and multiprocessing would import the
user's script again. The pipes are not its standard streams, because on Windows an import of numpy hangs while another
thread waits on a piped standard input.
"""

from __future__ import annotations

import os
import subprocess
import sys
from contextlib import ExitStack, suppress
from typing import IO, Any

_START = (
    "import sys; sys.path[:] = sys.argv[3:]; from harvestproofs.running.worker import serve;"
    " serve(int(sys.argv[1]), int(sys.argv[2]))"
)
_ENVIRONMENT = {"PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MPLBACKEND": "agg"}


def launch() -> tuple[subprocess.Popen[bytes], IO[bytes], IO[bytes]]:
    """The process, the pipe from it and the pipe to it. Ctrl-C in a terminal does not reach it."""
    errors = 2 if _has_standard_error() else subprocess.DEVNULL
    _fill_standard_descriptors()
    with ExitStack() as ours, ExitStack() as theirs:
        reading, writing = os.pipe()
        incoming, its_outgoing = ours.enter_context(open(reading, "rb")), theirs.enter_context(open(writing, "wb"))
        reading, writing = os.pipe()
        its_incoming, outgoing = theirs.enter_context(open(reading, "rb")), ours.enter_context(open(writing, "wb"))
        program, ends, options = _for_this_system([its_incoming.fileno(), its_outgoing.fileno()], errors)
        command = [program, "-c", _START, *map(str, ends), *_import_path()]
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=errors, stderr=errors, **options)
        ours.pop_all()
    return process, incoming, outgoing


def _for_this_system(descriptors: list[int], errors: int) -> tuple[str, list[int], dict[str, Any]]:
    """The interpreter, the numbers by which the child knows its pipes, and the options for Popen."""
    program, environment = sys.executable, os.environ | _ENVIRONMENT
    if sys.platform == "win32":
        import msvcrt

        # A virtual environment's python.exe only starts the real one. Like multiprocessing, go round it, so that
        # the process that we kill and wait for is the one that does the work.
        if (real := getattr(sys, "_base_executable", program)) != program:
            program, environment = real, environment | {"__PYVENV_LAUNCHER__": program}
        handles = [msvcrt.get_osfhandle(descriptor) for descriptor in descriptors]
        for handle in handles:
            os.set_handle_inheritable(handle, True)
        windowless = subprocess.CREATE_NO_WINDOW if errors == subprocess.DEVNULL else 0
        options = {
            "startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": handles}),
            "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | windowless,
        }
        return program, handles, {"env": environment, **options}
    return program, descriptors, {"env": environment, "pass_fds": descriptors, "start_new_session": True}


def _has_standard_error() -> bool:
    """pythonw and services have none."""
    try:
        os.fstat(2)
    except OSError:
        return False
    return sys.__stderr__ is not None


def _fill_standard_descriptors() -> None:
    """A pipe that took the number of a closed standard stream would be overwritten in the child."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(descriptor)


def _import_path() -> list[str]:
    folders = []
    for entry in sys.path:
        with suppress(OSError):  # a relative entry, in a working folder that has been deleted
            folders.append(os.path.abspath(entry))
    return folders

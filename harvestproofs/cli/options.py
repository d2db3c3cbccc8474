"""The commands and their options. Each option's destination is a keyword of the Python function."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from .. import __version__
from ..kernel.errors import InputError
from ..language.spelling import suggestion
from ..models.catalog import MAPS
from ..models.harvests import HARVEST_NAMES

_SHIELD = "\0"  # put before a value that begins with a minus sign; no real argument can hold it


def _option(*flags: str, **settings: Any) -> tuple[tuple[str, ...], dict[str, Any]]:
    return flags, settings


_MODEL = [
    _option("--map", metavar="NAME|FORMULA", help=f"a formula in x, or one of {', '.join(MAPS)}"),
    _option("--harvest", metavar="SCHEME", help=", ".join(HARVEST_NAMES) + "; or a formula in x and f"),
    _option("--where", metavar="CONDITION", action="append", help='such as "r = 4" or "theta in [0, 1]"; repeatable'),
]
_CLAIM = _option("claim", metavar="CLAIM", help='such as "exp(x) >= 1 + x" or stable')
_CERTIFICATE = _option(
    "-o", "--output", metavar="FILE", help="the certificate (default: in harvestproofs-certificates/)"
)
_SEARCH = [_CERTIFICATE, _option("--explain", action="store_true", help="show what was tried, and where the time went")]
_USE = _option(
    "--use", metavar="CERTIFICATE", action="append", help='a proof to cite: FILE, or "FILE with a = 0"; repeatable'
)
_DIGITS = _option("--digits", metavar="N", type=int, help="significant digits (default 15)")
_SCHEDULER = _option("--scheduler", metavar="ADDRESS", help="run on this dask.distributed scheduler")
_FRAGMENT = _option("--fragment", action="store_true", help="LaTeX for \\input, not a whole document")
_START = _option("--start", metavar="X", type=float, help="the first population size")
_STEPS = _option("--steps", metavar="N", type=int, help="the number of generations")
_EVERYWHERE = [
    _option("--timeout", metavar="SECONDS", type=float, help="for each claim (default 60; none for check and latex)"),
    _option("--jobs", metavar="N", type=int, help="processes to use, where the work can be shared"),
    _option("--json", action="store_true", help="print one JSON object"),
]

COMMANDS = {
    "prove": (
        "prove or refute a claim, or every claim of a .toml file",
        [
            _CLAIM,
            *_MODEL,
            _option("--hint", dest="hints", metavar="TEXT", action="append", help="a lemma or a witness; repeatable"),
            _USE,
            *_SEARCH,
            _SCHEDULER,
        ],
    ),
    "counterexample": ("search for a point at which a claim fails", [_CLAIM, *_MODEL, _USE, *_SEARCH, _SCHEDULER]),
    "check": (
        "replay certificates",
        [_option("certificates", metavar="PATH", nargs="+", help="files or folders"), _SCHEDULER],
    ),
    "roots": (
        "enclose every solution of an equation in one name",
        [_option("equation", metavar="EQUATION", help='such as "F(x) = x"'), *_MODEL, _DIGITS, *_SEARCH],
    ),
    "thresholds": (
        "enclose every bifurcation of the equilibria, or of cycles, in one parameter",
        [
            _option("--vary", metavar="NAME", required=True, help="the parameter"),
            _option("--period", metavar="P", type=int, help="the flips and folds of the cycles of this least period"),
            *_MODEL,
            _DIGITS,
            *_SEARCH,
        ],
    ),
    "value": (
        "enclose the value of a formula, or a cycle",
        [_option("quantity", metavar="QUANTITY", help='K, "F\'(K)", "cycle(2)", ...'), *_MODEL, _DIGITS, *_SEARCH],
    ),
    "region": (
        "pave a box of parameters into proved, refuted and undecided",
        [
            _CLAIM,
            *_MODEL,
            _option("--undecided", metavar="SHARE", help="the share that may stay undecided (default 0.01)"),
            _option("--plot", metavar="FILE", help="draw the region, as .pdf, .svg or .png"),
            *_SEARCH,
            _SCHEDULER,
        ],
    ),
    "derive": (
        "symbolic results for a model",
        [
            *_MODEL,
            _option("--latex", "-o", "--output", metavar="FILE", help="write the derivation as LaTeX"),
            _FRAGMENT,
        ],
    ),
    "latex": (
        "write up certificates as proofs",
        [
            _option("certificates", metavar="CERTIFICATE", nargs="+", help="files or folders, or a claim file"),
            _option("-o", "--output", metavar="FILE", help="default: standard output"),
            _option("--full", action="store_true", help="for an appendix: with routine steps and lemmas' proofs"),
            _FRAGMENT,
        ],
    ),
    "plot": (
        "draw a map, a cobweb, an orbit or a bifurcation diagram",
        [
            _option("kind", metavar="KIND", help="map, cobweb, orbit or bifurcation"),
            *_MODEL,
            _option("--vary", metavar="NAME", help="the parameter of a bifurcation diagram"),
            _START,
            _STEPS,
            _option("-o", "--output", metavar="FILE", required=True, help="a .pdf, .svg or .png file"),
        ],
    ),
    "simulate": (
        "iterate the map in floating point (not rigorous)",
        [
            *_MODEL,
            _START,
            _STEPS,
            _option("--discard", metavar="N", type=int, help="generations left out of the statistics"),
            _option("--noise", metavar="WIDTH", type=float, help="move the harvest's strength by up to this much"),
            _option("--whole", action="store_true", help="keep the population a whole number"),
            _option("--runs", metavar="N", type=int, help="the number of independent runs"),
            _option("--seed", metavar="N", type=int, help="for the random numbers"),
        ],
    ),
    "audit": (
        "prove the claims of the published papers, and the library of lemmas",
        [
            _option(
                "paper", metavar="PAPER", nargs="*", help="franco-2017, ..., library, or a .toml file (default: all)"
            ),
            _option("-o", "--output", metavar="FOLDER", help="default: harvestproofs-certificates/"),
            _option("--latex", metavar="FILE", help="write the whole report as LaTeX"),
            _FRAGMENT,
            _option("--markdown", metavar="FILE", help="write the findings as Markdown"),
            _SCHEDULER,
        ],
    ),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message.replace(_SHIELD, '')}\nsee `{self.prog} --help`")


def _parser(command: str | None) -> _Parser:
    if command is not None:
        summary, options = COMMANDS[command]
        parser = _Parser(f"harvestproofs {command}", description=summary, allow_abbrev=False)
        for flags, settings in (*options, *_EVERYWHERE):
            parser.add_argument(*flags, **settings)
        return parser
    listing = "\n".join(f"  {name:<16}{summary}" for name, (summary, _) in COMMANDS.items())
    parser = _Parser(
        "harvestproofs",
        usage="harvestproofs COMMAND [options]",
        description=f"Proofs and counterexamples for harvested population models.\n\ncommands:\n{listing}",
        epilog='example:\n  harvestproofs prove globally_stable --map ricker --where "r in (0, 2]"\n\n'
        "exit status: 0 proved, valid or done; 1 refuted or invalid; 2 bad input; 3 undecided",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"harvestproofs {__version__}")
    return parser


def parse_arguments(arguments: Sequence[str]) -> tuple[str, dict[str, Any]]:
    """The command, and the options that were given."""
    if not arguments:
        raise InputError(f"a command is needed\n\n{_parser(None).format_help().rstrip()}")
    command, *rest = arguments
    if command in ("-h", "--help", "help", "--version"):
        _parser(rest[0] if rest and rest[0] in COMMANDS else None).parse_args([command if command[0] == "-" else "-h"])
    if command not in COMMANDS:
        advice = suggestion(command, COMMANDS) or f"; the commands are {', '.join(COMMANDS)}"
        raise InputError(f"unknown command {command!r}{advice}")
    if quoted := _in_single_quotes(rest):
        raise InputError(f'this shell does not know single quotes: write "{quoted}"')
    options = {flag: settings for flags, settings in (*COMMANDS[command][1], *_EVERYWHERE) for flag in flags}
    given = vars(_parser(command).parse_intermixed_args(_shielded(rest, options)))
    return command, {key: _unshielded(value) for key, value in given.items() if value is not None and value != []}


def _in_single_quotes(arguments: Sequence[str]) -> str | None:
    """cmd.exe passes single quotes on, and splits what is between them. No formula begins with a prime."""
    for first, argument in enumerate(arguments):
        if argument.startswith("'") and not os.path.exists(argument):
            if found := re.match(r"'(.+?)'( |$)", " ".join(arguments[first:])):
                return found[1]
    return None


def _shielded(arguments: Sequence[str], options: dict[str, dict[str, Any]]) -> list[str]:
    """`-x^2 <= 0` is a claim, not an option."""
    result: list[str] = []
    seen, literal = set[str](), False
    for argument in arguments:
        flag = argument.partition("=")[0] if argument.startswith("--") else argument
        if argument == "--" and not literal:
            literal = True
        elif not literal and flag in (*options, "-h", "--help") and flag[0] == "-":
            if flag in seen and "action" not in options.get(flag, {"action": None}):
                raise InputError(f"{flag} is given twice")
            seen.add(flag)
            result.append(argument)
        elif not literal and re.fullmatch(r"--[A-Za-z][a-z-]+", flag):
            raise InputError(f"unknown option {flag}{suggestion(flag, [o for o in options if o[0] == '-'])}")
        elif argument.startswith("-") and result and "type" in options.get(result[-1], {}):
            result[-1] += f"={argument}"
        else:
            result.append(_SHIELD + argument if argument.startswith("-") else argument)
    return result


def _unshielded(value: Any) -> Any:
    if isinstance(value, list):
        return [_unshielded(item) for item in value]
    return value.removeprefix(_SHIELD) if isinstance(value, str) else value

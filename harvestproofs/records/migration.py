"""Certificates of format 1. Their text is rewritten to say what it then meant, and the kernel replays the result.

Nothing here is trusted: what is shown is the statement that the kernel accepted. It needs only python-flint.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from ..kernel.certificate import FORMAT, Verified, read_statement, verify
from ..kernel.errors import InputError, Rejected
from ..kernel.expressions import Scope
from ..kernel.facts import linear
from ..kernel.formulas import Sign, conjuncts
from ..kernel.intervals import DEFAULT_BITS, precision
from ..kernel.provisos import Provisos
from ..kernel.statement import Statement
from ..kernel.syntax import Node, Parser, parse, tokenize
from ..kernel.terms import NONZERO, var
from ..kernel.vocabulary import CONSTANTS
from .printing import formula_text
from .retired.upgrade import retired_in, upgraded

Text = dict[str, Any]  # a statement, as a certificate holds it
Edit = tuple[int, int, str]  # put the string in the place of this slice


class Opened(NamedTuple):
    certificate: Any  # in the present format
    verified: Verified
    notes: list[str]  # what had to be rewritten


def open_certificate(certificate: Any) -> Opened:
    """Replays a certificate of any released format. Raises Rejected unless it is valid."""
    if not _is_old(certificate):
        return Opened(certificate, verify(certificate), [])
    refusals: list[tuple[Rejected, list[str]]] = []
    derived = [f"in format 1, {name} was a named theorem; it is now derived" for name in retired_in(certificate)]
    for candidate, notes in _candidates(certificate):
        try:
            whole = upgraded(candidate)
            return Opened(whole, verify(whole), notes + derived)
        except Rejected as error:
            refusals.append((error, notes))
    suspects = [note for pattern, note in _SUSPECTS if re.search(pattern, str(certificate.get("statement")))]
    causes = "; ".join(dict.fromkeys([*refusals[-1][1], *suspects]))
    raise Rejected(str(refusals[0][0]) + f". It may rest on a reading that no longer holds: {causes}" * bool(causes))


def present_format(certificate: Any) -> Any:
    return open_certificate(certificate).certificate if _is_old(certificate) else certificate


def _is_old(certificate: Any) -> bool:
    return isinstance(certificate, dict) and type(certificate.get("format")) is int and certificate["format"] == 1


def _candidates(old: dict[str, Any]) -> Iterator[tuple[dict[str, Any], list[str]]]:
    """The least rewritten first: most proofs do not turn on what has changed."""
    new = {key: value for key, value in old.items() if key not in ("listing", "unfixed", "lemmas")} | {"format": FORMAT}
    try:
        with precision(DEFAULT_BITS):
            stated = read_statement(old.get("statement")).text
            text = _everywhere(stated, unshared)
            unfixed = _unfixed(read_statement(text))
            statement = read_statement(text, unfixed)
    except (InputError, Rejected, RecursionError):
        yield new, []  # the kernel names the cause
        return
    notes = ["in format 1, a quantifier's range covered one name only"] * (text != stated)
    new["unfixed"] = unfixed
    yield new | {"statement": text}, notes
    rewritings = [*_REWRITINGS, *([_BOX] if old.get("verdict") == "region" else [])]
    tried = [text]
    for chosen in (some for n in (1, 2, 3) for some in combinations(rewritings, n)):
        rewritten, applied = text, []
        with suppress(InputError, Rejected, RecursionError), precision(DEFAULT_BITS):
            for rewrite, note in chosen:
                before, rewritten = rewritten, rewrite(rewritten, statement)
                applied += [note] * (rewritten != before)
        if rewritten not in tried:
            tried.append(rewritten)
            yield new | {"statement": rewritten}, list(dict.fromkeys([*notes, *applied]))


def _nodes(node: Node) -> Iterator[Node]:
    yield node
    for child in node.children:
        yield from _nodes(child)


def _edited(source: str, edits: list[Edit]) -> str:
    for start, end, insert in sorted(edits, reverse=True):
        source = source[:start] + insert + source[end:]
    return source


def _everywhere(text: Text, rewrite: Callable[[str], str]) -> Text:
    return text | {"claim": rewrite(text["claim"]), "where": [rewrite(condition) for condition in text["where"]]}


def unshared(source: str) -> str:
    """`forall a, b > 0` left a without a range."""
    following = {token.position: after for token, after in pairwise(tokenize(source))}
    ranges = (r for node in _nodes(parse(source)) if node.kind in ("forall", "exists") for r in node.children[:-1])
    commas = {following[r.position].position for r in ranges if following[r.position].text == ","}
    return _edited(source, [(comma, comma, " in (-inf, inf)") for comma in commas])


def _unfixed(statement: Statement) -> list[str]:
    """A value was put in for a name only from a whole condition `name = value`, in order, and only if it was total."""
    scope = Scope({}, statement.scope.harvest)
    for node in statement.conditions:
        if node.kind == "chain" and node.words == ("=",) and node.children[0].kind == "name":
            provisos = Provisos()
            name, value = (statement.term(side, scope, provisos) for side in node.children)
            if name is var(node.children[0].words[0]) and not value.free and value.total and provisos == Provisos():
                scope = scope.bind({name.data: value})
    return sorted(statement.scope.values.keys() - scope.values.keys())


class _Powers(Parser):
    """Notes where each power, and its caret, begins and ends."""

    def __init__(self, source: str) -> None:
        super().__init__(source, tokenize(source))
        self.carets: list[int] = []
        self.found: list[tuple[Node, list[Edit]]] = []

    def accept(self, *symbols: str) -> str:
        if (symbol := super().accept(*symbols)) == "^":
            self.carets.append(self.index - 1)
        return symbol

    def node(self, kind: str, words: tuple[str, ...], children: tuple[Node, ...], position: int) -> Node:
        node = super().node(kind, words, children, position)
        if kind == "power":
            caret, exponent = self.tokens[(i := self.carets.pop()) : i + 2]
            end = self.ahead(-1).position + len(self.ahead(-1).text)
            edits = [(position, position, "realpow("), (caret.position, exponent.position, ", "), (end, end, ")")]
            self.found.append((node, edits))
        return node


def _real_powers(source: str, statement: Statement) -> str:
    powers, scope = _Powers(source), statement.scope.bind({"x": var("x")})
    powers.whole()
    edits = []
    for node, own in powers.found:
        base, exponent = (statement.term(part, scope, Provisos()) for part in node.children)
        edits += own if exponent.op != "num" and base is not CONSTANTS["e"] else []
    return _edited(source, edits)


def _in_the_map(text: Text, statement: Statement) -> Text:
    return text | {"map": text["map"] and _real_powers(text["map"], statement)}


def _in_definitions(text: Text, statement: Statement) -> Text:
    return text | {"where": [_real_powers(c, statement) if ":=" in c else c for c in text["where"]]}


def _chains_need_k(text: Text, statement: Statement) -> Text:
    """`2 < x < K` had no truth value without K, which `2 < 0*K + x < K` still says."""
    name = "K" if statement.k_is_equilibrium else "xstar"

    def rewrite(source: str) -> str:
        edits = []
        for chain in (node for node in _nodes(parse(source)) if node.kind == "chain" and statement.map):
            has = [any(n.words in (("xstar",), (name,)) for n in _nodes(side)) for side in chain.children]
            middles = zip(chain.children[1:-1], has[1:-1], strict=True)
            if any(has) and not all(a or b for a, b in pairwise(has)):
                edits += [(side.position, side.position, f"0*{name} + ") for side, own in middles if not own]
        return _edited(source, list(set(edits)))

    return _everywhere(text, rewrite)


def _narrow_box(text: Text, statement: Statement) -> Text:
    surely, possibly = (conjuncts(statement.read(statement.conditions, True, sure)) for sure in (True, False))
    bounds = [p for p in surely if isinstance(p, Sign) and linear(p.term) and p.mask != NONZERO and p not in possibly]
    return text | {"where": [*text["where"], *map(formula_text, bounds)]}


_POWERS = "in format 1, a power in a map was a realpow unless a condition fixed its exponent"
_REWRITINGS = [
    (_in_the_map, _POWERS),
    (_in_definitions, _POWERS),
    (_chains_need_k, "in format 1, a chain with K in one link was neither true nor false where K is missing"),
]
_BOX = (_narrow_box, "in format 1, a region left out the points at which a condition needs a derivative at a kink")
_SUSPECTS = [(r"(\^|\*\*)[ (-]*[A-Za-z]", _POWERS), (r"\bg\(|compensatory", "in format 1, g(0) was not always a limit")]

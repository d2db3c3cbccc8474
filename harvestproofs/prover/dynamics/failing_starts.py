"""Why an equilibrium fails to attract: a start that does not tend to it. The kernel confirms each such start too."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress

from ...kernel.errors import InputError
from ...kernel.statement import Statement
from ...records.outcomes import Decision

# A claim about x, and what a counterexample to it shows.
_OBSTACLES = (
    ("F(x) > 0", "the start {} is mapped to 0 or below; attracts_below(L) asks only about the starts in (0, L)"),
    ("F(x) = x implies x = xstar", "the start {} is another equilibrium"),
    ("F^2(x) = x implies F(x) = x", "the start {} is on a 2-cycle"),
)


def failing_start(
    statement: Statement, witness: Mapping[str, str], refute: Callable[[Statement], Decision | None]
) -> str | None:
    claim, text = statement.claim, statement.text
    if claim.words[:1] not in (("globally_stable",), ("attracts_below",)) or claim.kind == "at" or "x" in witness:
        return None
    limit = [f"x < {claim.source[claim.source.index('(', claim.position) :]}"] if claim.children else []
    where = [*text["where"], *(f"{name} = {value}" for name, value in witness.items()), "x > 0", *limit]
    for obstacle, finding in _OBSTACLES:
        with suppress(InputError):
            found = refute(Statement(obstacle, text["map"], text["harvest"], where))
            if found and "x" in found.witness:
                return finding.format(f"x = {found.witness['x']}")
            if found and None not in (ends := found.enclosed.get("x", (None,))):
                return finding.format(f"x = {ends[0]}" if ends[0] == ends[-1] else f"near {float(ends[0] or 0):.10g}")
    return None

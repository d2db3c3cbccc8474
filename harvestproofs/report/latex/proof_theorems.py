"""The named theorems in a sentence each. The exact hypotheses in a write-up come from the kernel, not from here."""

from __future__ import annotations

from typing import NamedTuple

from .escaping import escape


class Citation(NamedTuple):
    title: str
    gist: str = ""  # empty for a definition or a textbook fact


_ABOVE_THEN_BELOW = "a continuous map that lies above the diagonal before its fixed point and below it after"
_CITATIONS = {
    "increasing": Citation("the mean value theorem"),
    "nondecreasing": Citation("the mean value theorem"),
    "mean_value": Citation("the mean value theorem"),
    "intermediate_value": Citation("the intermediate value theorem"),
    "first_contact": Citation(
        "the first-contact principle",
        "a smooth family of functions on an interval that starts positive, and does not stay so, first touches zero at "
        "an end of the interval or with zero slope",
    ),
    "miranda": Citation(
        r"the Poincar\'e--Miranda theorem",
        "continuous functions that each change sign between two opposite faces of a box have a common zero in it",
    ),
    "one_root": Citation(
        "diagonal dominance", "a system whose Jacobian is diagonally dominant on a box has at most one zero in it"
    ),
    "elementary": Citation("an elementary property"),
    "logarithms": Citation("the monotonicity of the logarithm"),
    "eventually": Citation(
        "a comparison of growth rates", "a function whose leading term at infinity is positive is eventually positive"
    ),
    "largest_is": Citation("the definition of the largest fixed point"),
    "is_largest": Citation("the definition of the largest fixed point"),
    "largest_exists": Citation(
        "the intermediate value theorem",
        "a continuous map that reaches the diagonal, and lies below it far out, has a largest fixed point",
    ),
    "linearisation": Citation(
        "the linearisation theorem",
        "a fixed point is stable if its multiplier lies in $(-1, 1)$ and unstable if it lies outside $[-1, 1]$; at "
        "$-1$ the sign of the Schwarzian decides, and at $1$ a second derivative that is not zero makes it unstable",
    ),
    "coppel": Citation("Coppel's theorem", f"all orbits converge under {_ABOVE_THEN_BELOW}, if it has no 2-cycle"),
    "allwright_singer": Citation(
        "the Allwright--Singer theorem",
        "for a population map with at most one hump and a negative Schwarzian, local stability is global",
    ),
    "conjugacy": Citation(
        "conjugacy",
        "two maps that differ by an increasing change of the variable have the same equilibria, stability and "
        "attraction, up to that change",
    ),
    "basin": Citation("the definition of global attraction"),
    "below_diagonal": Citation(
        "monotone convergence", "orbits fall to 0 where a continuous map lies below the diagonal"
    ),
    "above_diagonal": Citation(
        "monotone convergence", "0 does not attract if the map, or an iterate, is not below the diagonal near it"
    ),
    "extinction_is": Citation("the definition of extinction"),
    "trapping": Citation("the trapping lemma", "a population persists in an interval that is mapped into itself"),
    "stable_persists": Citation("local stability", "a stable positive fixed point lies in an invariant interval"),
    "persistent_is": Citation("the definition of an invariant interval"),
    "schreiber": Citation(
        "Schreiber's trichotomy",
        "if a single hump with negative Schwarzian throws its top below the Allee threshold, almost every orbit "
        "tends to 0",
    ),
    "essential_extinction_is": Citation("the definition of essential extinction"),
    "horseshoe": Citation(
        "the horseshoe criterion",
        "the entropy is positive if, under some iterate, each of two adjacent intervals covers both",
    ),
    "few_periods": Citation(
        "the Sharkovsky--Misiurewicz criterion", "the entropy is zero if some power of 2 is not a period"
    ),
    "few_positive_periods": Citation(
        "the Sharkovsky--Misiurewicz criterion", "the entropy is zero if some power of 2 is not a period"
    ),
    "one_peak": Citation(
        "the second-derivative test", "a map that rises and falls, and has only maxima as critical points, is unimodal"
    ),
    "rises_then_falls": Citation("the mean value theorem"),
    "unimodal_is": Citation("the definition of a unimodal map"),
    "not_fixed": Citation("the definition of stability"),
    "never_nearer": Citation(
        "monotonicity", "a fixed point does not attract if, on one side of it, an iterate brings no size nearer"
    ),
    "attracts_is": Citation("the definition of global attraction"),
    "falls_into": Citation("the definition of a basin", "an orbit that enters a basin of attraction belongs to it"),
    "stays_away": Citation(
        "the definition of a basin",
        "the fixed point of a basin is stable, and no orbit in it is on another cycle, is trapped elsewhere or dies",
    ),
    "permanence": Citation(
        "the permanence criterion",
        "a continuous positive map is permanent if it lies above the diagonal near 0 and below it far out",
    ),
    "impermanence": Citation(
        "the definition of permanence",
        "a map is not permanent if small sizes never grow, or large ones never shrink, or some orbit dies",
    ),
}
_CITATIONS |= {f"{name}_between": _CITATIONS[name] for name in ("coppel", "allwright_singer")}


def citation(name: str) -> Citation:
    return _CITATIONS.get(name) or Citation(f"the theorem ``{escape(name.replace('_', ' '))}''")


def titles(names: list[str]) -> list[str]:
    """Those that are worth naming in a summary."""
    found = dict.fromkeys(citation(name).title for name in names)
    return [title for title in found if not title.startswith(("the definition", "an elementary"))]

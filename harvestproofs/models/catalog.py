"""Named maps, and the default ranges of their parameters and of the harvest schemes' letters."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..kernel.vocabulary import ANY_MAP
from . import closure


@dataclass(frozen=True)
class NamedMap:
    """Only shorthand: a statement holds the formula, the ranges and the definitions that it uses, never the name."""

    formula: str
    ranges: tuple[str, ...]
    definitions: Mapping[str, str] = field(default_factory=dict)  # name -> `name := ...`
    declarations: tuple[str, ...] = ()  # of its arbitrary functions
    note: str = ""  # where the literature's letter is one that a harvest scheme has


_EXPONENT = "the exponent of this map is written p; {} is a letter of the harvest"
MAPS = {
    "ricker": NamedMap("x*exp(r*(1 - x))", ("r > 0",)),
    "ricker-clark": NamedMap("alpha*x + (1 - alpha)*x*exp(r*(1 - x))", ("alpha in [0, 1)", "r > 0")),
    "ricker-schreiber": NamedMap("beta*x^2*exp(r*(1 - x))/(1 + beta*x)", ("beta > 0", "r > 0")),
    "quadratic": NamedMap("r*x*(1 - x)", ("r > 0",)),
    "beverton-holt": NamedMap("r*x/(1 + x)", ("r > 0",)),
    "maynard-smith": NamedMap("r*x/(1 + x^beta)", ("r > 0", "beta > 0")),
    "milton-belair": NamedMap("alpha*x + (1 - alpha)*r*x/(1 + x^beta)", ("alpha in [0, 1)", "r > 0", "beta > 0")),
    "hassell": NamedMap("lambda*x*(1 + a*x)^(-b)", ("lambda > 0", "a > 0", "b > 0")),
    "allee-beverton-holt": NamedMap("alpha*x^2/(1 + beta*x^2)", ("alpha > 0", "beta > 0")),
    "gompertz": NamedMap("x*exp(-r*log(x))", ("r > 0",)),
    "shepherd": NamedMap("r*x/(1 + (x/k)^beta)", ("r > 0", "k > 0", "beta > 0")),
    "theta-ricker": NamedMap("x*exp(r*(1 - x^p))", ("r > 0", "p > 0"), note=_EXPONENT.format("theta")),
    "gamma-ricker": NamedMap(
        "beta*x^p*exp(-delta*x)", ("beta > 0", "p > 0", "delta > 0"), note=_EXPONENT.format("gamma")
    ),
    "deriso-schnute": NamedMap(
        "alpha*x*max(1 - beta*p*x, 0)^(1/p)", ("alpha > 0", "beta > 0", "p != 0"), note=_EXPONENT.format("gamma")
    ),
    "logistic-closure": NamedMap(closure.YEAR_MAP, ("r > 0", "q >= 0", "alpha in [0, 1)"), closure.DEFINITIONS),
    "seasonal-closure": NamedMap(closure.SEASONAL_YEAR_MAP, ("alpha in [0, 1)",), closure.SEASONAL_DEFINITIONS),
    "any": NamedMap(
        ANY_MAP, ("forall u >= 0: continuous(g, u)", "forall u > 0: smooth(g, u)"), declarations=("function g",)
    ),
}

SCHEME_RANGES = {
    "gamma": "gamma in [0, 1)",
    "theta": "theta in [0, 1]",
    "d": "d >= 0",
    "T": "T > 0",
    "c": "c in [0, 1)",
}

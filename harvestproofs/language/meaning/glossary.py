"""What each reserved word means, in a line. docs/language.md has the full definitions."""

from __future__ import annotations

_K = "the largest positive equilibrium of F"
_NEAR = "locally asymptotically stable"
_SCHWARZIAN = "2*F'(x)*F'''(x) - 3*F''(x)^2 < 0"

# Words that mean the same to everybody.
EVIDENT = frozenset(["exp", "ln", "sqrt", "abs", "min", "max", "tanh", "sinh", "cosh", "log10", "f"])

OF_A_MAP = {
    "K": f"K is {_K}",
    "xstar": f"xstar is {_K}",
    "g": "g(x) is f(x)/x, before any harvest",
    "compensatory": "compensatory: f(x)/x, before any harvest, has a negative slope, starts above 1 and gets below 1",
    "negative_schwarzian": f"negative_schwarzian: {_SCHWARZIAN} at every x > 0",
    "unimodal": "unimodal: on x > 0, f (F in unimodal(F)) strictly rises to one maximum and then strictly falls",
    "stable": f"stable: {_K} exists, and is {_NEAR}",
    "stable()": f"stable(k): k is a {_NEAR} equilibrium of F; 0 need only be so from the right",
    "unstable": f"unstable: {_K} exists, and is not {_NEAR}",
    "globally_stable": f"globally_stable: {_K} exists, is stable, and attracts every start x > 0",
    "attracts_below": f"attracts_below(L): {_K} exists, is stable, and attracts every start in (0, L)",
    "attracts_between": f"attracts_between(A, B): {_K} exists, is stable, and attracts every start in (A, B)",
    "attracts": "attracts(k): k is a stable equilibrium of F and attracts every start x > 0; with L, each in (0, L)",
    "permanent": "permanent: one compact interval of positive sizes finally holds every orbit of F from x > 0",
    "extinction": "extinction: every orbit of F from x >= 0 tends to 0, and not only those from small sizes",
    "bistable": "bistable: 0 attracts a neighbourhood, and F maps into itself some interval [a, b] or [a, inf), a > 0",
    "essential_extinction": "essential_extinction: F has a positive equilibrium, yet almost every orbit tends to 0",
    "hydra": f"hydra: {_K} exists, is stable, and has a positive slope as the harvest gets stronger",
    "hydra()": f"hydra(s): {_K} exists, is stable, and has a positive slope in s; for hydra(-s), a negative one",
    "cycle": "cycle(p): an attracting cycle of F, of least period p, through a positive size",
    "chaotic": "chaotic: F has positive topological entropy, whether or not most orbits show it",
}

OF_A_CLOSURE = {
    "flow": "flow(t, y) is the solution from y for t in [0, 1] only: its formula has no second year",
    "periodic": "periodic(t) is the periodic solution for t in [0, 1] only: its formula has no second year",
    "x0": "x0 is the size of the periodic solution at the start of the year, and is a size only where it is positive",
    "A": "A is the map's own A, of its form A*x/(1 + B*x), and no parameter",
    "B": "B is the map's own B, of its form A*x/(1 + B*x), and no parameter",
    "xalpha": "xalpha is the size of the periodic solution when fishing opens",
    "Y": "Y is the yield of the periodic solution in one year, and is a yield only where x0 > 0",
}

ANYWHERE = {
    "e": "e is Euler's number",
    "pi": "pi is the number 3.14...",
    "log": "log is the natural logarithm",
    **dict.fromkeys(("sin", "cos", "tan", "atan"), "angles are in radians"),
    "W_0": "W_0 is the branch of Lambert's function with values from -1 up",
    "W_m1": "W_m1 is the branch of Lambert's function with values from -1 down",
    "exprel": "exprel(u) is (e^u - 1)/u, and 1 at 0",
    "realpow": "realpow(a, b) is a^b, and undefined for a < 0",
    "unknown": "unknown is one arbitrary smooth function",
    "piecewise": "piecewise(A, test, B) is A where the test holds, and else B",
    "integral": "integral(A, t, a, b) is the integral of A over t from a to b",
    "diff": "diff(A, u) is the derivative in u, with every other free name held fixed",
    "continuous": "continuous(h, u): u is in a set on which h is defined and continuous",
    "smooth": "smooth(h, u): h has derivatives of every order on a neighbourhood of u",
}

APPROXIMATELY = "a ~= 1.57 says that the digits are those of a, rounded or cut off: 1.565 <= a < 1.58"

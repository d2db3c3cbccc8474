"""Words that people write and the statement language lacks: LaTeX commands, other functions, plain English."""

from __future__ import annotations

import re

from ...kernel.vocabulary import NEWER_FUNCTIONS

GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau upsilon phi "
    "chi psi omega"
).split()

# Commands that name a letter. A variant is a letter of its own, as papers use \phi and \varphi side by side.
TEX_LETTERS = frozenset(
    [*GREEK_NAMES, *map(str.capitalize, GREEK_NAMES), "ell", "e"]
    + [f"var{name}" for name in ("epsilon", "theta", "kappa", "pi", "rho", "sigma", "phi")]
)
TEX_SYMBOLS = {
    command: symbol
    for symbol, commands in {
        "<=": "le leq leqslant leqq", ">=": "ge geq geqslant geqq", "!=": "ne neq", "<": "lt", ">": "gt",
        "~=": "approx", ":=": "coloneqq", ":": "colon", "*": "cdot times ast", "/": "div", "'": "prime",
        "inf": "infty infinity", "and": "land wedge", "or": "lor vee", "not": "lnot neg", "not in": "notin",
        "implies": "Rightarrow Longrightarrow", "iff": "Leftrightarrow Longleftrightarrow",
        "->": "to mapsto longmapsto rightarrow longrightarrow", "|": "vert lvert rvert",
        "[": "lbrack", "]": "rbrack", "{": "lbrace", "}": "rbrace",
        "\\frac": "frac dfrac tfrac cfrac", "\\text": "text textrm textit mathrm mathit operatorname mbox",
    }.items()
    for command in commands.split()
}  # fmt: skip
TEX_ADVICE = {
    command: advice
    for advice, commands in {
        "write integral(A, t, a, b)": "int",
        "write diff(A, name)": "partial dot",
        "paste the formula alone; for cases write piecewise(A, x < 1, B)": "begin end label tag",
        "write each sign as a case of its own": "pm mp",
        "give the letter a name, such as xbar": "bar hat tilde overline widehat widetilde vec mathbf mathcal",
        "write xstar for the equilibrium, and give another letter a name": "star",
        "write a range, such as (0, inf)": "mathbb",
    }.items()
    for command in commands.split()
}

_INSTEAD = {
    "cot": "cos(u)/sin(u)", "sec": "1/cos(u)", "csc": "1/sin(u)",
    "coth": "1/tanh(u)",
    "sech": "2/(exp(u) + exp(-u))", "csch": "2/(exp(u) - exp(-u))",
    "asinh": "log(u + sqrt(u^2 + 1))", "acosh": "log(u + sqrt(u^2 - 1))",
    "atanh": "log((1 + u)/(1 - u))/2", "erf": "2/sqrt(pi)*integral(exp(-t^2), t, 0, u)",
    "log1p": "log(1 + u)", "expm1": "exp(u) - 1", "lg": "log10(u)", "logit": "log(u/(1 - u))",
    "cbrt": "\\sqrt[3]{u}", "pow": "u^v", "fabs": "abs(u)",
    **dict.fromkeys(("int", "integrate", "quad"), "integral(u, t, a, b), which is over t from a to b"),
    **dict.fromkeys(("sign", "sgn"), "piecewise(1, u > 0, -1, u < 0, 0)"),
    **dict.fromkeys(("w", "w0", "productlog"), "W_0(u) or W_m1(u), the two real branches of Lambert's function"),
}  # fmt: skip
_OTHER_SPELLINGS = {"arctan": "atan", "log_10": "log10", "lambertw": "W_0"}
_ALWAYS_FUNCTIONS = re.compile(
    r"(a|ar|arc)?(sin|cos|tan|cot|sec|csc|cosec)h?|atan2|(log|ln)_?\d+|log1p|expm1|erfc?|cbrt|sgn|sinc|fabs|logit|"
    r"lambertw|productlog|heaviside|factorial"
)
_OFTEN_FUNCTIONS = re.compile(
    r"W|W0|W_0|W_m1|Gamma|(?i:(log|ln)_\w+|lg|tg|ctg|sign|pow|floor|ceil|ceiling|round|sigmoid|expit|lim|sup|sum|prod)"
    r"|(?i:int|integrate|quad)"
)
DERIVATIVE_ADVICE = "for a derivative write diff(A, name), and for products put * after d"
PART_ADVICE = "write max(u, 0) for the positive part of u, and max(-u, 0) for the negative part"
UNITS = frozenset(
    "sec second seconds minute minutes hr hour hours day days wk week weeks month months yr yrs year years annum "
    "season generation generations mg kg gram grams ton tons tonne tonnes mm cm km km2 ha hectare hectares ml mL "
    "litre liter ind individual individuals fish capita percent".split()
)
UNIT_LETTERS = frozenset("dghmsty")
TRUTH_VALUES = ("true", "false")
PROSE = frozenset(
    "if then else when whenever where while with for all any some every such that is are provided unless given "
    "xor mod div to of on".split()
)


def looks_like_a_word(name: str) -> bool:
    """`small` does; `alpha`, `eps`, `rmax` and `Kc` are plainly variables."""
    variable = name in TEX_LETTERS or name == "eps" or name.endswith(("max", "min", "star", "bar", "hat"))
    return bool(re.fullmatch("[A-Z]?[a-z]{3,}", name) and re.search("[aeiouy]", name)) and not variable


def is_function_word(word: str) -> bool:
    """Nobody calls a variable so without saying it."""
    return bool(_ALWAYS_FUNCTIONS.fullmatch(word.lower()))


def may_be_function(word: str) -> bool:
    """A function to some and a variable to others, as W is."""
    return bool(_OFTEN_FUNCTIONS.fullmatch(word))


def newer_function(word: str) -> str:
    """The language's spelling of a word such as `ArcTan`."""
    return _OTHER_SPELLINGS.get(word.lower(), word.lower()) if is_function_word(word) else word


def unknown_command(written: str) -> str:
    advice = TEX_ADVICE.get(
        written[1:].partition("_")[0], "write it in plain notation, and a variable without the backslash"
    )
    return f"the LaTeX command {written[:40]} has no meaning here; {advice}"


def missing_function(word: str) -> str:
    """The message for a function that the language lacks."""
    if (own := newer_function(word)) in NEWER_FUNCTIONS:
        return (
            f"{own} is a function only where it is nowhere a variable: write {own}(u), and {own}(u)^2 for a power; "
            f"for a product write {word}*(...), and give the variable a range"
        )
    key = re.sub("^arc?", "a", word.lower())
    if number := re.fullmatch(r"ln_?(\d+)", key):
        return f"unknown function {word}; for the logarithm of {number[1]} write ln({number[1]})"
    base = re.fullmatch(r"log_?(\w+)", key)
    instead = _INSTEAD.get(key) or (base and f"log(u)/log({base[1]})")
    advice = f"for {word}(u) write {instead}" if instead else f"define it with the condition {word}(u) := ..."
    return f"unknown function {word}; {advice}"

"""Three-valued logic. An answer is the set of truth values that have not been ruled out."""

TRUE, FALSE, NEITHER = (frozenset({word}) for word in ("true", "false", "neither"))
TRUE_OR_FALSE = TRUE | FALSE
ANY = TRUE_OR_FALSE | NEITHER
_RISING = ("false", "neither", "true")
_SIGNS = {"<": {-1}, "<=": {-1, 0}, "=": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}


def relation(symbol, signs):
    """From the signs that left - right may have."""
    return frozenset("true" if sign in _SIGNS[symbol] else "false" for sign in signs)


def negation(answer):
    return frozenset({"true": "false", "false": "true"}.get(value, value) for value in answer)


def _both(a, b):
    return min(a, b, key=_RISING.index)


def _implies(a, b):
    return b if a == "true" else "true"


CONNECTIVES = {
    "and": _both,
    "or": lambda a, b: max(a, b, key=_RISING.index),
    "implies": _implies,
    "iff": lambda a, b: _both(_implies(a, b), _implies(b, a)),
}


def connect(word, left, right):
    return frozenset(CONNECTIVES[word](a, b) for a in left for b in right)


def conjunction(answers):
    result = TRUE
    for answer in answers:
        result = connect("and", result, answer)
        if result == FALSE:
            break
    return result


def describe(answer):
    return " or ".join(sorted(answer, reverse=True))

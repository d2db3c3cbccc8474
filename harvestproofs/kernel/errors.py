"""The ways in which the kernel says no, and the limits past which it does."""

MAX_FILE_BYTES = 200_000_000
MAX_TEXT = 1_000_000  # characters in one formula or condition
MAX_NESTING = 100
MAX_EXPANSION = 200_000  # parts of one claim or condition, with definitions, iterates and derivatives written out
MAX_EXPONENT = 10_000
MAX_NUMBER_BITS = 400_000
MAX_PRECISION = 100_000  # bits
MAX_DEGREE = 10_000
MAX_MONOMIALS = 500_000
MAX_POLYNOMIAL_BITS = 1_000_000_000  # of all coefficients together
MAX_ITERATE = 64
MAX_DERIVATIVE = 12
MAX_PIECES = 32  # of a map whose thresholds are sought


class InputError(ValueError):
    """Text that is not a statement, or a request that makes no sense."""

    def __init__(self, message: str, text: str | None = None, position: int = 0) -> None:
        self.message, self.text, self.position = message, text, position
        if text is not None:
            start = max(0, position - 60)
            excerpt = "".join(c if c.isprintable() else " " for c in text[start : position + 60])
            message = f"{message}\n  {excerpt}\n  {' ' * (position - start)}^"
        super().__init__(message)


class TooLarge(InputError):
    """One of the limits above was passed."""


class Rejected(Exception):
    """A certificate, or one step of it, does not establish what it claims."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise Rejected(message)

"""A polynomial of FLINT's, taken apart by the powers of its generators."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq, fmpq_mpoly

Powers = tuple[int, ...]


def used(polynomial: fmpq_mpoly) -> list[int]:
    return [i for i, degree in enumerate(polynomial.degrees()) if degree > 0]


def grouped(polynomial: fmpq_mpoly, indices: Sequence[int]) -> dict[Powers, fmpq_mpoly]:
    """The coefficient of each monomial in the chosen generators, highest first."""
    groups: dict[Powers, dict[Powers, fmpq]] = {}
    for powers, coefficient in polynomial.terms():
        key = tuple(int(n) if i in indices else 0 for i, n in enumerate(powers))
        groups.setdefault(key, {})[tuple(int(n) - k for n, k in zip(powers, key, strict=True))] = coefficient
    return {key: polynomial.context().from_dict(groups[key]) for key in sorted(groups, reverse=True)}


def coefficients(polynomial: fmpq_mpoly, index: int) -> dict[int, fmpq_mpoly]:
    return {key[index]: part for key, part in grouped(polynomial, [index]).items()}

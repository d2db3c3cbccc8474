"""A system of signs that paving has not closed, and the moves that lead on from it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ...kernel.errors import TooLarge
from ..core.tactic import Grade
from .paver import Attempt
from .polynomials import System
from .sign_problem import Problem


class Move(NamedTuple):
    key: tuple[Any, ...]  # a move is made once on each branch
    apply: Callable[[Problem], list[Problem]]  # on a fork; returns the problems that are left
    grade: Grade = Grade.GOOD
    size: float = 0  # among the moves of one row, the smallest goes first
    reversible: bool = False  # a solution of what is left is a solution of the problem, so the search can stop there
    reluctance: int = 0  # if it needs a case for each sign of a term, it waits this many more rows for that


Moves = Iterator[Move]


@dataclass
class Impasse:
    problem: Problem
    attempt: Attempt  # where paving gave up

    @cached_property
    def polynomials(self) -> System | None:
        try:
            return System(self.problem)
        except TooLarge:
            return None

    @property
    def system(self) -> System:
        assert self.polynomials is not None
        return self.polynomials


def is_expanded(impasse: Impasse) -> bool:
    return impasse.polynomials is not None

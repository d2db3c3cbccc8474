"""How much work a goal may take. It is counted in problems examined and not in seconds, so a search is repeatable."""

from __future__ import annotations

from math import inf

FIRST_ALLOWANCE = 200  # for one system of signs at effort 1; most that can be closed at all take a few dozen
BRIEF_ALLOWANCE = 40  # where a failure only means that a smaller cell is tried, or that more facts are drawn
EFFORT_FACTOR = 5  # each round may spend so many times more, so the rounds before it cost little beside it


class Budget:
    """A goal's lemmas inherit its budget. Spending from a share spends from the whole too."""

    def __init__(self, limit: float = inf, whole: Budget | None = None, fraction: float = 1.0) -> None:
        self.left, self.whole, self.fraction, self.spent = limit, whole, fraction, 0.0

    def spend(self, amount: float) -> None:
        self.left, self.spent = self.left - amount, self.spent + amount
        if self.whole:
            self.whole.spend(amount)

    def share(self, fraction: float) -> Budget:
        return self if fraction == 1 else Budget(self.left * fraction, self, self.fraction * fraction)

    def at_most(self, limit: float) -> Budget:
        return Budget(min(self.left, limit), self, self.fraction)

    def for_one_system(self, effort: int, brief: bool) -> Budget:
        """Where no limit is inherited, each system of signs gets its own, by the effort and the tactics' shares."""
        if self.left < inf:
            return self
        allowance = (BRIEF_ALLOWANCE if brief else FIRST_ALLOWANCE) * EFFORT_FACTOR ** (effort - 1)
        return self.at_most(allowance * self.fraction)

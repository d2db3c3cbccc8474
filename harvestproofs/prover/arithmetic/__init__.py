"""Tactics that show a system of signs to have no solution."""

"""Tactics that apply proved lemmas: those that the user cites, and those of the library."""

"""Tactics for arbitrary functions, of which only their hypotheses are known. No sample is any guide here."""

"""Tactics for connectives, quantified facts and contradictions."""

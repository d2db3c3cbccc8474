"""Tactics for equilibria and the dynamical properties."""

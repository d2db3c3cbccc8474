"""Tactics that find the values of existential claims."""

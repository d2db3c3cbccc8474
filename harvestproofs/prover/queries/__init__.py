"""Roots, thresholds, values and regions."""

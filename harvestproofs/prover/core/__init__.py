"""Drafts, budgets and tactics: what every method is written with."""

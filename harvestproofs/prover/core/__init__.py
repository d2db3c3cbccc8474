"""Drafts, budgets and tactics: what every tactic is written with."""

"""Notation as people write it, to the kernel's strict grammar."""

"""Certificates, results and formulas as plain data and text, of this release and of earlier ones."""

"""A second reading of docs/language.md, and random statements on which to compare it with the product's.

Only `product.py` imports harvestproofs.
"""

"""The maps that have names."""

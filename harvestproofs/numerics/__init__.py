"""All the work in floating point. It suggests, and decides nothing."""

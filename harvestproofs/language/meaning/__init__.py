"""A statement said back in words. Unlike the notes, this does not wait for a slip to be recognised."""

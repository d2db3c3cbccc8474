"""What is said of an undecided claim. None of it bears on a verdict."""

"""From what a user types or passes to a statement that the kernel reads."""

"""Results for the terminal, Jupyter and Markdown."""

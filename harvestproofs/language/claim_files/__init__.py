"""Many claims in one TOML file."""

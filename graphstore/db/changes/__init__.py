"""Find what changed between two runs, by matching their solutions and comparing their data."""

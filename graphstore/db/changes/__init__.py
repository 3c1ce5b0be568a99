"""What changed between two runs: their solutions matched, and the data asked."""

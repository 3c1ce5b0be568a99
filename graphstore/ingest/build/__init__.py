"""Build a graph's tables from records, and summarize what was read."""

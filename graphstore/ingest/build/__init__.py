"""Records to a graph's tables, in SQL, with the summary."""

"""Parse columns of text as names, lists, weights, times or words."""

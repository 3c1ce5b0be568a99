"""From a column of text to names, lists, weights, times or words."""

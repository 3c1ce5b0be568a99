"""From a grid of text to a table: where it starts, its header, a matrix's margins."""

"""Turn a grid of text into a table: find its start, its header, or a matrix's node names."""

"""What sets a solution apart, and whether chance would have given the same."""

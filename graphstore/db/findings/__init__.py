"""What is read of graphs and runs for people: queries, explanations, exports and figures."""

"""Database access for users' queries, explanations, exports and figures."""

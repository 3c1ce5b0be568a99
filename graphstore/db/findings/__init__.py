"""The SQL behind explanations."""

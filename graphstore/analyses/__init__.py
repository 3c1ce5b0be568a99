"""The analyses: how they are declared, asked for and run."""

"""Runs as charts, drawings and reports."""

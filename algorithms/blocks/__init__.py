"""Blocks: sets of sources that link to sets of targets far more than their activity explains."""

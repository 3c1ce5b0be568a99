"""The data types and pure functions that the other packages share. Nothing here does I/O."""

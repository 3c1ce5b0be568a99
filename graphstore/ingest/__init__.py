"""Turn files and tables into one canonical graph. The entry point is `pipeline.read_graph`."""

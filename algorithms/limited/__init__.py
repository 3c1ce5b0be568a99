"""The densest subgraph with a limit on its nodes."""

"""The store's file, and all SQL on its private tables."""

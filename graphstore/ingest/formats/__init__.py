"""The readers. Each turns a file or an object into a `Sheet` with one row to a record."""

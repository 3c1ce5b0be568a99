"""The files that lie beside a store or come out of it."""

"""`cluster`: grouping the library, and keeping the groups current."""

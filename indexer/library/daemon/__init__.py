"""`tonal watch`: keeps the index true as the library changes."""

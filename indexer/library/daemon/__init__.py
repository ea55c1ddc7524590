"""`tonal watch`: keeps the index up to date as the library changes."""

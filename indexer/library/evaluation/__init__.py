"""`evaluate`: scoring each method on labelled files."""

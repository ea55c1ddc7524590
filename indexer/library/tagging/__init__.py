"""`tag` and `undo`: writing keys into files, and taking them back."""

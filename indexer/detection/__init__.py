"""From features to a key: the model, the templates and the note counts."""

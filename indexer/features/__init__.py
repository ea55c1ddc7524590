"""From an audio file to the tonal features that are stored for it."""

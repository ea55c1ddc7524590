"""Reading tags, and writing keys into them through mutagen."""

"""Other programs' files, read and written: text encodings, label tables and playlists."""

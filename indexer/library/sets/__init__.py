"""Sets and playlists: `plan`, `export`, `playlists`, and the sets that a user keeps."""

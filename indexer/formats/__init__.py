"""The files of other programs: playlists, tables and DJ collections."""

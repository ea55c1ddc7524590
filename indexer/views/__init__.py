"""Results as tables, JSON, CSV, playlists, plots and a page."""

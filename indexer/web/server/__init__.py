"""The server behind `tonal serve`. Its routes are private to the page, and may change."""

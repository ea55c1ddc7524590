"""The commands that keep the index true: scan, watch, status and forget."""

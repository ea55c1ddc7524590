"""The workflows: scan, watch, tag, search and cluster."""

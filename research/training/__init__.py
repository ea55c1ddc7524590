"""Rebuilds the key model. See README.md in this folder."""

"""The measures of likeness between tracks, one a module."""

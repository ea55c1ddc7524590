"""The measures of similarity between tracks, and the picking and ordering of a DJ's set."""

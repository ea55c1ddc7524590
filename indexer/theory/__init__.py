"""Keys, their notations, and the spaces in which they are near or far."""

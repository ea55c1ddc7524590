"""The training of the tempo model."""

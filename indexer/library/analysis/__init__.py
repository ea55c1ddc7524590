"""The features of a track: what each is, and how it is computed and stored."""

"""Looking at tracks, and correcting them."""

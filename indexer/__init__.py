"""Index a music library by its tonality."""

"""Audio files: their containers, decoding, damage, identity and playback."""

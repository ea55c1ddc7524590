"""Music composed and rendered in known keys, and sounds that have none."""

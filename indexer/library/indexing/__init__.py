"""The machinery that `scan` and the daemon share: from the disk to the index."""

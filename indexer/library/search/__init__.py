"""`similar` and `duplicates`: finding the tracks that are like another."""

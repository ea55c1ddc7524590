"""`scan`, and the steps from the disk to the index, which the daemon shares."""

"""`scan`, and the steps that bring files into the index. The daemon uses the same steps."""

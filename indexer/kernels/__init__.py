"""Loops over arrays that run as machine code. numba compiles each once, and is not loaded again."""

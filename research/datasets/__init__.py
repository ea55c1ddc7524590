"""Labelled and synthesised music, and the statistics that training and benchmarks share."""

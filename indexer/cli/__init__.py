"""The `tonal` program: thin commands that parse, call the library, and hand results to a view.

A command imports its work inside its body, so that `--help` and light commands start at once.
"""

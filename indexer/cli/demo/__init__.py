"""The small library that `tonal demo` composes."""

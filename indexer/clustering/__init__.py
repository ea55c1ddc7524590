"""Groups of tonally alike tracks."""

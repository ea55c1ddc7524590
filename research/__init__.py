"""What makes the models and measures the product. None of it is installed with tonal."""

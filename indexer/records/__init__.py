"""The plain values that every layer above passes around. Importing them is cheap."""

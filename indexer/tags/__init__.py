"""Reading tags, and changing the key in them without touching another byte."""

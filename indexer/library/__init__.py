"""The workflows, a folder each, and the settings that they share."""

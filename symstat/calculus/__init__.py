"""The mathematics that the families share. No mechanics."""

"""kind = "section"."""

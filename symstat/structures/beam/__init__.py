"""kind = "beam"."""

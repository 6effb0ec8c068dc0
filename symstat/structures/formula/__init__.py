"""kind = "formula": a sheet of the user's own expressions."""

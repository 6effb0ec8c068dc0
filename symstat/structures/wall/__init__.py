"""kind = "wall": a rectangle in plane stress between two diaphragms, as a sine series of Airy's function."""

"""Rectangular plates beyond Lévy's: any edges, columns and walls, varying stiffness, the web, and design rules."""

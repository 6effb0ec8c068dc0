"""kind = "frame": frames, arches and trusses."""

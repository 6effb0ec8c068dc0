"""kind = "circular-plate": a solid or annular Kirchhoff plate on rims and rings."""

"""kind = "plate": a rectangular Kirchhoff plate."""

"""theory = "strips": each plate is a strip in plane stress and a Kirchhoff plate."""

"""kind = "triangular-plate": an equilateral Kirchhoff plate, pinned on all three edges."""

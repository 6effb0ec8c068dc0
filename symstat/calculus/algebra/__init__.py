"""Exact algebra: rational functions, exponential polynomials and signs."""

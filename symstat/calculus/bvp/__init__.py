"""Linear boundary-value problems with constant coefficients, on the pieces of a line."""

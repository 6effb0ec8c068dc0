"""kind = "equation": the user's own linear boundary-value problem with constant coefficients."""

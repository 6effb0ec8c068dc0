"""Evaluates a formula in ball arithmetic, to any precision and with a bound on the error."""

"""Fourier series of loads, and their sums."""

"""Wheel trains on frames and beams: where the wheels stand, and the extremes over all positions."""

"""Certified evaluators of classic cases, ready to import."""

"""Seeded random problems, and what must hold for them whatever the answer is."""

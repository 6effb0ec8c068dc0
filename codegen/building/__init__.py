"""Compilers, the cache, and packages."""

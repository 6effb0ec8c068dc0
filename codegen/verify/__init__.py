"""The comparison of a build with the reference."""

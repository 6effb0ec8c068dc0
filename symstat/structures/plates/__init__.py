"""The plate families."""

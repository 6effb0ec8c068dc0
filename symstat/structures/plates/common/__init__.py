"""What the plate families share."""

"""One package for each family: its keys and its derivation. No numerics."""

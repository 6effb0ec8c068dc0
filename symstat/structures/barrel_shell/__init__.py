"""kind = "barrel-shell": circular cylindrical barrels side by side, between two diaphragms."""

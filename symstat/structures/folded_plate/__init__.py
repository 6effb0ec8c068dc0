"""kind = "folded-plate": Schardt's theory of deformable cross-sections."""

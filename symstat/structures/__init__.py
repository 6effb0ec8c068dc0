"""One package for each family: its keys and its derivation. No numerics.

Each module in KINDS has a `Derivation` subclass named `Solved`.
"""

KINDS = {
    "beam": "beam",
    "plate": "plate",
    "section": "section",
    "torsion": "torsion",
    "wall": "wall",
    "equation": "equation",
    "frame": "frame",
    "circular-plate": "circular_plate",
    "triangular-plate": "triangular_plate",
    "folded-plate": "folded_plate",
    "barrel-shell": "barrel_shell",
    "formula": "sheet",
}

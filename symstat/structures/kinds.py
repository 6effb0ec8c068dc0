"""The family of each kind of problem. Families load on first use."""

import importlib

from symstat.structures.common.base import Derivation

#: For each kind, its package and the class in that package's derivation.py.
KINDS = {
    "beam": ("beam", "BeamDerivation"),
    "plate": ("plates.slab", "PlateDerivation"),
    "section": ("section", "SectionDerivation"),
    "torsion": ("torsion", "TorsionDerivation"),
    "wall": ("wall", "WallDerivation"),
    "equation": ("equation", "EquationDerivation"),
    "frame": ("frame", "FrameDerivation"),
    "circular-plate": ("plates.circular", "CircularPlateDerivation"),
    "triangular-plate": ("plates.triangular", "TriangularPlateDerivation"),
    "folded-plate": ("folded_plate", "FoldedPlateDerivation"),
    "barrel-shell": ("barrel_shell", "BarrelShellDerivation"),
    "formula": ("formula", "FormulaDerivation"),
}


def family_of(kind: str) -> type[Derivation]:
    package, name = KINDS[kind]
    family: type[Derivation] = getattr(
        importlib.import_module(f"symstat.structures.{package}.derivation"), name
    )
    return family

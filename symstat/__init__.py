"""Exact structural mechanics: closed forms, reference values and verified evaluators.

Names load on first use, so that a cached or generated evaluator runs without SymPy.
"""

import importlib
import pkgutil
from typing import TYPE_CHECKING, Any

from symstat.errors import (
    BuildError,
    DomainError,
    ProblemError,
    SingularError,
    SymstatError,
    SymstatWarning,
    VerificationError,
)

if TYPE_CHECKING:
    from symstat.api.problem import (
        BarrelShell,
        Beam,
        CircularPlate,
        Equation,
        FoldedPlate,
        Formula,
        Frame,
        Plate,
        Problem,
        Section,
        Torsion,
        TriangularPlate,
        Wall,
        load,
        loads,
    )
    from symstat.api.solution import Solution

__version__ = "0.1.0"
# From a checkout's root, the subpackages that live at its top level come from the installed copy.
__path__ = pkgutil.extend_path(__path__, __name__)

__all__ = [
    "BarrelShell",
    "Beam",
    "BuildError",
    "CircularPlate",
    "DomainError",
    "Equation",
    "FoldedPlate",
    "Formula",
    "Frame",
    "Plate",
    "Problem",
    "ProblemError",
    "Section",
    "SingularError",
    "Solution",
    "SymstatError",
    "SymstatWarning",
    "Torsion",
    "TriangularPlate",
    "VerificationError",
    "Wall",
    "load",
    "loads",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'symstat' has no attribute {name!r}")
    home = "symstat.api.solution" if name == "Solution" else "symstat.api.problem"
    return getattr(importlib.import_module(home), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

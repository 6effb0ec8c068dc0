"""Certified evaluators of classic cases: `from symstat.generated import propped_cantilever`.

Each folder here holds a problem, its generated source and its certificate. The first import of a
name compiles that source into the cache and tests it against the stored reference values. No
import needs SymPy. `python -m symstat.generated` writes the folders anew from their problems.
"""

from symstat.generated.catalogue import NAMES
from symstat.generated.catalogue import load as __getattr__  # noqa: F401

__all__ = NAMES


def __dir__() -> list[str]:
    return NAMES

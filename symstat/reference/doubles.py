"""For blocks whose systems are too large for balls, and whose truncation errs more than doubles do."""

import weakref
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from flint import arb
from numpy.typing import NDArray

from symstat.ir.graph import Graph
from symstat.reference.machine import Machine

Array = NDArray[np.float64]
T = TypeVar("T")
_KEPT = 64
#: Series among the entries are summed this far, however few digits are asked for.
_BITS = 72
_SOLUTIONS: weakref.WeakKeyDictionary[Graph, dict[Hashable, Any]] = weakref.WeakKeyDictionary()


class Imprecise(Exception):
    """The entries, at this precision, do not settle the solution."""


def rounded(rows: Sequence[Sequence[arb]]) -> Array:
    """Each column must be known about as well as a double holds its largest entry, or not be told from zero."""
    middles = np.array([[float(v) for v in row] for row in rows])
    radii = np.array([[float(v.rad()) for v in row] for row in rows])
    if not np.isfinite(middles + radii).all():
        raise Imprecise
    middles[np.abs(middles) <= radii] = 0
    if middles.size:
        largest = np.abs(middles).max(axis=0)
        if ((largest > 0) & (radii.max(axis=0) > largest * 2.0**-48)).any():
            raise Imprecise
    return middles


def jittered(values: Array) -> Array:
    """Moved by a few roundings, the same way each time."""
    return values * (1 + 2.0**-52 * np.random.default_rng(values.size).uniform(-1, 1, values.shape))


def remembered(machine: Machine, key: Hashable, solve: Callable[[Machine], T]) -> T | None:
    """A solution in doubles does not depend on the precision, so all attempts at one set of parameters share it."""
    known = _SOLUTIONS.setdefault(machine.graph, {})
    key = (key, machine.rounded, *machine.parameters.items())
    if key not in known:
        attempt = replace(machine.attempt, bits=_BITS)
        try:
            with np.errstate(all="ignore"):
                known[key] = solve(Machine(machine.graph, machine.parameters, attempt, machine.rounded, {}))
        except (Imprecise, np.linalg.LinAlgError):
            return None
        for old in list(known)[:-_KEPT]:
            del known[old]
    found: T = known[key]
    return found

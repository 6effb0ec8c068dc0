"""The key values of a solution at its defaults: each lone number, and each field's extremes."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from symstat.codegen.evaluator import Array, Evaluator
from symstat.errors import DomainError
from symstat.formula.program import Target, resolve_defaults
from symstat.reference.refine import Evaluation

if TYPE_CHECKING:
    from symstat.solution import Solution

_STEPS = {1: 256, 2: 16}
_ZOOMS = {1: 8, 2: 4}
#: A share of the extent that is just clear of the rounding at a jump.
_BEFORE = 2.0**-46


@dataclass(frozen=True)
class Extreme:
    value: float
    place: dict[str, float]


@dataclass(frozen=True)
class KeyValues:
    """A lone number has one extreme, without a place."""

    extremes: dict[str, Extreme]
    #: Points where the field is singular. Its extremes then leave out their surroundings.
    singular: list[dict[str, float]]

    def as_json(self) -> dict[str, Any]:
        found = {
            key: (e.value if math.isfinite(e.value) else None, e.place) for key, e in self.extremes.items()
        }
        if "value" in found:
            return {"value": found["value"][0]}
        return {key: {"value": value, "at": place} for key, (value, place) in found.items()} | {
            "singular": self.singular
        }

    def rows(self, name: str) -> list[list[str]]:
        def at(place: dict[str, float]) -> str:
            return "at " + ", ".join(f"{key} = {value:.5g}" for key, value in place.items()) if place else ""

        rows = [
            [
                key.replace("value", ""),
                f"{e.value + 0.0: .8g}" if math.isfinite(e.value) else " singular",
                at(e.place),
            ]
            for key, e in self.extremes.items()
        ]
        rows += [["", " singular", at(place)] for place in self.singular[:4]]
        return [[name * (i == 0), *row] for i, row in enumerate(rows)]


class Domain:
    """A field's coordinates at the defaults, as shares from 0 to 1 of each one's extent."""

    def __init__(self, solution: "Solution", target: Target) -> None:
        work = solution._work
        self.axes, self._evaluation = target.axes, Evaluation(work.lower, resolve_defaults(work.defaults, {}))
        self._limits = [self._linear_limits(i) for i in range(len(self.axes))]

    def _linear_limits(self, i: int) -> tuple[Array, Array]:
        """An axis's start and end at the two ends of the first axis; between those they are straight."""
        first, axis = self.axes[0], self.axes[i]
        starts, ends = (
            [self._evaluation.rough(n, {first.name: at}) for at in (first.start, first.end)]
            for n in (axis.start, axis.end)
        )
        return np.array(starts), np.array(ends)

    def marks(self, i: int) -> list[float]:
        (start, _), (end, _) = self._limits[i]
        shares = ((self._evaluation.rough(mark, {}) - start) / (end - start) for mark in self.axes[i].marks)
        return sorted({share for share in shares if 0 < share < 1})

    def grid(self, i: int, steps: int) -> Array:
        """Even steps, and both sides of each jump."""
        if divisions := self.axes[i].divisions:
            return np.linspace(0, 1, divisions + 1)
        marks = self.marks(i)
        even = [s for s in np.linspace(0, 1, steps + 1) if all(abs(s - mark) > 1e-9 for mark in marks)]
        return np.unique([*even, *marks, *(mark - _BEFORE for mark in marks if len(self.axes) == 1)])

    def points(self, shares: list[Array]) -> dict[str, Array]:
        mesh = np.meshgrid(*shares, indexing="ij")
        limits = [[np.interp(mesh[0], (0, 1), limit) for limit in pair] for pair in self._limits]
        return {
            a.name: low + s * (high - low) for a, s, (low, high) in zip(self.axes, mesh, limits, strict=True)
        }


def _place(points: dict[str, Array], index: Any) -> dict[str, float]:
    return {name: float(values[tuple(index)]) for name, values in points.items()}


def _field_values(domain: Domain, function: Any) -> KeyValues:
    dimensions = min(len(domain.axes), 2)
    grid = [domain.grid(i, _STEPS[dimensions]) for i in range(len(domain.axes))]
    points = domain.points(grid)
    values = function(**points)
    singular = [_place(points, index) for index in np.argwhere(~np.isfinite(values))]
    if len(singular) == values.size:
        return KeyValues({"value": Extreme(math.nan, {})}, [])
    discrete = any(axis.divisions for axis in domain.axes)
    extremes: dict[str, Extreme] = {}
    for key, sign in (("min", -1), ("max", 1)):
        shares, at, found = grid, points, values
        for zoom in range(1 if singular or discrete else _ZOOMS[dimensions]):
            if zoom:
                at = domain.points(shares)
                found = function(**at)
            signed = np.where(np.isfinite(found), sign * found, -np.inf)
            # Among values that only rounding tells apart, the first wins.
            best = np.argwhere(signed >= signed.max() - 1e-13 * np.nanmax(np.abs(found)))[0]
            if key not in extremes or sign * (found[tuple(best)] - extremes[key].value) > 1e-13 * abs(
                extremes[key].value
            ):
                extremes[key] = Extreme(float(found[tuple(best)]), _place(at, best))
            shares = [
                np.linspace(s[max(i - 1, 0)], s[min(i + 1, len(s) - 1)], 13)
                for s, i in zip(shares, best, strict=True)
            ]
    return KeyValues(extremes, singular)


def key_values(solution: "Solution", evaluator: Evaluator) -> dict[str, KeyValues]:
    """Leaves out the quantities that the defaults give no number for."""
    found = {}
    for name in evaluator.quantities:
        target = solution._target(name)
        needed = target.inputs.union(
            *(solution._work.lower.inputs(n) for a in target.axes for n in (a.start, a.end))
        )
        if not needed - {axis.name for axis in target.axes} <= solution._work.numbers.keys():
            continue
        try:
            if target.axes:
                found[name] = _field_values(Domain(solution, target), evaluator[name])
            else:
                found[name] = KeyValues({"value": Extreme(float(evaluator[name]()), {})}, [])
        except DomainError:  # it has assumptions of its own, which the defaults do not meet everywhere
            continue
    return found

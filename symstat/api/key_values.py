"""The key values of a solution at its defaults: each lone number, and each field's extremes."""

import contextlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from sympy import Rational

from symstat.api.causes import Causes
from symstat.api.doubles import Doubles
from symstat.api.references import References
from symstat.constants import BEFORE_JUMP
from symstat.derived.quantities import ENVELOPES, SIGNS
from symstat.errors import DomainError, ProblemError
from symstat.ir.ops import Op
from symstat.ir.targets import Target, resolve_defaults
from symstat.reference.arrays import Array
from symstat.reference.refine import Evaluation

if TYPE_CHECKING:
    from symstat.api.analysis import Analysis

_STEPS = {1: 256, 2: 16}
_ZOOMS = {1: 8, 2: 6}
#: Of the field's size.
_NOISE = 1e-13


@dataclass(frozen=True)
class Extreme:
    value: float
    place: dict[str, float]
    #: The combination, pattern or wheel position behind it.
    cause: str = ""


@dataclass(frozen=True)
class KeyValues:
    """A lone number has one extreme without a place, or two if the loads vary."""

    extremes: dict[str, Extreme]
    #: Points where the field is singular. Its extremes then leave out their surroundings.
    singular: list[dict[str, float]]
    #: Of a lone number whose loads vary: its value under all of them, as they are given.
    as_given: float | None = None

    def as_json(self) -> dict[str, Any]:
        def finite(value: float) -> float | None:
            return value if math.isfinite(value) else None

        if "value" in self.extremes:
            return {"value": finite(self.extremes["value"].value)}
        found = {
            key: {"value": finite(e.value), "at": e.place, **({"cause": e.cause} if e.cause else {})}
            for key, e in self.extremes.items()
        }
        return found | (
            {"singular": self.singular} if self.as_given is None else {"value": finite(self.as_given)}
        )


class Domain:
    """A field's free coordinates, as shares from 0 to 1 of each one's extent. Inputs left out take their defaults."""

    def __init__(self, analysis: "Analysis", target: Target, inputs: Mapping[str, Any] | None = None) -> None:
        work, given = analysis.work, References(analysis).read(inputs or {})
        numbers = resolve_defaults(work.defaults, given)
        self.axes = [axis for axis in target.axes if axis.name not in given]
        needed = target.inputs.union(
            given, *(work.lower.inputs(n) for a in target.axes for n in (a.start, a.end))
        )
        if missing := sorted(needed - {axis.name for axis in self.axes} - numbers.keys()):
            raise DomainError(f"'{target.name}' needs a value for '{missing[0]}'")
        self.given = {name: float(numbers[name]) for name in given}
        parameters = {name: value for name, value in numbers.items() if name not in work.lower.coordinates}
        self._evaluation = Evaluation(work.lower, parameters, analysis.inputs)
        self._held = self._evaluation.place({name: numbers[name] for name in given if name not in parameters})
        self._inputs_of = work.lower.inputs

    def _is_constant(self, node: int) -> bool:
        return not self._inputs_of(node) & {axis.name for axis in self.axes}

    def _limit(self, node: int, first: float) -> float:
        """It may depend on the first coordinate."""
        return self._evaluation.rough(
            node, self._held | self._evaluation.place({self.axes[0].name: Rational(first)})
        )

    def marks(self, i: int) -> list[float]:
        axis = self.axes[i]
        if not (self._is_constant(axis.start) and self._is_constant(axis.end)):
            return []
        start, end, *marks = (self._limit(node, 0) for node in (axis.start, axis.end, *axis.marks))
        return sorted({(mark - start) / (end - start) for mark in marks if start < mark < end})

    def grid(self, i: int, steps: int, start: float = 0.0, end: float = 1.0) -> Array:
        """Even steps, and both sides of each jump."""
        if divisions := self.axes[i].divisions:
            return np.linspace(0, 1, divisions + 1)
        marks = self.marks(i)
        even = [s for s in np.linspace(start, end, steps + 1) if all(abs(s - mark) > 1e-9 for mark in marks)]
        jumps = (*marks, *(mark - BEFORE_JUMP for mark in marks if len(self.axes) == 1))
        return np.unique([*even, *(s for s in jumps if start <= s <= end)])

    def points(self, shares: list[Array]) -> dict[str, Array]:
        points: dict[str, Array] = {}
        for axis, share in zip(self.axes, np.meshgrid(*shares, indexing="ij"), strict=True):
            first = points.get(self.axes[0].name, share)
            low, high = (self._limits(node, first) for node in (axis.start, axis.end))
            points[axis.name] = np.where(share == 1, high, low + share * (high - low))
        return points

    def _limits(self, node: int, first: Array) -> Any:
        if self._is_constant(node):
            return self._limit(node, 0)
        places, back = np.unique(first, return_inverse=True)
        return np.array([self._limit(node, place) for place in places])[back].reshape(first.shape)


def _place(points: dict[str, Array], index: Any) -> dict[str, float]:
    return {name: float(values[tuple(index)]) for name, values in points.items()}


def _on_grid(domain: Domain, function: Any) -> KeyValues:
    """For series and areas: what the general search does, in doubles and for all points of a grid at once."""
    dimensions = min(len(domain.axes), 2)
    grid = [domain.grid(i, _STEPS[dimensions]) for i in range(len(domain.axes))]
    points = domain.points(grid)
    values = function(**points)
    singular = [_place(points, index) for index in np.argwhere(~np.isfinite(values))]
    if len(singular) == values.size:
        return KeyValues({"value": Extreme(math.nan, {})}, [])
    size = float(np.abs(values[np.isfinite(values)]).max())
    extremes = {}
    for key, sign in (("min", -1), ("max", 1)):
        found = _extreme(domain, function, grid, values, sign, size)
        extremes[key] = Extreme(0.0, found.place) if abs(found.value) < _NOISE * size else found
    return KeyValues(extremes, singular)


def _extreme(
    domain: Domain, function: Any, shares: list[Array], values: Array, sign: int, size: float
) -> Extreme:
    """Zooms in on the grid's best point, unless a singular one is beside it."""
    extreme, at = Extreme(-sign * math.inf, {}), domain.points(shares)
    for zoom in range(_ZOOMS[min(len(shares), 2)]):
        if zoom:
            at = domain.points(shares)
            values = function(**at)
        signed = np.where(np.isfinite(values), sign * values, -np.inf)
        # Among values that only rounding tells apart, the first wins.
        best = np.argwhere(signed >= signed.max() - _NOISE * size)[0]
        if signed[tuple(best)] - sign * extreme.value > _NOISE * size:
            extreme = Extreme(float(values[tuple(best)]), _place(at, best))
        around = [slice(max(i - 1, 0), i + 2) for i in best]
        if any(axis.divisions for axis in domain.axes) or not np.isfinite(values[tuple(around)]).all():
            break
        shares = [domain.grid(i, 12, s[around[i]][0], s[around[i]][-1]) for i, s in enumerate(shares)]
    return extreme


def key_values(doubles: Doubles) -> dict[str, KeyValues]:
    """Leaves out the quantities that the defaults give no number for."""
    found, causes = {}, Causes(doubles.analysis)
    for name in doubles.quantities:
        # It may lack a value, or the defaults may not meet its own assumptions everywhere.
        with contextlib.suppress(DomainError):
            found[name] = _key_values(doubles, causes, name)
    return found


def _key_values(doubles: Doubles, causes: Causes, name: str) -> KeyValues:
    analysis, target = doubles.analysis, doubles.analysis.target(name)
    varies = _has_envelope(analysis, name)
    if not target.axes and not varies:
        return KeyValues({"value": Extreme(float(doubles(name)), {})}, [])
    extremes, singular, grid = (
        {},
        [],
        cache(lambda field: _on_grid(Domain(analysis, target), partial(doubles, field))),
    )
    for key, sign in (("min", -1), ("max", 1)):
        field = f"{ENVELOPES[sign]}.{name}" if varies else name
        if not target.axes:
            extreme = Extreme(causes.number(field), {})
        elif (searched := _searched(causes, analysis, name, key, varies)) is not None:
            extreme = searched
        elif key not in grid(field).extremes:
            return grid(field)
        else:
            extreme, singular = grid(field).extremes[key], grid(field).singular
        extremes[key] = replace(
            extreme, cause=causes.of(name, sign, extreme.value, extreme.place) if varies else ""
        )
    return KeyValues(extremes, singular, None if target.axes else float(doubles(name)))


def _has_envelope(analysis: "Analysis", name: str) -> bool:
    """An own quantity that holds an extreme covers all loads already."""
    if not analysis.has_envelopes or name.startswith(
        ("case.", "combination.", *(f"{kind}." for kind in SIGNS))
    ):
        return False
    typed = analysis.catalogue.entries.get(name)
    if typed and not analysis.target(name).axes and not analysis.quantity(name).is_linear:
        return False
    try:
        analysis.quantity(f"upper.{name}")
    except ProblemError:
        return False
    return True


def _searched(causes: Causes, analysis: "Analysis", name: str, key: str, varies: bool) -> Extreme | None:
    """`max.Q` or `min.Q` along one coordinate. None where the grid is quicker, or has to show singular points."""
    (axis, *others), target = analysis.target(name).axes, analysis.target(name)
    if others or axis.divisions or analysis.work.lower.graph.needed([target.root], Op.SUM):
        return None
    if analysis.has_envelopes and not varies:
        return None
    try:
        value, place = causes.number(f"{key}.{name}"), causes.number(f"{key}.{name}.{axis.name}")
    except ProblemError:
        return None
    return Extreme(value, {axis.name: place}) if math.isfinite(value + place) else None

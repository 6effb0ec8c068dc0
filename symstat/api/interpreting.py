"""Values in doubles without a compiler, to the accuracy of a compiled evaluator."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from sympy import Rational

from symstat.api.analysis import Analysis
from symstat.api.references import References
from symstat.constants import DOUBLE_BITS
from symstat.errors import DomainError
from symstat.ir.graph import exclusive
from symstat.ir.targets import Target
from symstat.reference.arrays import Array, ArrayMachine, NotInArrays
from symstat.reference.machine import Attempt, Singular, working_precision
from symstat.reference.refine import Evaluation

#: With fewer points, the reference is as quick.
_FEW = 6
_BLOCK = 1 << 14
_PRECISIONS = (256, 1024)


class Interpreter:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self._references = analysis, References(analysis)

    def values(self, names: Sequence[str], inputs: Mapping[str, Any]) -> dict[str, Any]:
        return {name: self(name, **inputs) for name in names}

    def __call__(self, name: str, /, **inputs: Any) -> Any:
        """Inputs broadcast. A singular point gives NaN."""
        self._references.read(dict.fromkeys(inputs, 0))
        inputs = {key: self.analysis.units.number(key, value) for key, value in inputs.items()}
        arrays = np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in inputs.values()))
        shape = arrays[0].shape if arrays else ()
        columns = {key: array.ravel() for key, array in zip(inputs, arrays, strict=True)}
        parameters = [key for key in columns if key not in self.analysis.work.lower.coordinates]
        results = np.full(math.prod(shape), np.nan)
        finite = np.flatnonzero(np.isfinite([np.zeros_like(results), *columns.values()]).all(axis=0))
        table = np.column_stack([np.zeros(len(finite)), *(columns[key][finite] for key in parameters)])
        _, groups = (
            np.unique(table, axis=0, return_inverse=True)
            if np.ptp(table, axis=0).any()
            else (None, finite * 0)
        )
        order = np.argsort(groups.ravel(), kind="stable")
        with exclusive(), np.errstate(all="ignore"):
            for group in np.split(finite[order], np.flatnonzero(np.diff(groups.ravel()[order])) + 1):
                for start in range(0, len(group), _BLOCK):
                    rows = group[start : start + _BLOCK]
                    results[rows] = self._block(
                        self.analysis.target(name), {k: c[rows] for k, c in columns.items()}, len(rows)
                    )
        return results.reshape(shape)[()]

    def _block(self, target: Target, columns: Mapping[str, Array], count: int) -> Array:
        """The points share their parameters."""
        target, coordinates = target.without_estimate(), self.analysis.work.lower.coordinates
        evaluation, _ = self._references.at_doubles(target, {key: float(c[0]) for key, c in columns.items()})
        points = {key: column for key, column in columns.items() if key in coordinates}
        if not points:
            return np.full(count, self._by_reference(target, evaluation, {}, columns, 0))
        values, is_open = np.full(count, np.nan), np.ones(count, bool)
        with contextlib.suppress(NotInArrays):
            for precision in _PRECISIONS:
                if is_open.sum() >= _FEW:
                    left = {key: column[is_open] for key, column in points.items()}
                    values[is_open], is_good = self._in_doubles(target, evaluation, left, precision)
                    is_open[is_open] = ~is_good
        for k in np.flatnonzero(is_open):
            values[k] = self._by_reference(target, evaluation, points, columns, int(k))
        return values

    def _in_doubles(
        self, target: Target, evaluation: Evaluation, points: Mapping[str, Array], precision: int
    ) -> tuple[Array, Any]:
        count, g = len(next(iter(points.values()))), self.analysis.work.lower.graph
        tolerance = 10.0**-target.quantity.digits / 2
        with working_precision(precision):
            machine = ArrayMachine(evaluation.machine(Attempt(precision, DOUBLE_BITS), {}), points)
            values, errors = (np.broadcast_to(part, count) for part in machine.balls(target.root))
            is_valid = np.isfinite(values + errors)
            for check in target.checks:
                if (
                    g.varies(check.violated)
                    and not g.inputs(check.violated)
                    & set(self.analysis.work.lower.coordinates) - points.keys()
                ):
                    violated = machine.balls(check.violated)
                    is_valid &= (violated.value == 0) & (violated.error == 0)
        if evaluation.failed([check for check in target.checks if not g.varies(check.violated)], {}):
            is_valid[:] = False
        field = np.max(np.abs(values) - errors, where=is_valid, initial=0.0)
        if (is_valid & (errors > tolerance * field)).any():
            field = max(field, float(evaluation.field_size(target)))
        return np.where(np.abs(values) <= errors, 0.0, values), is_valid & (errors <= tolerance * field)

    def _by_reference(
        self,
        target: Target,
        evaluation: Evaluation,
        points: Mapping[str, Array],
        columns: Mapping[str, Array],
        k: int,
    ) -> float:
        point = evaluation.place({key: Rational(float(column[k])) for key, column in points.items()})
        place = ", ".join(f"{key}={float(column[k])!r}" for key, column in columns.items())
        if failed := evaluation.failed(target.checks, point):
            raise DomainError(f"{failed.message} (at {place or 'the defaults'})")
        try:
            ball = evaluation.for_doubles(target, point)
        except Singular:
            return math.nan
        size = max(abs(ball.mid()), evaluation.field_size(target))
        is_wide = ball.rad() > size * 10.0**-target.quantity.digits and target.quantity.truncation is None
        if is_wide and not evaluation.refine(target, point, target.bits_for_doubles).reached:
            raise DomainError(
                f"'{target.name}' cannot be evaluated to its digits (at {place or 'the defaults'})"
            )
        return 0.0 if ball.contains(0) else float(ball.mid())

"""A large banded system with one right side. Elimination on balls would be slow, and lose a digit in every few rows.

An inverse R in doubles refines the solution, with residuals in balls. Then the error is at most
|R| |residual|/(1 - |I - A R|). A system that is too ill-conditioned for that goes to `linear`.

Options and operands are those of `linear`. A last option counts the final columns, which may be full.
"""

from collections.abc import Sequence

import numpy as np
from flint import arb

from symstat.reference.blocks import linear
from symstat.reference.doubles import Array
from symstat.reference.machine import Machine

Rows = list[dict[int, arb]]


def evaluate(machine: Machine, options: Sequence[int], operands: Sequence[int]) -> list[arb] | None:
    size, _, entries = options[:3]
    rows: Rows = [{} for _ in range(size)]
    for k in range(entries):
        rows[options[3 + 2 * k]][options[4 + 2 * k]] = machine.value(operands[k])
    right = [machine.value(node) for node in operands[entries:]]
    if not all(v.is_finite() for values in (right, *(row.values() for row in rows)) for v in values):
        return None
    scales = [1 / (sum((abs(v) for v in row.values()), arb(0)).mid() or arb(1)) for row in rows]
    rows = [{j: v * scale for j, v in row.items()} for row, scale in zip(rows, scales, strict=True)]
    if (found := _inverse(rows)) is None:
        return linear.evaluate(machine, options, operands)
    return _refined(rows, [v * scale for v, scale in zip(right, scales, strict=True)], *found)


def _inverse(rows: Rows) -> tuple[Array, float] | None:
    """With a bound on the norm of the true inverse. Each row's entries add up to 1 in size."""
    matrix = np.zeros((len(rows), len(rows)))
    for i, row in enumerate(rows):
        matrix[i, list(row)] = [float(v) for v in row.values()]
    try:
        inverse = np.linalg.inv(matrix)
    except np.linalg.LinAlgError:
        return None
    norm, defect = max(np.abs(row).sum() for row in inverse), 0.0
    for i, row in enumerate(rows):
        product = matrix[i, list(row)] @ inverse[list(row)]
        product[i] -= 1
        rounding = (len(row) + 2) * 2.0**-51 + sum(float(v.rad()) for v in row.values())
        defect = np.maximum(defect, np.abs(product).sum() + rounding * norm)
    return (np.asarray(inverse, float), 2 * norm) if defect < 1 / 4 else None


def _refined(rows: Rows, right: list[arb], inverse: Array, norm: float) -> list[arb]:
    solution, before = [arb(0)] * len(rows), None
    while True:
        residual = [
            b - sum(v * solution[j] for j, v in row.items()) for row, b in zip(rows, right, strict=True)
        ]
        size = max(r.abs_upper() for r in residual)
        if size.is_zero() or (before is not None and not 2 * size < before):
            return [value + arb(0, (size * norm).abs_upper()) for value in solution]
        steps = inverse @ np.array([float(r / size) for r in residual])
        solution, before = (
            [(v + size * step).mid() for v, step in zip(solution, steps.tolist(), strict=True)],
            size,
        )

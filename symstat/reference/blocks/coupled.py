"""An infinite linear system for two groups of series and some single unknowns, truncated and solved in doubles.

Within a group only equal harmonics couple. Between the groups, harmonic m of series i and harmonic n of series j
have the entry  trace_j(m) trace_i(n) (c0 + c1 a + c2 b + c3 a b)/(a + b)^2,  where a and b are the squared wave
numbers. The system is cut off at several levels of the wave number, each sqrt(2) below the last, and the solutions
are combined with given weights: the first set gives the result, and the others differences that show its error.
The evaluator computes the result alone, and never doubles the levels as the reference does where digits are lacking.

To solve: the options are 0, the sizes of the two groups, and the numbers of single unknowns, levels and sets of
weights. The operands are the two indices; the highest level; the weights; for each group a row of the table
(the wave number, the matrix of a harmonic, its constant terms, the other group's traces, and the columns and the
rows of the single unknowns); the c; and the single unknowns' matrix, constant terms and natural sizes.
The results are a handle, the two counts of harmonics, and the single unknowns for each set of weights.

To look up: the options are 1, the group, its size and the number of sets. The operands are the handle and an index.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb

from symstat.reference.doubles import Array, Imprecise, jittered, remembered, rounded
from symstat.reference.machine import Machine

_MAX_HARMONICS = 100_000


@dataclass(frozen=True)
class Group:
    """Arrays whose first axis is the harmonic."""

    alpha: Array
    matrix: Array
    constants: Array
    traces: Array
    columns: Array
    rows: Array

    def below(self, level: float) -> "Group":
        return Group(*(array[self.alpha < level] for array in vars(self).values()))


@dataclass(frozen=True)
class Singles:
    matrix: Array
    constants: Array
    natural: Array


def evaluate(machine: Machine, options: Sequence[int], operands: Sequence[int]) -> list[Any] | None:
    if options[0]:
        found, index = machine.value(operands[0]), machine.value(operands[1])
        if isinstance(found, arb):
            return None
        table, k = found[options[1]], round(float(index)) - 1
        return (
            [arb(v) for v in table[:, k].flat] if k < table.shape[1] else [arb(0)] * (options[2] * options[3])
        )
    effort = 1 + machine.attempt.eager
    found = remembered(machine, (*operands, effort), lambda fine: _solve(fine, options, operands, effort))
    return found and [found, arb(found[0].shape[1]), arb(found[1].shape[1]), *map(arb, found[2].flat)]


def _solve(machine: Machine, options: Sequence[int], operands: Sequence[int], effort: int) -> list[Array]:
    _, *sizes, count, levels, sets = options
    remaining = iter(operands[2:])

    def take(*shape: int) -> Array:
        nodes = itertools.islice(remaining, math.prod(shape))
        return rounded([[machine.value(node)] for node in nodes]).reshape(shape)

    top, weights = effort * float(take(1)[0]), take(sets, levels)
    groups = []
    for variable, size, other in zip(operands, sizes, sizes[::-1], strict=False):
        shapes = [(), (size, size), (size,), (other,), (size, count), (size, count)]
        nodes = list(itertools.islice(remaining, sum(map(math.prod, shapes))))
        table = _table(machine, variable, nodes, top if size else 0)
        parts = np.split(table, list(itertools.accumulate(map(math.prod, shapes)))[:-1], axis=1)
        groups.append(Group(*(p.reshape(len(table), *shape) for p, shape in zip(parts, shapes, strict=True))))
    crossing, singles = take(*sizes, 4), Singles(take(count, count), take(count), take(count))
    results = [np.zeros((sets, *g.constants.shape)) for g in groups] + [np.zeros((sets, count))]

    def add(factors: Array, solved: Sequence[Array]) -> None:
        for total, part in zip(results, solved, strict=True):
            total[:, : len(part)] += np.multiply.outer(factors, part)

    for k in np.flatnonzero(weights.any(axis=0)):
        level = top * 2 ** (-k / 2)
        solved = _level([g.below(level) for g in groups], crossing, singles, level)
        add(weights[:, k], solved)
    # What rounding does to the solution shows when the entries are shaken. It goes into the differences.
    shaken = [Group(g.alpha, *map(jittered, list(vars(g).values())[1:])).below(level) for g in groups]
    moved = _level(shaken, jittered(crossing), Singles(*map(jittered, vars(singles).values())), level)
    signs = np.array([0, *[1, -1] * sets][:sets]) * np.abs(weights[0]).sum()
    add(signs, [a - b for a, b in zip(moved, solved, strict=True)])
    if not all(np.isfinite(result).all() for result in results):
        raise Imprecise
    return results


def _table(machine: Machine, variable: int, nodes: Sequence[int], top: float) -> Array:
    rows = []
    for index in range(1, _MAX_HARMONICS):
        machine.set_variable(variable, arb(index))
        if not float(machine.value(nodes[0])) < top:
            break
        rows.append([machine.value(node) for node in nodes])
    return rounded(rows).reshape(len(rows), len(nodes))


def _level(groups: Sequence[Group], crossing: Array, singles: Singles, level: float) -> list[Array]:
    """The larger group is eliminated harmonic by harmonic, which leaves a dense system for the rest.

    Each harmonic's own matrix is divided by exp(-36 (alpha/level)^8). That fades the series out, keeps the
    system symmetric, and makes the error a smooth function of the level.
    """
    if groups[0].constants.size < groups[1].constants.size:
        second, first, rest = _level(
            groups[::-1], crossing.transpose(1, 0, 2)[..., [0, 2, 1, 3]], singles, level
        )
        return [first, second, rest]
    scales = [np.abs(np.einsum("mii->mi", g.matrix)) ** -0.5 for g in groups]
    own = [g.matrix * s[:, :, None] * s[:, None, :] for g, s in zip(groups, scales, strict=True)]
    faded = [s * np.exp(-18 * (g.alpha[:, None] / level) ** 8) for g, s in zip(groups, scales, strict=True)]
    scale = (np.abs(np.diag(singles.matrix)) + singles.natural) ** -0.5
    (many, few), count = (f.size for f in faded), len(scale)
    columns, rows = (
        [
            (getattr(g, part) * f[:, :, None] * scale).reshape(f.size, count)
            for g, f in zip(groups, faded, strict=True)
        ]
        for part in ("columns", "rows")
    )
    constants = [(g.constants * f).reshape(f.size, 1) for g, f in zip(groups, faded, strict=True)]
    coupling = _coupling(groups, faded, crossing)
    sources = np.hstack([coupling, columns[0], constants[0]])
    dense = np.zeros((few + count, few + count + 1))
    places = np.arange(few).reshape(faded[1].shape)
    dense[places[:, :, None], places[:, None, :]] = own[1]
    dense[:few, few:] = np.hstack([columns[1], constants[1]])
    dense[few:] = np.column_stack(
        [rows[1].T, singles.matrix * np.outer(scale, scale), singles.constants * scale]
    )
    sources = (np.linalg.inv(own[0]) @ sources.reshape(*faded[0].shape, -1)).reshape(many, -1)
    dense[:few] -= coupling.T @ sources
    dense[few:] -= rows[0].T @ sources
    rest = np.linalg.solve(dense[:, :-1], -dense[:, -1])
    eliminated = -(sources @ np.append(rest, 1)).reshape(faded[0].shape)
    return [eliminated * faded[0], rest[:few].reshape(faded[1].shape) * faded[1], rest[few:] * scale]


def _coupling(groups: Sequence[Group], faded: Sequence[Array], crossing: Array) -> Array:
    a, b = (g.alpha**2 for g in groups)
    kernel = np.add.outer(a, b) ** -2
    entries = np.empty((*faded[0].shape, *faded[1].shape))
    for i, j in np.ndindex(crossing.shape[:2]):
        c, left, right = (
            crossing[i, j],
            faded[0][:, i] * groups[0].traces[:, j],
            faded[1][:, j] * groups[1].traces[:, i],
        )
        numerator = np.outer(left * (c[0] + c[1] * a), right) + np.outer(left * (c[2] + c[3] * a), right * b)
        entries[:, i, :, j] = numerator * kernel
    return entries.reshape(faded[0].size, faded[1].size)

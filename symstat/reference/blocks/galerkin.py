"""Ritz's method for a fourth-order energy on the square -1 <= u, v <= 1, with products of polynomials, in doubles.

Along an axis the functions are Hermite's cubics for the end values that are not held, and the twice integrated
Legendre polynomials. The system is solved at falling degrees: the first gives the result, and the others
differences that show its error. The evaluator computes the result alone.

To solve: the options are 0, the degree, the number of sets, the numbers of terms and loads, and for each
axis whether the value and the slope are held at its two ends. Then for each term and axis come the orders of its two
derivatives and its power of (1 + u)/2, and for each load and axis whether it is a point. The powers -1 and -2 stand
for the value at u = -1 and at u = 1 in place of the integral. The operands are a variable, the terms' factors,
and for each load and axis its start, its end and its intensity. The result is a handle.

To evaluate: the options are 1 and the number of sets, and the operands the handle, u and v. The results are, for each
set, the derivatives of the orders 0 to 3 in u and in v.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb
from numpy.polynomial import legendre, polynomial

from symstat.reference.doubles import Array, Imprecise, remembered, rounded
from symstat.reference.machine import Machine

_HEAD = 13
#: The degree of each set, as a share of the first's.
_SHARES = (1, 0.72, 0.5, 0.25)


@dataclass(frozen=True)
class Solution:
    degree: int
    held: Sequence[Sequence[int]]
    #: By sets, and by the functions of u and of v.
    coefficients: Array


def evaluate(machine: Machine, options: Sequence[int], operands: Sequence[int]) -> list[Any] | None:
    if not options[0]:
        solved = remembered(machine, tuple(operands), lambda fine: _solve(fine, options, operands))
        return [solved] if solved else None
    found, *place = (machine.value(node) for node in operands)
    if isinstance(found, arb):
        return None
    f, g = (
        _functions(found.degree, held, np.array([float(u)]))[:, 0]
        for held, u in zip(found.held, place, strict=True)
    )
    return [arb(value) for value in (f @ found.coefficients @ g.T).flat]


def _functions(degree: int, held: Sequence[int], u: Array) -> Array:
    """By the order of the derivative, the place and the function."""
    p, k = legendre.legvander(u, degree), np.arange(2, degree - 1)
    slopes = np.zeros_like(p)
    for n in range(degree):
        slopes[:, n + 1] = (slopes[:, n - 1] if n else 0) + (2 * n + 1) * p[:, n]
    twice = ((p[:, k + 2] - p[:, k]) / (2 * k + 3) - (p[:, k] - p[:, k - 2]) / (2 * k - 1)) / (2 * k + 1)
    inner = np.array([twice, (p[:, k + 1] - p[:, k - 1]) / (2 * k + 1), p[:, k], slopes[:, k]])
    cubics = np.array([c for e in (-1, 1) for c in ([2, 3 * e, 0, -e], [-e, -1, e, 1])]).T / 4
    ends = np.array([polynomial.polyval(u, polynomial.polyder(cubics, order)).T for order in range(4)])
    return np.concatenate([ends[:, :, np.logical_not(held)], inner], axis=2)


def _gauss(count: int) -> tuple[Array, Array]:
    """NumPy's weights lose two digits at this size, so they come from Arb."""
    nodes, weights = np.array(
        [[float(v) for v in arb.legendre_p_root(count, k, weight=True)] for k in range(count)]
    ).T
    return nodes, weights


def _solve(machine: Machine, options: Sequence[int], operands: Sequence[int]) -> Solution:
    _, degree, sets, terms, loads = options[:5]
    held, (nodes, weights) = (options[5:9], options[9:_HEAD]), _gauss(2 * degree)
    at_nodes = [_functions(degree, ends, nodes) for ends in held]
    orders = np.array(options[_HEAD:][: 6 * terms]).reshape(terms, 2, 3)
    factors = rounded([[machine.value(node)] for node in operands[1 : 1 + terms]])[:, 0]

    def integral(axis: int, r: int, s: int, power: int) -> Array:
        if power < 0:
            f = _functions(degree, held[axis], np.array([-3.0 - 2 * power]))
            return np.outer(f[r], f[s])
        found: Array = (at_nodes[axis][r].T * weights * ((1 + nodes) / 2) ** power) @ at_nodes[axis][s]
        return found

    along = [np.array([integral(axis, *term) for term in orders[:, axis]]) for axis in (0, 1)]
    matrix = np.tensordot(along[0] * factors[:, None, None], along[1], (0, 0)).transpose(0, 2, 1, 3)

    def projected(k: int) -> Array:
        start, end, intensity = operands[1 + terms + 3 * k :][:3]
        low, half = machine.value(start), (machine.value(end) - machine.value(start)) / 2
        is_point, values = options[_HEAD + 6 * terms + k], []
        places = [low] if is_point else [low + half * (1 + node) for node in nodes.tolist()]
        for place in places:
            machine.set_variable(operands[0], place)
            values.append([machine.value(intensity)])
        shares = rounded(values)[:, 0] * (1 if is_point else weights * float(half))
        found: Array = shares @ _functions(degree, held[k % 2], np.array([float(u) for u in places]))[0]
        return found

    side = sum(
        (np.outer(projected(2 * k), projected(2 * k + 1)) for k in range(loads)), np.zeros(matrix.shape[:2])
    )
    results = np.zeros((sets, *side.shape))
    for result, share in zip(results, _SHARES, strict=False):
        nx, ny = (n - degree + 2 * round(degree * share / 2) for n in side.shape)
        part = matrix[:nx, :ny, :nx, :ny].reshape(nx * ny, -1)
        scale = np.diag(part) ** -0.5
        solved = scale * np.linalg.solve(part * np.outer(scale, scale), side[:nx, :ny].ravel() * scale)
        result[:nx, :ny] = solved.reshape(nx, ny)
    if not np.isfinite(results).all():
        raise Imprecise
    return Solution(degree, held, np.concatenate([results[:1], results[:-1] - results[1:]]))

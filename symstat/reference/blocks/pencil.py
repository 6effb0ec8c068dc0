"""The least N for which diag(a M^2 + b + c/M^2) - N P^T P is singular, where a > 0 and b, c >= 0.

Options: the rows of P, its fixed columns, its further columns, and M; with M = 0 it is the least over all M.
Operands: a variable, then a, b, c and the entries of each fixed column, and the same once more for the
further columns, which the variable counts from 1.
"""

import itertools
from collections.abc import Sequence

from flint import arb, arb_mat

from symstat.reference.machine import Machine
from symstat.reference.symmetric import spectrum

_MAX_WAVES = 100_000


def evaluate(machine: Machine, options: Sequence[int], operands: Sequence[int]) -> list[arb] | None:
    rows, fixed, further, waves = options
    columns = []
    for k in range(fixed + further):
        if k >= fixed:
            machine.set_variable(operands[0], arb(k - fixed + 1), k - fixed + 1)
        start = 1 + min(k, fixed) * (rows + 3)
        columns.append([machine.value(operand) for operand in operands[start : start + rows + 3]])
    transposed = arb_mat([column[3:] for column in columns])
    coupling, n = transposed * transposed.transpose(), len(columns)

    def least(first: int, last: int | None) -> arb:
        """Exact for one M, and a lower bound for a run of them."""
        scales = [1 / (a * first**2 + b + (c / last**2 if last else 0)).sqrt() for a, b, c, *_ in columns]
        found = spectrum(
            arb_mat(n, n, [coupling[i, j] * scales[i] * scales[j] for i in range(n) for j in range(n)])
        )
        return 1 / found.values[-1] if found else arb("nan")

    def search(first: int, last: int, best: arb) -> arb:
        bound = least(first, last)
        if first == last or not bound.is_finite():
            return best.min(bound)
        middle = (first + last) // 2
        return best if bound > best else search(middle + 1, last, search(first, middle, best))

    best = least(waves or 1, waves or 1)
    for first in () if waves else (2**k for k in itertools.count(1)):
        if not best.is_finite() or first > _MAX_WAVES:
            return None
        if least(first, None) > best:
            break
        best = search(first, 2 * first - 1, best)
    return [best]

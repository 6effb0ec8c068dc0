"""The solution of y' = H y at a distance. Option: the size of y. Operands: the distance, H by rows, and y at the start."""

from collections.abc import Sequence

from flint import arb, arb_mat

from symstat.reference.machine import Machine


def balanced(values: Sequence[arb], n: int) -> tuple[arb_mat, list[arb]]:
    """H times the distance, for the state divided by the scales, which are chosen to make its norm small."""
    h = [[values[0] * values[1 + n * i + j] for j in range(n)] for i in range(n)]
    scales = [arb(1)] * n
    for i in list(range(n)) * 12:
        row = sum((abs(h[i][j].mid()) * scales[j] for j in range(n) if j != i), arb(0)) / scales[i]
        column = sum((abs(h[j][i].mid()) / scales[j] for j in range(n) if j != i), arb(0)) * scales[i]
        scales[i] = (scales[i] * ((row + 0.125) / (column + 0.125)).sqrt()).mid()
    return arb_mat([[h[i][j] * scales[j] / scales[i] for j in range(n)] for i in range(n)]), scales


def evaluate(machine: Machine, options: Sequence[int], operands: Sequence[int]) -> list[arb] | None:
    n, values = options[0], [machine.value(node) for node in operands]
    if not all(value.is_finite() for value in values):
        return None
    h, scales = balanced(values, n)
    end = h.exp() * arb_mat([[y / scale] for y, scale in zip(values[-n:], scales, strict=True)])
    return [end[i, 0] * scale for i, scale in enumerate(scales)]

"""The value of greatest size on some curves r y(x), where y' = H y. Among equal sizes the first gives the sign.

Each curve is cut into steps on which it is a short power series. Ranges are halved until each is too low, monotone
or level to within the tolerance.

Options: the number of curves, and the size of each one's state. Operands, for each: its length, H, y at the start, r.
"""

import math
from collections.abc import Iterator, Sequence

from flint import arb, arb_mat, arb_poly

from symstat.reference.blocks.flow import balanced
from symstat.reference.machine import Machine

_MAX_STEPS, _MAX_RANGES = 4096, 100_000
_TIED = 2.0**-44


def _series(values: Sequence[arb], n: int, bits: int) -> Iterator[arb_poly | None]:
    """For each step, in a variable from 0 to 1. The constant term bears the error of the terms left out."""
    h, scales = balanced(values, n)
    norm = max(float(sum(map(abs, row), arb(0)).abs_upper()) for row in h.tolist())
    if not 2 * norm < _MAX_STEPS:
        yield None
        return
    steps = math.floor(2 * norm) + 1
    h /= steps
    state = arb_mat([[y / scale] for y, scale in zip(values[-2 * n : -n], scales, strict=True)])
    row = arb_mat([[r * scale for r, scale in zip(values[-n:], scales, strict=True)]])
    rows, left, step = [row], arb(1), h.exp()
    while left > arb(2) ** -bits:
        left /= 2 * len(rows)
        rows.append(rows[-1] * h / len(rows))
    for _ in range(steps):
        tail = left * sum(map(abs, row.entries())) * sum(map(abs, state.entries()))
        yield arb_poly([(term * state)[0, 0] for term in rows]) + arb(0, tail.abs_upper())
        state = step * state


def evaluate(machine: Machine, options: Sequence[int], operands: Sequence[int]) -> list[arb] | None:
    values, curves = [machine.value(node) for node in operands], []
    if not all(value.is_finite() for value in values):
        return None
    bits = machine.attempt.bits + 8
    for n in options[1:]:
        own, values = values[: (n + 1) ** 2], values[(n + 1) ** 2 :]
        for p in _series(own, n, 2 * bits):
            if p is None:
                return None
            curves.append((p, p.derivative(), p.derivative().derivative()))
    found = [((k, arb(end)), curve[0](arb(end))) for k, curve in enumerate(curves) for end in (0, 1)]
    floor = max(value.abs_lower() for _, value in found)
    ranges, half = [(k, arb(0.5)) for k in range(len(curves))], arb(0.5)
    while ranges:
        floor = max(floor, *(curves[k][0](at).abs_lower() for k, at in ranges))
        halves = []
        for k, at in ranges:
            value, slope = curves[k][0](at), curves[k][1](at)
            bend = curves[k][2](at + arb(0, half)).abs_upper() * half
            change = ((abs(slope) + bend / 2) * half).abs_upper()
            if abs(slope) > bend or abs(value) + change < floor * (1 - 2 * _TIED):
                continue
            if change > floor * arb(2) ** -bits + value.rad():
                halves += [(k, at - half / 2), (k, at + half / 2)]
            else:
                found.append(((k, at), value + arb(0, change)))
        if len(halves) > _MAX_RANGES or half < arb(2) ** (-2 * bits):
            return None
        ranges, half = halves, half / 2
    top = max(v.abs_lower() for _, v in found).union(max(v.abs_upper() for _, v in found))
    tied = [(place, value) for place, value in found if not abs(value) < top * (1 - _TIED)]
    first = min(tied, key=lambda pair: pair[0])[1]
    is_agreed = all(value * first > 0 for _, value in tied)
    if not top > 0 or not (is_agreed or top.rad() < top * _TIED / 16):
        return None
    return [top if first > 0 else -top]

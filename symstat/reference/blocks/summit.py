"""The greatest value of a function of one or two shares, from a grid in each box between cuts and Newton's method.

Nothing proves that the grid leads to the greatest summit, and the errors are estimates.
Options: the number of axes; the divisions of each, in a discrete model; the numbers of their cuts; whether the function
is computed in doubles. Operands: two variables; the function with few digits and with all; the cuts of each axis.
Results: the value; the two shares; for each, the number from 1 of the cut that it lies on, or 0.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from flint import arb

from symstat.constants import BEFORE_JUMP, SUMMIT_RIVALS, SUMMIT_STEPS
from symstat.reference.blocks.extreme import pieces
from symstat.reference.machine import UNDECIDED, Machine, Singular

Point = Sequence[arb]


class Side(NamedTuple):
    """A box along one axis. It stops just short of an inner cut, where the next box's formula begins."""

    low: arb
    high: arb
    first: int
    last: int


class Top(NamedTuple):
    value: arb
    place: Point
    box: Sequence[Side]
    edges: Sequence[int] = (0, 0)


class _Undecided(Exception):
    pass


def evaluate(machine: Machine, options: Sequence[int], operands: Sequence[int]) -> list[arb] | None:
    count, cuts = options[0], (operands[4 : 4 + options[3]], operands[4 + options[3] :])
    climb = _Climb(machine, operands, count, 44 if options[5] else machine.attempt.bits)
    try:
        if options[1]:
            return climb.at_nodes(options[1:3])
        sides = []
        for nodes in cuts[:count]:
            if (found := pieces(machine, nodes)) is None:
                return None
            sides.append([Side(a, b - BEFORE_JUMP * (j > 2), i, j) for (a, i), (b, j) in found])
        return climb.best_of(list(itertools.product(*sides)))
    except _Undecided:
        return None


class _Climb:
    def __init__(self, machine: Machine, operands: Sequence[int], count: int, bits: int) -> None:
        self._machine, self._variables, (self._rough, self._fine) = machine, operands[:2], operands[2:4]
        self._count, self._least_step = count, 2.0 ** -min(min(bits, machine.attempt.precision) // 3 + 1, 900)

    def _plain(self, function: int, place: Point) -> arb:
        for variable, share in zip(self._variables, place, strict=False):
            self._machine.set_variable(variable, share)
        try:
            return self._machine.value(function)
        except Singular:
            return UNDECIDED

    def _at(self, function: int, place: Point, box: Sequence[Side]) -> arb:
        """A singular point is approached from the middle of its box."""
        if (value := self._plain(function, place)).is_finite():
            return value
        ways = [(side.low + 1.125 * side.high) / 2.125 - p for p, side in zip(place, box, strict=True)]
        far, near, nearest = (
            self._plain(function, [(p + way * 2.0**-k).mid() for p, way in zip(place, ways, strict=True)])
            for k in (12, 24, 36)
        )
        if not (far + near + nearest).is_finite():
            raise _Undecided
        if nearest - near > abs(near - far) / 2:
            raise Singular
        return nearest + arb(0, abs(nearest - near).abs_upper() / 1024)

    def at_nodes(self, divisions: Sequence[int]) -> list[arb] | None:
        best: list[arb] | None = None
        for i, j in itertools.product(*(range(n + 1) for n in divisions)):
            place = [arb(i) / divisions[0], arb(j) / max(divisions[1], 1)]
            if (value := self._plain(self._fine, place)).is_finite() and (best is None or value > best[0]):
                best = [value, *place, arb(0), arb(0)]
        return best

    def best_of(self, boxes: list[tuple[Side, ...]]) -> list[arb]:
        tops, least = [], math.inf
        for box in boxes:
            lines = [_grid(side, SUMMIT_STEPS * (3 - self._count)) for side in box]
            places = {
                k: [line[i] for line, i in zip(lines, k, strict=True)] for k in _indices(map(len, lines))
            }
            values = {k: self._at(self._rough, place, box) for k, place in places.items()}
            least = min(least, *map(float, values.values()))
            for k, value in values.items():
                around = (
                    tuple(i + d - 1 for i, d in zip(k, ds, strict=True)) for ds in _indices([3] * len(k))
                )
                if not any(
                    values[n] > value or (n < k and not values[n] < value) for n in around if n in values
                ):
                    tops.append(Top(value, places[k], box))
        if not tops:
            raise _Undecided
        greatest = max(float(top.value) for top in tops)
        size, best, seen = max(abs(greatest), abs(least)), None, list[arb]()
        floor = sorted(float(top.value) for top in tops)[-SUMMIT_RIVALS:][0]
        for top in sorted(tops, key=lambda top: [p.mid() for p in top.place]):
            if float(top.value) < max(greatest - (greatest - least) / 8, floor - size * 1e-6):
                continue
            value = self._at(self._fine, top.place, top.box)
            if any(value.overlaps(other) for other in seen):  # a mirror image
                continue
            seen.append(value)
            found = self._polished(top._replace(value=value))
            if any(edge > 2 and edge == side.last for edge, side in zip(found.edges, top.box, strict=False)):
                # Just short of a cut it counts only if the function drops there.
                doubt = size * BEFORE_JUMP * 1024
                rank, found = found.value - 2 * doubt, found._replace(value=found.value + arb(0, doubt))
            else:
                rank = found.value
            if best is None or rank > best[0] + size * self._least_step**3:
                best = rank, found
        assert best is not None
        return [best[1].value, *[*best[1].place, arb(0)][:2], *map(arb, [*best[1].edges, 0][:2])]

    def _polished(self, top: Top) -> Top:
        """Fits a quadratic to three points along each axis, moves to its top within the box, and closes in."""
        box, axes, step = top.box, range(self._count), 2.0**-4
        value, place, errors, is_flat = top.value, list(top.place), [1.0] * self._count, None
        for _ in range(80):
            h = [((side.high - side.low) * step).mid() for side in box]
            centre = [_clamped(place[i], box[i].low + h[i], box[i].high - h[i]) for i in axes]
            f = {
                k: self._at(self._fine, [centre[i] + (k[i] - 1) * h[i] for i in axes], box)
                for k in _indices([3] * self._count)
            }
            slopes, bends, twist = _differences(f, self._count)
            is_flat = is_flat or [s.contains(0) and b.contains(0) for s, b in zip(slopes, bends, strict=True)]
            unit = max(term.abs_upper() for term in (*slopes, *bends, twist)) + arb(2) ** -100000
            g, b, (t,) = (
                [0.0 if v.contains(0) else float(v / unit) for v in p] for p in (slopes, bends, [twist])
            )
            start = [float((place[i] - centre[i]) / h[i]) for i in axes]
            limits = [
                [max(-2.0, min(2.0, float((end - centre[i]) / h[i]))) for end in box[i][:2]] for i in axes
            ]
            goal = _top_of_quadratic(g, b, t, start, limits)
            moved = [
                box[i][limits[i].index(goal[i])]
                if goal[i] in limits[i] and abs(goal[i]) < 2
                else (centre[i] + goal[i] * h[i]).mid()
                for i in axes
            ]
            moved = [place[i] if is_flat[i] else moved[i] for i in axes]
            found = self._at(self._fine, moved, box)
            if is_better := not found < value:
                value, place = found, moved
            stride = max(abs(goal[i] - start[i]) * (not is_flat[i]) for i in axes)
            noise = max(float(term.rad() / unit) for term in (*slopes, *bends))
            errors = [step * (8 * step + stride**2 * step + 4 * noise / (abs(b[i]) or 1e-300)) for i in axes]
            if step == self._least_step and (stride <= 1 or not is_better):
                break
            if stride < 1.5 or not is_better:
                step = max(min(step * max(stride, step), step / 4), self._least_step)
        else:
            raise _Undecided
        edges = [
            s.first if p is s.low else s.last if p is s.high else 0 for p, s in zip(place, box, strict=True)
        ]
        place = [p if edges[i] or is_flat[i] else p + arb(0, min(errors[i], 1)) for i, p in enumerate(place)]
        return Top(
            value + arb(0, (unit * self._least_step**2 * 64).abs_upper() * (0 in edges)), place, box, edges
        )


def _indices(sizes: Iterable[int]) -> list[tuple[int, ...]]:
    return list(itertools.product(*map(range, sizes)))


def _grid(side: Side, steps: int) -> list[arb]:
    """Closer towards the ends, where boundary layers lie."""
    n = 2 * math.ceil(max(float(side.high - side.low) * steps / 2 - 1e-6, 1.5))
    inner = (side.low + (side.high - side.low) * (k * k * (3 * n - 2 * k)) / n**3 for k in range(1, n))
    return [side.low, *inner, side.high]


def _clamped(value: arb, low: arb, high: arb) -> arb:
    return low if value.mid() < low.mid() else high if value.mid() > high.mid() else value


def _differences(f: dict[tuple[int, ...], arb], count: int) -> tuple[list[arb], list[arb], arb]:
    lines = (
        [[f[(k,)] for k in range(3)]]
        if count == 1
        else [[f[k, 1] for k in range(3)], [f[1, k] for k in range(3)]]
    )
    twist = arb(0) if count == 1 else (f[2, 2] + f[0, 0] - f[0, 2] - f[2, 0]) / 4
    return [(c - a) / 2 for a, _, c in lines], [a + c - 2 * b for a, b, c in lines], twist


def _top_of_quadratic(
    g: list[float], b: list[float], twist: float, start: list[float], limits: list[list[float]]
) -> list[float]:
    if len(g) == 2 and b[0] < 0 and (determinant := b[0] * b[1] - twist**2) > 0:
        top = [(twist * g[1] - b[1] * g[0]) / determinant, (twist * g[0] - b[0] * g[1]) / determinant]
        if all(low < t < high for t, (low, high) in zip(top, limits, strict=True)):
            return top
    top = list(start)
    for i in list(range(len(g))) * 8:
        slope, (low, high) = g[i] + (twist * top[1 - i] if len(g) == 2 else 0), limits[i]
        if b[i] < 0:
            top[i] = max(low, min(high, -slope / b[i]))
        elif rise := slope + b[i] * top[i]:
            top[i] = high if rise > 0 else low
    return top

"""The greatest value of a piecewise polynomial in a position a and a share t from 0 to 1, and where it is.

Breaks cut a into strips. Marks t = m and lines t = c + rate a cut each strip into cells. In each cell
the polynomial is found from samples inside it, so its edges give the one-sided limits of a jump. The
candidates are the corners, and the points where the slope vanishes on an edge or inside. What is
compared is the polynomial over sqrt(1 + (q0 + q1 t)^2).

Options: the degrees in a and in t, and the numbers of breaks, marks and lines.
Operands: the variables a and t, the function, rate, q0, q1, the breaks, the marks, and each line's c.
Results: the value, a and t. Among equal values the least a wins, and then the least t.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from flint import arb

from symstat.reference import polynomials as poly
from symstat.reference.machine import UNDECIDED, Machine
from symstat.reference.polynomials import Polynomial

#: With rounded inputs, cuts this close are one (samples between them would snap to a jump), and values tie.
_JOINED, _TIED = 2.0**-42, 2.0**-48
#: Candidates this close lie on one hill, where the higher wins however little higher it is.
_NEAR = 2.0**-16
_MAX_BOXES = 20_000
T = TypeVar("T")


class Undecided(Exception):
    """At this precision."""


class Candidate(NamedTuple):
    value: arb
    position: arb
    share: arb


@dataclass(frozen=True)
class Cell:
    """With a = start + width p, for p from 0 to 1."""

    start: arb
    width: arb
    #: The limits of t, linear in p.
    low: Polynomial
    high: Polynomial
    #: For each power of t, a polynomial in p.
    rows: list[Polynomial]


def evaluate(machine: Machine, options: Sequence[int], operands: Sequence[int]) -> list[arb] | None:
    try:
        return Search(machine, options, operands).result()
    except Undecided:
        return None


class Search:
    def __init__(self, machine: Machine, options: Sequence[int], operands: Sequence[int]) -> None:
        self.machine, self.precision = machine, machine.attempt.precision
        self.position, self.share, self.function = operands[:3]
        self.degrees = options[:2]
        self.rate, *given = (machine.value(node) for node in operands[3:])
        if not all(value.is_finite() for value in given):
            raise Undecided
        self.tilt, breaks = given[:2], given[2 : 2 + options[2]]
        self.marks, self.lines = given[2 + options[2] :][: options[3]], given[2 + options[2] + options[3] :]
        self.extent = max(b.mid() for b in breaks) - min(b.mid() for b in breaks)
        self.breaks = self._distinct(breaks, lambda b: b / self.extent)
        self.tolerance = arb(_TIED) if machine.rounded else arb(2) ** -(self.precision // 2)
        self.candidates: list[Candidate] = []

    def _distinct(self, items: Sequence[T], place: Callable[[T], arb]) -> list[T]:
        """In order, and one for those that coincide."""
        joined = arb(_JOINED) if self.machine.rounded else arb(2) ** (-self.precision * 3 // 4)
        kept: list[T] = []
        for item in sorted(items, key=lambda item: place(item).mid()):
            if place(item).rad() > joined / 8:
                raise Undecided
            if not kept or (place(item) - place(kept[-1])).mid() > joined:
                kept.append(item)
        return kept

    def result(self) -> list[arb]:
        # On a break itself the value may differ from both limits: a wheel on each end of the path.
        strips = [(b, arb(0), 0) for b in self.breaks]
        strips += [(a, b - a, self.degrees[0]) for a, b in itertools.pairwise(self.breaks)]
        cells = [cell for strip in strips for cell in self._cells(*strip)]
        for cell in cells:
            self._edges(cell)
        size = max(abs(c.value.mid()) for c in self.candidates)
        floor = max(c.value.lower() for c in self.candidates) - 2 * self.tolerance * size
        for cell in cells:
            if self._may_peak_inside(cell):
                self._inside(cell, floor)
        return self._winner()

    def _cells(self, start: arb, width: arb, degree: int) -> Iterator[Cell]:
        wheels = [[line + self.rate * start, self.rate * width] for line in self.lines]
        cuts = [[mark, arb(0)] for mark in self.marks]
        cuts += [cut for cut in wheels if 0 < poly.at(cut, arb(0.5)).mid() < 1]
        limits = list(itertools.pairwise(self._distinct(cuts, lambda cut: poly.at(cut, arb(0.5)))))
        places, sampled = poly.inner_points(degree), []
        for p in places:
            self.machine.set_variable(self.position, start + width * p)
            sampled.append([self._across(poly.at(low, p), poly.at(high, p)) for low, high in limits])
        for (low, high), samples in zip(limits, zip(*sampled, strict=True), strict=True):
            yield Cell(
                start, width, low, high, [poly.through(places, row) for row in zip(*samples, strict=True)]
            )

    def _across(self, low: arb, high: arb) -> Polynomial:
        shares, values = [low + (high - low) * q for q in poly.inner_points(self.degrees[1])], []
        for share in shares:
            self.machine.set_variable(self.share, share)
            values.append(self.machine.value(self.function))
            if not values[-1].is_finite():
                raise Undecided
        return poly.through(shares, values)

    def _weight(self, share: Polynomial) -> Polynomial:
        if all(q.is_zero() for q in self.tilt):
            return [arb(1)]
        slope = poly.composed([[q] for q in self.tilt], share)
        return poly.plus([arb(1)], poly.times(slope, slope))

    def _edges(self, cell: Cell) -> None:
        is_level = not self.degrees[1] and self.tilt[1].is_zero()
        if not cell.width.is_zero():
            for limit in (cell.low, cell.high)[: 1 if is_level else 2]:
                self._edge(poly.composed(cell.rows, limit), [cell.start, cell.width], limit)
        for p in (arb(0), arb(1))[: 1 if cell.width.is_zero() else 0 if is_level else 2]:
            low, high = poly.at(cell.low, p), poly.at(cell.high, p)
            values = poly.composed([[poly.at(row, p)] for row in cell.rows], [low, high - low])
            self._edge(values, [cell.start + cell.width * p], [low, high - low])

    def _edge(self, values: Polynomial, position: Polynomial, share: Polynomial) -> None:
        weight = self._weight(share)
        falling = poly.times(values, [-c / 2 for c in poly.derivative(weight)])
        slope = poly.plus(poly.times(poly.derivative(values), weight), falling)
        # Covers a hill that the radii of the coefficients hide.
        slack = sum((c.rad() for c in slope), arb(0)) * 2
        if not slack.is_finite():
            raise Undecided
        for place in (arb(0), *poly.summits(slope, self.precision), arb(1)):
            centre = place.mid()
            error = slack + abs(poly.at(slope, centre)) * place.rad()
            value = poly.at(values, centre) / poly.at(weight, centre).sqrt() + arb(0, error.abs_upper())
            self.candidates.append(Candidate(value, poly.at(position, place), poly.at(share, place)))

    def _may_peak_inside(self, cell: Cell) -> bool:
        """What is linear along either variable is greatest on an edge."""
        curved_along = any(not c.contains(0) for row in cell.rows for c in row[2:])
        curved_across = any(not c.contains(0) for row in cell.rows[2:] for c in row)
        return curved_along and (curved_across or not self.tilt[1].is_zero())

    def _jet(self, cell: Cell, p: arb, t: arb) -> tuple[arb, ...]:
        """The value, the two slopes without their positive factors, and the Jacobian of those."""
        rows, across = cell.rows, []
        for _ in range(3):
            across.append([poly.at(row, p) for row in rows])
            rows = [poly.derivative(row) for row in rows]
        f, fp, fpp = (poly.at(row, t) for row in across)
        ft, fpt = (poly.at(poly.derivative(row), t) for row in across[:2])
        ftt = poly.at(poly.derivative(poly.derivative(across[0])), t)
        q, rate = poly.at(self.tilt, t), self.tilt[1]
        w, half = 1 + q * q, q * rate
        return (
            f / w.sqrt(),
            fp,
            ft * w - f * half,
            fpp,
            fpt,
            fpt * w - fp * half,
            ftt * w + ft * half - f * rate * rate,
        )

    def _inside(self, cell: Cell, floor: arb) -> None:
        """Halves boxes until each is too low, has no stationary point, or has one that Newton's method finds."""
        boxes = [(0.5, 0.5, 0.5)]
        for _ in range(_MAX_BOXES):
            if not boxes:
                return
            p, t, h = boxes.pop()
            if not self._is_settled(cell, floor, p, t, h):
                boxes += [(p + i * h, t + j * h, h / 2) for i in (-0.5, 0.5) for j in (-0.5, 0.5)]
        raise Undecided

    def _is_settled(self, cell: Cell, floor: arb, p: float, t: float, h: float) -> bool:
        if t + h < poly.at(cell.low, arb(p, h)) or t - h > poly.at(cell.high, arb(p, h)):
            return True
        value, along, across, *_ = self._jet(cell, arb(p), arb(t))
        a, b, c, d = jacobian = self._jet(cell, arb(p, 1.25 * h), arb(t, 1.25 * h))[3:]
        along, across = along + arb(0, h) * a + arb(0, h) * b, across + arb(0, h) * c + arb(0, h) * d
        if not (along.contains(0) and across.contains(0)) or a > 0:
            return True
        if value + (along.abs_upper() + across.abs_upper()) * h < floor:
            return True
        return not (a * d - b * c).contains(0) and self._newton(cell, (p, t), 1.25 * h, jacobian)

    def _newton(self, cell: Cell, centre: tuple[float, float], reach: float, jacobian: Sequence[arb]) -> bool:
        """The Jacobian is regular throughout the box, so it holds one stationary point at most."""
        p, t = map(arb, centre)
        for _ in range(math.ceil(math.log2(self.precision)) + 4):
            jet = self._jet(cell, p, t)
            dp, dt = _newton_step(jet[1:3], jet[3:])
            p, t = (p - dp).mid(), (t - dt).mid()
        along, across = self._jet(cell, p, t)[1:3]
        dp, dt = _newton_step((along, across), jacobian)
        p, t = p + arb(0, dp.abs_upper()), t + arb(0, dt.abs_upper())
        if not (abs(p - centre[0]) < reach and abs(t - centre[1]) < reach):
            return False
        if 0 < p.mid() < 1 and poly.at(cell.low, p).mid() < t.mid() < poly.at(cell.high, p).mid():
            self.candidates.append(Candidate(self._jet(cell, p, t)[0], cell.start + cell.width * p, t))
        return True

    def _winner(self) -> list[arb]:
        values = [c.value for c in self.candidates]
        top, size = max(v.mid() for v in values), max(abs(v.mid()) for v in values)
        value = max(v.lower() for v in values).union(max(v.upper() for v in values))
        margin = self.tolerance * size
        tied = [c for c in self.candidates if not c.value < value - margin]
        if all(v.contains(0) for v in values):
            tied = self.candidates
        elif any(c.value.rad() > margin / 16 for c in tied):
            return [value, UNDECIDED, UNDECIDED]
        else:
            tied = [c for c in tied if c.value.mid() >= (top - margin).mid()]
        first = min(c.position.mid() for c in tied) + self.tolerance * self.extent
        best = min((c for c in tied if not c.position > first), key=lambda c: c.share.mid())
        for other in tied:
            is_near = (
                abs(other.position - best.position) < _NEAR * self.extent
                and abs(other.share - best.share) < _NEAR
            )
            if is_near and other.value > best.value:
                best = other
        return [value, best.position, best.share]


def _newton_step(slopes: Sequence[arb], jacobian: Sequence[arb]) -> tuple[arb, arb]:
    (along, across), (a, b, c, d) = slopes, jacobian
    determinant = a * d - b * c
    return (d * along - b * across) / determinant, (a * across - c * along) / determinant

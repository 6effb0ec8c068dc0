"""The greatest value of a function from 0 to 1, by branch and bound with Taylor's formula and interval Newton steps.

Options: the order, the number of cuts, and whether it is a polynomial between them.
Operands: the variables t, centre, spread and probe; the sums of the conditions that make jumps and that make kinks;
Taylor's coefficients at t; the cuts, which hold 0 and 1. See `ir/searches.py`.
Results: the value; the place; the number from 1 of the cut that it lies on, or 0; a probe in its piece; the
middle of the place.
"""

import itertools
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from flint import arb

from symstat.constants import MAX_INTERVALS, ROUNDING
from symstat.reference import polynomials as poly
from symstat.reference.machine import UNDECIDED, Machine, Singular

_ZERO = arb(0)


class Cell(NamedTuple):
    low: arb
    high: arb
    probe: arb
    value: arb = _ZERO
    edge: int = 0
    #: Whether the function was level at the centre of the interval that this is half of.
    was_level: bool = False


def pieces(machine: Machine, nodes: Sequence[int]) -> list[tuple[tuple[arb, int], ...]] | None:
    """Each as its two cuts, with their numbers. Of cuts that coincide, 0 and 1 go first."""
    kept: list[tuple[arb, int]] = []
    for number, cut in enumerate(map(machine.value, nodes), 1):
        if not cut.is_finite():
            return None
        near = ROUNDING if machine.rounded else 0
        if number <= 2 or (0 < cut < 1 and all(abs(cut - other) > near for other, _ in kept)):
            kept.append((cut, number))
    return list(itertools.pairwise(sorted(kept, key=lambda pair: pair[0].mid())))


def evaluate(machine: Machine, options: Sequence[int], operands: Sequence[int]) -> list[arb] | None:
    if (found := pieces(machine, operands[7 + options[0] :])) is None:
        return None
    search = _Search(machine, operands[:4], operands[4:6], operands[6 : 7 + options[0]])
    for (start, first), (end, last) in found:
        probe = (start + (end - start) * 0.46875).mid()
        search.take_end(start, first, probe)
        search.take_end(end, last, probe)
        search.open.append(Cell(start.mid(), end.mid(), probe))
    for _ in range(MAX_INTERVALS * len(found)):
        if not search.open or search.failed:
            break
        search.examine(search.open.popleft())
    return None if search.open or search.failed else search.results()


class _Search:
    def __init__(
        self,
        machine: Machine,
        variables: Sequence[int],
        conditions: Sequence[int],
        coefficients: Sequence[int],
    ) -> None:
        self._machine, self._variables = machine, variables
        self._conditions, self._coefficients = conditions, coefficients
        self._tiny = arb(2) ** -min(machine.attempt.bits, machine.attempt.precision - 4)
        self._bound: dict[int, arb] = {}
        self.open: deque[Cell] = deque()
        self.failed, self._kept = False, list[Cell]()
        #: A lower bound on the greatest value, and the greatest size seen.
        self._best, self._size = arb("-inf"), _ZERO

    def _bind(self, *values: arb) -> None:
        for variable, value in zip(self._variables, values, strict=False):
            if self._bound.get(variable) is not value:
                self._bound[variable] = value
                self._machine.set_variable(variable, value)

    def _note(self, value: arb) -> None:
        self._best, self._size = max(self._best, value.lower()), max(self._size, value.abs_lower())

    def take_end(self, cut: arb, number: int, probe: arb) -> None:
        self._bind(cut, cut, _ZERO, probe)
        if not (value := self._machine.value(self._coefficients[0])).is_finite():
            self.failed = True
            return
        self._note(value)
        self._kept.append(Cell(cut, cut, probe, value, number))

    def _taylor(self, centre: arb, spread: arb, probe: arb) -> list[arb]:
        try:
            self._bind(centre, centre, spread, probe)
            terms = [self._machine.value(node) for node in self._coefficients[:-1]]
            self._bind(centre + spread)
            return [*terms, self._machine.value(self._coefficients[-1])]
        except Singular:  # perhaps only at the centre
            return [UNDECIDED]

    def examine(self, cell: Cell) -> None:
        centre = ((cell.low + cell.high) / 2).mid()
        half = (cell.high - centre).union(centre - cell.low).abs_upper()
        spread = arb(0, half)
        c = self._taylor(centre, spread, cell.probe)
        is_level = False
        if (reach := poly.at(c, spread)).is_finite():
            self._note(c[0])
            if reach < self._best:
                return
            no_jump, no_kink = (self._machine.value(node).is_exact() for node in self._conditions)
            # Waves that cancel to a constant have a remainder that would take countless intervals to bound.
            is_level = no_jump and no_kink and len(c) > 3 and all(term.contains(0) for term in c[1:])
            if is_level and cell.was_level:
                return self._kept.append(cell._replace(value=poly.at(c[:-1], spread)))
            slope = poly.derivative(c)
            if no_jump and not (bend := poly.at(poly.derivative(slope), spread)).contains(0):
                root = centre - c[1] / bend
                low, high = max(cell.low, root.lower()), min(cell.high, root.upper())
                if high < low:
                    return
                if high - low < half and half > self._tiny:
                    return self.open.append(Cell(low, high, cell.probe))
            # What rounding alone leaves open. At a kink the slopes of both sides are open too, so the value must do.
            known = c[:-1] if no_jump and no_kink else self._taylor(centre, _ZERO, cell.probe)[:1]
            noise = 8 * poly.at([term.rad() for term in known], half) + self._tiny * self._size
            if not half > self._tiny or (no_jump and reach.rad() <= noise):
                return self._kept.append(cell._replace(value=reach))
            if no_jump and not poly.at(slope, spread).contains(0):
                return
        elif half < 2.0**-40:
            self.failed = True
        halves = (cell.low, centre), (centre, cell.high)
        self.open += [Cell(*ends, cell.probe, was_level=is_level) for ends in halves]

    def results(self) -> list[arb] | None:
        """Values that cannot be told apart are equal. The first stretch of them wins, and on it a cut."""
        rivals = sorted((c for c in self._kept if not c.value < self._best), key=lambda c: c.low.mid())
        if not rivals:
            return None
        value = self._best.union(max(cell.value.upper() for cell in rivals))
        first, end = rivals[0], rivals[0].high
        for cell in rivals:
            if cell.low > end:
                break
            if cell.edge:
                return [value, cell.low, arb(cell.edge), cell.probe, cell.low.mid()]
            end = cell.high
        return [value, first.low.union(end), _ZERO, first.probe, first.low.union(end).mid()]

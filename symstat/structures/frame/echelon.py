"""Exact elimination whose pivots are confirmed at the defaults.

A ring does not know that tan = sin/cos, so an entry that looks like a pivot may be zero.
"""

import math
from collections.abc import Iterable

from sympy import Expr

from symstat.calculus.algebra.exact import Ratio, Ring, Row, TooLarge, factors_of
from symstat.calculus.workspace import Workspace


def add_multiple(row: Row, factor: Ratio, other: Row, limit: float = math.inf) -> None:
    for k, value in other.items():
        row[k] = row[k] + factor * value if k in row else factor * value
        if not row[k]:
            del row[k]
        elif len(row[k]) > limit:
            raise TooLarge


def dot(ring: Ring, a: Row, b: Row) -> Ratio:
    return sum((value * b[k] for k, value in a.items() if k in b), ring.zero)


class Echelon:
    """Consumes the rows. Columns are taken in the order given, so the last ones stay free."""

    def __init__(
        self, work: Workspace, ring: Ring, rows: list[Row], columns: Iterable[int], limit: float = math.inf
    ) -> None:
        self._work, self._ring, self._limit = work, ring, limit
        self._confirmed: dict[str, bool] = {}
        #: For each pivot column, the rest of its row.
        self.pivots: dict[int, Row] = {}
        self.free: list[int] = []
        #: The rows without a pivot. What they hold in the columns is zero at the defaults.
        self.rest = rows
        self._divisors: list[Ratio] = []
        for j in columns:
            self._clear(j)

    def is_nonzero(self, value: Ratio) -> bool:
        if value.num.is_constant():
            return bool(value)
        if (key := str(value.num)) not in self._confirmed:
            self._confirmed[key] = self._work.trial(self._ring.polynomial(value.num)) != 0
        return self._confirmed[key]

    def must_vanish(self, value: Ratio, message: str) -> bool:
        """Whether it is zero at the defaults. It must then stay so."""
        if not self.is_nonzero(value):
            self._work.require(self._ring.polynomial(value.num), "==", message)
        return not self.is_nonzero(value)

    def keep_rank(self, message: str) -> None:
        """Requires that the rows without a pivot stay zero."""
        for entry in (entry for row in self.rest for entry in row.values()):
            self.must_vanish(entry, message)

    def _clear(self, j: int) -> None:
        holders = sorted((row for row in self.rest if j in row), key=lambda row: (len(row[j]), len(row)))
        best = next((row for row in holders if self.is_nonzero(row[j])), None)
        if best is None:
            self.free.append(j)
            return
        self.rest = [row for row in self.rest if row is not best]
        self._divisors.append(pivot := best.pop(j))
        self.pivots[j] = {k: value / pivot for k, value in best.items()}
        for row in holders:
            if row is not best:
                add_multiple(row, -row.pop(j), self.pivots[j], self._limit)

    def reduced(self) -> dict[int, Row]:
        """The pivot rows, free of the other pivot columns."""
        for row in reversed(self.pivots.values()):
            for k in [k for k in row if k in self.pivots]:
                add_multiple(row, -row.pop(k), self.pivots[k], self._limit)
        return self.pivots

    def null_vectors(self) -> list[Row]:
        """One for each free column, in which it is 1."""
        pivots = self.reduced() if self.free else {}
        return [
            {k: self._ring.one} | {j: -row[k] for j, row in pivots.items() if k in row} for k in self.free
        ]

    def critical_factors(self) -> list[Expr]:
        """The factors of the determinant of the pivots. Where one of them is zero, the elimination fails."""
        determinant = math.prod(self._divisors, start=self._ring.one)
        return [self._ring.polynomial(factor) for factor, _ in factors_of(determinant.num)[1]]

"""The quantities upper.Q, lower.Q, max.Q and min.Q, with where they occur."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from sympy import Dummy, Expr, Function, Integral, Max, Min, S, Symbol, Tuple

from symstat.calculus.rebinding import Rebinding
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.model import Block, Decide, Line, Quantity
from symstat.ir.searches import degree
from symstat.structures.common.base import Travel
from symstat.structures.common.moving.governing import Candidates, governing
from symstat.structures.common.moving.keys import Train
from symstat.structures.common.outline import in_words

_SIGNS = {"upper": 1, "max": 1, "lower": -1, "min": -1}
_MAX_DEGREE = 12
_POSITION, _SHARE = Dummy("position"), Dummy("share")


@dataclass(frozen=True)
class SearchPath:
    """What the search needs to know of a field."""

    #: The values of the coordinate at which the fixed loads, the supports or the stiffness change its formula.
    marks: Sequence[Expr]
    #: a and b in x = a + b coordinate, if the wheels run along it.
    line: tuple[Expr, Expr] | None
    #: p and q, where the field is p/sqrt(1 + q^2) with q linear in the coordinate.
    quotient: tuple[Expr, Expr] | None = None


class NoPolynomial(ProblemError):
    """The search here cannot take it. The general one can, unless there is a crowd."""


def travel_of(train: Train, stations: Sequence[Expr]) -> Travel:
    offsets = [wheel.offset for wheel in train.loads] or [S.Zero]
    first, last = stations[0] - Max(*offsets), stations[-1] - Min(*offsets)
    return Travel(_POSITION if train.at is None else train.at, first, last, train.uniform is not None)


def asks_for_extreme(name: str) -> bool:
    return "." in name and name.partition(".")[0] in _SIGNS


class Extremes:
    def __init__(
        self,
        work: Workspace,
        train: Train,
        stations: Sequence[Expr],
        plain: Callable[[str], Quantity | None],
        section: Callable[[str], SearchPath],
        influence: tuple[Expr, Callable[[str], Quantity | None]] | None,
    ) -> None:
        """`stations` are the x at which a passing wheel changes every formula, from end to end of the path.

        A crowd needs the `influence`: the position of a unit load, and the quantities under that load alone.
        """
        self._influence = influence
        self._work, self._train, self._stations = work, train, stations
        self._plain, self._section = cache(plain), section
        positions = [at for at in (train.at, influence and influence[0]) if at is not None]
        self._along_path = Rebinding(work.sheet, dict.fromkeys(positions, _POSITION))
        self._along_section = cache(lambda c: Rebinding(work.sheet, {c.symbol: c.end * _SHARE}))
        self._peak = cache(self._search)

    def quantity(self, name: str) -> Quantity | None:
        """None also for what it leaves to the general search."""
        try:
            return self._quantity(name)
        except NoPolynomial:
            if self._influence:
                raise
            return None

    def _quantity(self, name: str) -> Quantity | None:
        kind, _, rest = name.partition(".")
        subject, _, part = rest.rpartition(".")
        if part not in ("at", "s", "x"):
            subject, part = rest, ""
        if kind not in _SIGNS or (plain := self._plain(subject)) is None:
            return None
        sweeps = kind in ("max", "min") and bool(plain.coordinates)
        if part in ("s", "x") and not (sweeps and part == plain.coordinates[0].symbol.name):
            return None
        if part == "at" and not self._train.loads:
            return None
        envelope = "upper" if kind == "max" else "lower"
        if sweeps and self._influence:
            raise ProblemError(
                f"{name} is unsupported under a uniform load, but {envelope}.{subject} is the envelope"
            )
        if sweeps and subject.rpartition(".")[2] not in ("N", "V", "M", "Vy", "Vz", "T", "My", "Mz"):
            return None
        found, closed = (
            self._peak(subject, _SIGNS[kind], sweeps) if self._train.loads else ([plain.value] * 3, None)
        )
        value, position, section = found
        if not part and self._influence:
            value += self._crowd(subject, _SIGNS[kind])
        extreme = f"{'greatest' if _SIGNS[kind] > 0 else 'least'} value of {subject} under the moving loads"
        meaning, result = {"": (extreme, value), "at": (f"position for the {extreme}", position)}.get(
            part, (f"section with the {extreme}", section)
        )

        def shown(_: Decide) -> Expr:
            assert closed
            return closed()[{"": 0, "at": 1}.get(part, 2)]

        return replace(
            plain,
            meaning=meaning,
            value=result,
            coordinates=() if sweeps else plain.coordinates,
            shown=shown if closed and not self._influence else None,
            general=None,
            stable=None,
            is_linear=False,
        )

    def _degree(self, subject: str, value: Expr, variable: Symbol) -> int:
        lower = self._work.lower
        found = degree(lower.graph, lower(value), lower(variable))
        if found is None or found > _MAX_DEGREE:
            what = (
                "the train's position" if variable == _POSITION else "the section (the envelopes need not be)"
            )
            raise NoPolynomial(
                f"the extremes of {subject} are unsupported here: piece by piece it must be a polynomial, "
                f"of degree {_MAX_DEGREE} at most, in {what}"
            )
        return found

    def _crowd(self, subject: str, sign: int) -> Expr:
        assert self._influence and self._train.uniform is not None
        unit, uniform = self._influence[1](subject), self._train.uniform
        assert unit is not None
        line = self._section(subject).line if unit.coordinates else None
        breaks = [*self._stations, *([line[0] + line[1] * unit.coordinates[0].symbol] if line else [])]
        value = sign * uniform * self._along_path(unit.value)

        def shown() -> list[Line]:
            a, ends = Dummy("a"), (self._stations[0], self._stations[-1])
            worse = Max(sign * uniform * Function("influence")(Symbol(subject), a), 0, evaluate=False)
            return [Line(covered, Integral(worse, (a, *ends)))]

        options = (self._degree(subject, value, _POSITION), len(breaks))
        block = Block("cover", options, (value, *breaks), 1, (_POSITION,), shown)
        (covered,) = self._work.sheet.outputs(block, ["crowd"])
        return sign * covered

    def _search(
        self, subject: str, sign: int, sweeps: bool
    ) -> tuple[Sequence[Expr], Callable[[], Sequence[Expr]]]:
        plain = self._plain(subject)
        assert plain is not None and self._train.at is not None
        section = self._section(subject) if plain.coordinates else SearchPath((), None)
        offsets = list(dict.fromkeys(wheel.offset for wheel in self._train.loads))
        value, slope, extent = plain.value, (S.Zero, S.Zero), S.One
        marks = [c.symbol for c in plain.coordinates[:1]]
        shares, lines, rate = [S.Zero, S.One], [], S.Zero
        if sweeps:
            (along,) = plain.coordinates
            extent, marks = along.end, list(dict.fromkeys([S.Zero, along.end, *section.marks]))
            value, tilt = section.quotient or (value, S.Zero)
            value = self._along_section(along)(value)
            slope = (tilt.subs(along.symbol, 0), tilt.diff(along.symbol) * extent)
            shares = [mark / extent for mark in marks]
            if section.line:
                rate = 1 / (section.line[1] * extent)
                lines = [(offset - section.line[0]) * rate for offset in offsets]
        met = (
            [*self._stations, *(section.line[0] + section.line[1] * m for m in marks)]
            if section.line
            else self._stations
        )
        breaks = list(dict.fromkeys(x - offset for x in met for offset in offsets))
        value = sign * self._along_path(value)
        degrees = (self._degree(subject, value, _POSITION), self._degree(subject, value, _SHARE))

        def shown() -> list[Line]:
            over = Tuple(self._train.at, *(c.symbol for c in plain.coordinates if sweeps))
            return [
                Line(peak, Function("max_over")(over, sign * Symbol(subject))),
                in_words(
                    [position, *[share] * sweeps],
                    "the position" + " and the share of the length" * sweeps + " at that peak",
                ),
            ]

        def closed() -> Sequence[Expr]:
            wheels = [(line + rate * self._train.at) * extent for line in lines]
            candidates = Candidates(self._train.at, breaks, [*marks, *wheels] if sweeps else [])
            return governing(self._work, plain, candidates, found)

        options = (*degrees, len(breaks), len(shares), len(lines))
        block = Block(
            "peak", options, (value, rate, *slope, *breaks, *shares, *lines), 3, (_POSITION, _SHARE), shown
        )
        peak, position, share = self._work.sheet.outputs(
            block, ["peak", f"{self._train.at}_peak", "share_peak"]
        )
        found = sign * peak, position, share * extent
        return found, cache(closed)

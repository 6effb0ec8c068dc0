"""The solution of a line, as people read it: load by load, region by region, and factored."""

import contextlib
import itertools
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from functools import cache, cached_property

import sympy
from sympy import Add, Expr, S

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.exppoly import ComplexParts, ExpPoly
from symstat.calculus.bvp.line import Line
from symstat.calculus.bvp.line_parts import Case, Functional, Part, State
from symstat.calculus.bvp.textbook import textbook
from symstat.formula.display import InTheLimit
from symstat.formula.model import Decide
from symstat.formula.nodes import If, Nudge, Real, when

#: Roots closer than this, times the length, differ by a nudge alone.
_APART = S.One / 2**36


class Forms:
    def __init__(self, line: Line) -> None:
        self.line = line
        operators = [piece.operator for piece in line.pieces]
        self._roots = {root.value: root for operator in operators for root in operator.roots}
        self._forms: dict[Expr, ComplexParts] = {
            r: f for operator in operators for r, f in (operator.textbook or {}).items()
        }
        self.tidy = cache(self._tidy)
        self._paired = all(-value in self._roots for value in self._roots)
        # Which end a wave is measured from does not change the solution, so any choice will do.
        self._anchors = {root.forward: S.One for root in self._roots.values() if not root.forward.is_Number}

    @cached_property
    def _is_degenerate(self) -> bool:
        """Whether the defaults make the closed form 0/0."""
        for piece in self.line.pieces:
            for a, b in itertools.combinations(piece.operator.roots, 2):
                if (
                    self.line.work.sign(
                        sympy.Abs(a.value - b.value, evaluate=False) * self.line.extent - _APART
                    )
                    == -1
                ):
                    return True
        return False

    def _tidy(self, value: Expr) -> Expr:
        line, value = self.line, value.xreplace(dict.fromkeys(value.atoms(Nudge), S.Zero))
        if not self._forms:
            return exact.tidy(value, line.first, [line.x])
        return textbook(value.xreplace(self._anchors), self._forms, self._paired, line.first, [line.x])

    def _closed(self, write: Callable[[], Expr]) -> Expr | None:
        if self.line.exact_cases is not None:
            with contextlib.suppress(exact.TooLarge, ZeroDivisionError):
                value = write()
                return InTheLimit(value) if self.line.has_waves and self._is_degenerate else value
        return None

    def _groups(self, decide: Decide) -> dict[tuple[Hashable, Expr], list[Case]]:
        groups = defaultdict(list)
        for case in self.line.exact_cases or ():
            if (condition := decide(case.condition)) != 0:
                groups[case.load, condition].append(case)
        return groups

    def value(self, functional: Functional, decide: Decide = lambda condition: condition) -> Expr:
        line, row = self.line, self.line.row(functional)

        def of(cases: Sequence[Case]) -> Expr:
            free = [entry * case.constants[j] for case in cases for j, entry in row.items()]
            return self.tidy(Add(*free, *(line.loaded(case, functional) for case in cases)))

        closed = self._closed(
            lambda: Add(*(when(c, of(cases)) for (_, c), cases in self._groups(decide).items()))
        )
        return line.value(functional) if closed is None else closed

    def field(self, state: State, decide: Decide = lambda condition: condition) -> Expr:
        def of(cases: Sequence[Case]) -> Expr:
            regions = [
                region for i in range(len(self.line.pieces)) for region in self._regions(i, cases, state)
            ]
            changes = [next(group) for _, group in itertools.groupby(regions, key=lambda region: region[1])]
            total = changes[-1][1]
            for (start, _), (_, earlier) in itertools.pairwise(reversed(changes)):
                total = If(decide(self.line.beyond(start)), total, earlier)
            return total

        closed = self._closed(
            lambda: Add(*(when(c, of(cases)) for (_, c), cases in self._groups(decide).items()))
        )
        return (
            self.line.assembled(lambda i: self.line.stretches(i, state), self._hyperbolic)
            if closed is None
            else closed
        )

    def _regions(self, i: int, cases: Sequence[Case], state: State) -> list[tuple[Expr, Expr]]:
        """The start and the formula of each stretch of a piece. One load's sources come in order."""
        line = self.line
        parts = [
            (side, p) for case in cases for p in case.parts if p.piece == i and (side := line.visible_side(p))
        ]
        sources = list(dict.fromkeys(part.at for side, part in parts if side != "all"))
        free = [
            ("all", Part(i, "all", line.nodes[i], line.free_solution(i, case.constants))) for case in cases
        ]
        values = [(side, part.at, line.state(part, state).at(line.x)) for side, part in (*free, *parts)]

        def past(passed: Sequence[Expr]) -> Expr:
            return Add(*(v for side, at, v in values if side == "all" or (side == "after") == (at in passed)))

        return [(start, self.tidy(past(sources[:k]))) for k, start in enumerate([line.nodes[i], *sources])]

    def _hyperbolic(self, value: ExpPoly, piece: int, origin: Expr) -> Expr:
        """With constants that stay named: a pair of waves +-r as cosh and sinh."""
        line, rest = self.line, []
        pairs: dict[object, list[Expr]] = defaultdict(lambda: [S.Zero, S.Zero])
        for wave, poly in value:
            if not (
                self._paired
                and wave.rate in self._roots
                and wave.rate != 0
                and wave.frequency == 0
                and len(poly) == 1
            ):
                rest.append((wave, poly))
                continue
            sign = -1 if wave.rate.could_extract_minus_sign() else 1
            amplitude, pair = (
                poly[0].re * sympy.exp(wave.rate * (origin - wave.origin)),
                pairs[sign * wave.rate],
            )
            pair[:] = pair[0] + amplitude, pair[1] + sign * amplitude
        t, let = line.x - origin, line.work.sheet.let
        waves = [
            let(f"A{piece + 1}_{k}", even) * sympy.cosh(root * t)
            + let(f"B{piece + 1}_{k}", odd) * sympy.sinh(root * t)
            for k, (root, (even, odd)) in enumerate(pairs.items(), 1)
        ]
        total = Add(*waves, ExpPoly(rest).at(line.x, line.extent))
        return Real(total) if line.has_waves else total

"""One-sided bars and supports. Each has a force f >= 0 and a gap g >= 0, and one of the two is zero.

With every element two-sided and each gap as one more load, f = f0 + K g. The block "contact" finds the gaps.
"""

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from sympy import Abs, Add, Expr, Mul, S, Symbol

from symstat.calculus.algebra import exact
from symstat.calculus.rebinding import Rebinding
from symstat.errors import ProblemError
from symstat.formula.model import Block, Decide, Line, Quantity, Step
from symstat.formula.nodes import Above, AtLeast, Gap, If, IsZero
from symstat.structures.common.outline import in_words
from symstat.structures.frame import rank
from symstat.structures.frame.force_method import ForceMethod
from symstat.structures.frame.loads import Case, Loading
from symstat.structures.frame.response import Response
from symstat.structures.frame.stiffness_method import Equations

#: Up to so many elements every active set is written out, and up to so many the one at the defaults.
_ALL_SETS, _ONE_SET = 4, 12


class _Branch(NamedTuple):
    """By element: the gaps of those that are open, and the forces of the others."""

    gaps: dict[int, Expr]
    forces: dict[int, Expr]


class Contact:
    def __init__(self, loading: Loading, cases: Sequence[Case]) -> None:
        structure = self.structure = loading.structure
        self.work, self.elements, n = structure.work, structure.one_sided, len(structure.one_sided)
        self._labels = [element.path.partition(".")[2] for element in self.elements]
        self._factors = [
            element.sign * structure.unknowns[element.unknown].scale for element in self.elements
        ]
        names = [f"{stem}_{label}" for stem in ("g", "f", "play") for label in self._labels]
        results = self.work.sheet.outputs(self._block(cases), [*names, "has_solution", "has_play"])
        self._gaps, self._forces, play = (results[k * n : (k + 1) * n] for k in range(3))
        self._is_solved, self._has_play = results[3 * n :]
        self._played = Rebinding(self.work.sheet, {g: g + d for g, d in zip(self._gaps, play, strict=True)})
        self._play = self.work.sheet.let("play", Add(*(Abs(d, evaluate=False) for d in play)))
        self.openings = [
            loading.opening(element, g) for element, g in zip(self.elements, self._gaps, strict=True)
        ]
        if self.work.sign(self._is_solved) == 0:
            raise ProblemError(
                "the structure is a mechanism under these loads: it lifts off or tips over, or a one-sided bar would "
                "have to carry what it cannot"
            )
        # The self-check holds the block's forces against those that the gaps bring about.
        known = {
            e.unknown: f / factor
            for e, f, factor in zip(self.elements, self._forces, self._factors, strict=True)
        }
        self.response = Response(structure, [*cases, *self.openings], known=known)

    def _block(self, cases: Sequence[Case]) -> Block:
        """The system has the elements' unknowns first. Each is in one equation alone, so they cause no fill."""
        structure, n, nudged = self.structure, len(self.elements), self.structure.names.nudged
        equations = Equations(structure, cases, rank.idle(structure, cases))
        places = {key: n + place for key, place in equations.places.items()}
        rows: list[dict[int, Expr]] = []
        sides: list[dict[int, Expr]] = [dict(enumerate(equations.side, n))]
        for i, (element, factor) in enumerate(zip(self.elements, self._factors, strict=True)):
            j, unknown = element.unknown, structure.unknowns[element.unknown]
            if j not in equations.eliminated:
                rows.append({i: S.One, places["X", j]: S.NegativeOne})
                sides.append({places["X", j]: -factor})
                continue
            (recovery, fixed), forced = equations.eliminated[j], nudged(factor / unknown.flexibility[j])
            rows.append({i: S.One} | {places["u", k]: -nudged(value) for k, value in recovery.items()})
            sides[0][i] = nudged(fixed)
            sides.append(
                {i: forced} | {places["u", k]: -entry * forced for k, entry in unknown.column.items()}
            )
        rows += [{n + j: entry for j, entry in row.items()} for row in equations.rows]
        cells = {(i, j): entry for i, row in enumerate(rows) for j, entry in row.items()}
        right = (side.get(i, S.Zero) for side in sides for i in range(len(rows)))
        operands = (*cells.values(), *right, *self._factors, structure.softness())
        options = (len(rows), n + 1, len(cells), *itertools.chain(*cells))
        return Block("contact", options, operands, 3 * n + 2, (), self._conditions)

    def _conditions(self) -> list[Line]:
        f, g = Symbol("f"), Symbol("g")
        if self._system is None:
            laws = [
                in_words("f, g", "the force and the gap of each one-sided element"),
                in_words("f0, K", "the forces with no gaps, and those that unit gaps bring about"),
                Line("f", Symbol("f0") + Symbol("K") * g),
            ]
        else:
            laws = [Line(f, self._force(i, dict(enumerate(self._gaps)))) for i, f in enumerate(self._forces)]
        return [*laws, Line(f, S.Zero, ">="), Line(g, S.Zero, ">="), Line(f * g, S.Zero)]

    def guarded(self, value: Expr, moves: bool) -> Expr:
        """Singular without a solution, and if it `moves` with the free play."""
        if moves and (played := self._played(value)) != value:
            value = If(self._has_play, If(IsZero(Gap(played, value, self._play)), value, S.NaN), value)
        return If(self._is_solved, value, S.NaN)

    def gap(self, path: str) -> Quantity | None:
        for element, gap in zip(self.elements, self._gaps, strict=True):
            if element.path == path:
                return Quantity(
                    f"gap of the one-sided {'bar' if element.member else 'support at'} {path.partition('.')[2]}",
                    self.guarded(gap, True),
                    shown=lambda decide, gap=gap: self.shown(gap, gap, True, decide),  # type: ignore[misc]
                    estimated=self.response.is_estimated,
                )
        return None

    @cached_property
    def _system(self) -> tuple[list[Expr], list[list[Expr]]] | None:
        """f0 and K, if they have a closed form."""
        method, n = self.response.method, len(self.elements)
        if isinstance(method, ForceMethod) and n <= _ONE_SET:
            with contextlib.suppress(exact.TooLarge):
                rows = [
                    [factor * method.exact_force(k, element.unknown) for k in range(len(method.cases))]
                    for element, factor in zip(self.elements, self._factors, strict=True)
                ]
                stiffness = [
                    [exact.tidy(f / g) for f, g in zip(row[-n:], self._gaps, strict=True)] for row in rows
                ]
                return [rank.total(method.cases[:-n], row[:-n]) for row in rows], stiffness
        return None

    def _force(self, i: int, gaps: dict[int, Expr]) -> Expr:
        assert self._system
        loaded, stiffness = self._system
        return loaded[i] + Add(*(stiffness[i][j] * gap for j, gap in gaps.items()))

    def _short(self, value: Expr) -> Expr:
        with contextlib.suppress(exact.TooLarge):
            return self.structure.names.compact(self.structure.names.unnamed(value))
        return value

    def _branch(self, opened: Sequence[int]) -> _Branch | None:
        """None if the others would be a mechanism, or the formulas too long."""
        if self._system is None:
            return None
        loaded, stiffness = self._system
        rows = [{k: stiffness[i][j] for k, j in enumerate(opened)} for i in opened]
        try:
            if self.work.trial(exact.determinant(rows, 400)) == 0:
                return None
            (solved,) = exact.solve(rows, [[-loaded[i] for i in opened]], 400) or [[]]
        except exact.TooLarge:
            return None
        gaps = dict(zip(opened, solved, strict=True))
        forces = {i: self._short(self._force(i, gaps)) for i in range(len(self.elements)) if i not in gaps}
        return _Branch({i: self._short(gap) for i, gap in gaps.items()}, forces)

    @cached_property
    def _opened(self) -> tuple[int, ...]:
        return tuple(i for i, gap in enumerate(self._gaps) if self.work.trial(gap) > 0)

    @cached_property
    def _at_defaults(self) -> tuple[_Branch, Rebinding] | None:
        if (branch := self._branch(self._opened)) is None:
            return None
        values = {g: branch.gaps.get(i, S.Zero) for i, g in enumerate(self._gaps)}
        values |= {f: branch.forces.get(i, S.Zero) for i, f in enumerate(self._forces)}
        return branch, Rebinding(self.work.sheet, values)

    def shown(self, closed: Expr, value: Expr, moves: bool, decide: Decide) -> Expr:
        """The formula of the set that is active at the defaults, and the general one where that fails."""
        closed = self._short(closed) if closed.is_Mul and closed.has(*self._forces) else closed
        general = self.guarded(value, True) if moves else self.guarded(closed, False)
        if self._at_defaults is None:
            return general
        branch, written = self._at_defaults
        # An element with neither force nor gap may leave play, so a displacement needs all the others to bear.
        tests = [
            *map(AtLeast, branch.gaps.values()),
            *map(Above if moves else AtLeast, branch.forces.values()),
        ]
        own = written(closed)
        return If(decide(Mul(*tests)), own if own.has(If) else self._short(own), general)

    def _named(self, opened: Sequence[int]) -> str:
        listed = ", ".join(self._labels[i] for i in opened)
        return f"all elements but {listed} are active" if opened else "all elements are active"

    def _sets(self) -> Iterator[Step]:
        n = len(self.elements)
        subsets = (opened for size in range(n + 1) for opened in itertools.combinations(range(n), size))
        for opened in subsets if n <= _ALL_SETS else [self._opened]:
            if branch := self._branch(opened):
                parts = (("g", branch.gaps), ("f", branch.forces))
                lines = [
                    Line(f"{stem}_{self._labels[i]}", v) for stem, values in parts for i, v in values.items()
                ]
                text = "This set holds while none of these gaps and forces is negative."
                yield Step(f"Where {self._named(opened)}", text, lines)

    def steps(self) -> list[Step]:
        text = (
            "Each one-sided element has a force f, positive on its allowed side, and a gap g, which acts above as one "
            "more load. So f = f0 + K g. Neither may be negative, and one of each pair is zero. Pivoting finds the "
            "active set, whose gaps are zero, anew for each set of values. A set that would leave a mechanism holds only "
            "under loads that do not move it, and then there is free play."
        )
        if not self.work.missing(self._is_solved):
            text += f" At the defaults {self._named(self._opened)}."
        return [Step("One-sided elements", text), *self._sets()]

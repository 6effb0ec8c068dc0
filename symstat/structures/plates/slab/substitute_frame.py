"""Marcus's substitute frame: a row of panels of a flat slab as a continuous beam that is rigid over the capitals."""

import itertools
from collections.abc import Iterable, Sequence
from functools import cached_property

import sympy
from sympy import Add, Expr, S

from symstat.calculus.algebra import exact
from symstat.calculus.workspace import Workspace
from symstat.formula.model import Assumption, Coordinate, Quantity
from symstat.formula.nodes import Above, Gap, If, when
from symstat.structures.common.outline import amplitudes
from symstat.structures.plates.common.keys import Distributed, PlateKeys
from symstat.structures.plates.common.rectangle import x, y
from symstat.structures.plates.slab.panel_rules import Misfit


class SubstituteFrame:
    """It spans along x (axis 0) or y. What it assumes holds for its own quantity alone."""

    def __init__(self, spec: PlateKeys, work: Workspace, stiffness: Expr, axis: int) -> None:
        self.spec, self.work, self.axis = spec, work, axis
        self.length, self.width = (spec.a, spec.b)[:: 1 - 2 * axis]
        self.assumptions: list[Assumption] = []
        places = [s.at[:: 1 - 2 * axis] for s in spec.supports if s.at and s.type == "pinned"]
        if not places or len(places) < len(spec.supports):
            raise Misfit("rigid columns and no other supports")
        lines, self.rows = (self._distinct(place[k] for place in places) for k in (0, 1))
        if len(self.rows) < 2 or len(places) != len(lines) * len(self.rows):
            raise Misfit("columns on a full grid, in two rows or more")
        self.spacing = self.rows[1] - self.rows[0]
        if not all(self._same(q - p, self.spacing) for p, q in itertools.pairwise(self.rows)):
            raise Misfit("rows of columns with equal spacing")
        self.capital, *sides = (side for s in spec.supports for side in s.size or (S.Zero, S.Zero))
        if not all(self._same(side, self.capital) for side in sides):
            raise Misfit("equal square capitals")
        self.joints = self._distinct([S.Zero, self.length, *lines])
        self.spans = [q - p for p, q in itertools.pairwise(self.joints)]
        for span in self.spans:
            if not work.trial(span - self.capital / 2) > 0:
                raise Misfit("spans that are longer than half a capital")
            self._assume(span - self.capital / 2, ">")
        self.loads = [
            q * (span * self.spacing - self.capital**2)
            for q, span in zip(self._pressures(), self.spans, strict=True)
        ]
        self.moments = self._end_moments(stiffness * self.spacing)

    def _assume(self, value: Expr, relation: str) -> None:
        message = (
            "the substitute frame no longer fits the columns or the loads; solve again with these values"
        )
        self.assumptions.append(Assumption(value, ">" if relation == ">" else "==", message))

    def _same(self, first: Expr, second: Expr) -> bool:
        if exact.is_zero(first - second):
            return True
        if is_same := self.work.sign(first - second) == 0:
            self._assume(Gap(first, second, self.length), "==")
        return is_same

    def _distinct(self, places: Iterable[Expr]) -> list[Expr]:
        found: list[Expr] = []
        for place in dict.fromkeys(places):
            found += [place] if not any(self._same(place, other) for other in found) else []
        return sorted(found, key=self.work.trial)

    def _pressures(self) -> list[Expr]:
        pressures = [S.Zero] * len(self.spans)
        misfit = Misfit("uniform loads that cover whole spans and the whole width")
        for load in self.spec.loads:
            if not isinstance(load, Distributed) or load.value.has(x, y):
                raise misfit
            along, across = (load.x, load.y)[:: 1 - 2 * self.axis]
            ends = [
                [k for k, joint in enumerate(self.joints) if self._same(at, joint)]
                for at in along or (S.Zero, self.length)
            ]
            if not all(ends) or (across and not all(map(self._same, across, (S.Zero, self.width)))):
                raise misfit
            for k in range(ends[0][0], ends[1][0]):
                pressures[k] += load.value
        return pressures

    def _end_moments(self, stiffness: Expr) -> list[tuple[Expr, Expr]]:
        """By slope-deflection. Each is a constant, and factors on the rotations of the span's two joints."""
        forms = []
        for span, load in zip(self.spans, self.loads, strict=True):
            clear = span - self.capital / 2
            fixed = -load * (span + self.capital) / 12
            near, far = (stiffness / clear * (3 * (span / clear) ** 2 + sign) for sign in (1, -1))
            forms.append(((fixed, near, far), (fixed, -far, -near)))
        edges, spring = self.spec.edges, self.spec.frame.kr if self.spec.frame else S.Zero
        outer = dict(
            zip((0, len(forms)), (edges.y0, edges.yb) if self.axis else (edges.x0, edges.xa), strict=True)
        )
        rows, side = [], []
        for joint in range(len(self.joints)):
            row, constant = {joint: S.Zero if joint in outer else -spring}, S.Zero
            for k, end in ((joint - 1, 1), (joint, 0)):
                if 0 <= k < len(forms):
                    fixed, *factors = (value * (2 * end - 1) for value in forms[k][end])
                    row |= {k + j: row.get(k + j, S.Zero) + factor for j, factor in enumerate(factors)}
                    constant += fixed
            is_fixed = joint in outer and outer[joint].holds_slope
            rows.append({joint: S.One} if is_fixed else row)
            side.append(S.Zero if is_fixed else -constant)
        sheet = self.work.sheet
        turns = sheet.solve(rows, [side], [f"t{joint}" for joint in range(len(rows))])[0]
        named = [
            [
                sheet.let(f"M{k + 1}_{end}", c + p * turns[k] + q * turns[k + 1])
                for end, (c, p, q) in zip(("left", "right"), form, strict=True)
            ]
            for k, form in enumerate(forms)
        ]
        return [(left, right) for left, right in named]

    def _in_span(self, k: int, along: Expr, across: Expr, left: Expr, right: Expr) -> Expr:
        span = self.spans[k]
        clear, s = span - self.capital / 2, along - (self.joints[k] + self.joints[k + 1]) / 2
        within = clear / 2 - sympy.Abs(s, evaluate=False)
        simple = (span / 2 - sympy.Abs(s, evaluate=False)) / 2 - when(Above(within), within**2 / (2 * clear))
        moment = Add((left + right) / 2, (right - left) * s / span, self.loads[k] * simple)
        row = sympy.cos(2 * S.Pi * (across - self.rows[0]) / self.spacing)
        return moment / self.spacing * (1 + (2 - sympy.cos(2 * S.Pi * s / span)) * row / 5)

    def _field(self, moments: Sequence[Sequence[Expr]]) -> Expr:
        along, across = (x, y)[:: 1 - 2 * self.axis]
        value = self._in_span(0, along, across, *moments[0])
        for k, joint in enumerate(self.joints[1:-1], 1):
            beyond = self.work.beyond(along, joint, S.Zero, self.length)
            value = If(beyond, self._in_span(k, along, across, *moments[k]), value)
        return value

    @cached_property
    def _named_moments(self) -> list[list[Expr]]:
        words = "the moments at the ends of span {} of the substitute frame, by slope-deflection"
        ends = (
            {f"M{'xy'[self.axis]}{k}_{end}": v for end, v in zip(("left", "right"), pair, strict=True)}
            for k, pair in enumerate(self.moments, 1)
        )
        return [
            amplitudes(self.work, own, words.format(k), "at the defaults") for k, own in enumerate(ends, 1)
        ]

    def quantity(self) -> Quantity:
        area = Coordinate(x, S.Zero, self.spec.a), Coordinate(y, S.Zero, self.spec.b)
        meaning = f"design estimate of M{'xy'[self.axis]} by the substitute frame"
        return Quantity(
            meaning,
            self._field(self.moments),
            area,
            lambda _: self._field(self._named_moments),
            assumptions=tuple(dict.fromkeys(self.assumptions)),
        )

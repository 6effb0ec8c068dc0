"""The boundary-value solver: constant-coefficient equations on the pieces of a line.

On each piece every state (a deflection, a moment) is a polynomial in d/dx applied to one potential,
and the potential obeys the piece's operator. Only supports and changes of section cut the line. A
load adds a particular solution and the operator's response to its ends, in whichever piece it lies,
so loads may stand anywhere and in any order.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import sympy
from sympy import Add, Expr, S, Symbol

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.exppoly import ExpPoly
from symstat.calculus.bvp import stable
from symstat.calculus.bvp.line_parts import (
    Case,
    Condition,
    Functional,
    Impulse,
    Part,
    Piece,
    Spread,
    State,
    Stretches,
)
from symstat.calculus.workspace import Workspace
from symstat.formula.nodes import AtLeast, Gap, If, Real, when

#: Past these sizes the system stays a node of the formula: unknowns without and with waves, and terms.
_EXACT_UNKNOWNS = {False: 64, True: 12}
_EXACT_TERMS = 160
_EXACT_ENTRIES = 1200


class NotUnique(Exception):
    """The conditions do not fix the solution."""


class Line:
    def __init__(
        self,
        work: Workspace,
        x: Symbol,
        nodes: Sequence[Expr],
        pieces: Sequence[Piece],
        conditions: Sequence[Condition],
        loads: Sequence[Impulse | Spread],
        prefix: str = "C",
    ) -> None:
        self.work, self.x, self.nodes, self.pieces, self.conditions = work, x, nodes, pieces, conditions
        self.extent = nodes[-1] - nodes[0]
        self.first = sorted(self.extent.free_symbols, key=str)
        self.bases = [piece.operator.basis(*nodes[i : i + 2]) for i, piece in enumerate(pieces)]
        self._offsets = [sum(map(len, self.bases[:i])) for i in range(len(pieces) + 1)]
        self.has_waves = any(root.value != 0 for piece in pieces for root in piece.operator.roots)
        self._is_real = all(
            work.lower.is_real(root.value) for piece in pieces for root in piece.operator.roots
        )
        self.cases = self._cases(loads)
        #: A state of each free solution, at the start or the end of its piece.
        self._at_ends: dict[tuple[int, int, str], list[Expr]] = {}
        self.rows = [self.row(self._functional(condition)) for condition in conditions]
        self._prefix, self._beyond, self._fields = prefix, dict[Expr, Expr](), dict[Hashable, Expr]()
        closed = all(piece.operator.textbook is not None for piece in pieces)
        self.may_be_exact = closed and len(self.rows) <= _EXACT_UNKNOWNS[self.has_waves]

    def _passed(self, position: Expr) -> list[Expr]:
        """For each node, the condition that the position lies on it or beyond; never for the last."""
        signs, inner = self.work.signs, self.nodes[1:-1]
        low = _count_while(len(inner), lambda i: signs.is_nonnegative(position - inner[i]))
        high = low + _count_while(
            len(inner) - low, lambda i: not signs.is_nonnegative(inner[low + i] - position)
        )
        open_tests = [AtLeast(Gap(position, node, self.extent)) for node in inner[low:high]]
        return [S.One] * (low + 1) + open_tests + [S.Zero] * (len(inner) - high + 1)

    def _is_node(self, position: Expr, i: int) -> bool:
        return bool(sympy.expand_mul(position - self.nodes[i]) == 0)

    def _cases(self, loads: Sequence[Impulse | Spread]) -> list[Case]:
        found: dict[tuple[int, Expr], Case] = {}
        for k, load in enumerate(loads):
            for condition, part in self._impulse(load) if isinstance(load, Impulse) else self._spread(load):
                found.setdefault((k, condition), Case(k, condition)).parts.append(part)
        imposed: dict[Expr, Case] = {}
        for i, condition_row in enumerate(self.conditions):
            if condition_row.value != 0:
                imposed.setdefault(condition_row.value, Case(("imposed", i), S.One)).values[i] = (
                    condition_row.value
                )
        return [*found.values(), *imposed.values()]

    def _impulse(self, load: Impulse) -> list[tuple[Expr, Part]]:
        passed = self._passed(load.at)
        return [
            (inside, part)
            for i in range(len(self.pieces))
            if (inside := load.condition * passed[i] * (1 - passed[i + 1])) != 0
            for part in self._source(i, load.at, load.jumps)
        ]

    def _spread(self, load: Spread) -> list[tuple[Expr, Part]]:
        begun, ended = self._passed(load.start), self._passed(load.end)
        found = []
        for i, piece in enumerate(self.pieces):
            from_node = self._is_node(load.start, i)
            if not ended[i] or self._is_node(load.end, i) or begun[i + 1] == 1:
                continue

            def particular(origin: Expr, piece: Piece = piece) -> ExpPoly:
                return load.forcing.moved(origin).over(piece.operator.coefficients)

            offsets = load.offsets(i)
            if (covers := ended[i] * (1 if from_node else 1 - begun[i])) != 0:
                found.append((covers, Part(i, "all", self.nodes[i], particular(self.nodes[i]), offsets)))
            edges = ((load.start, begun, 1, from_node), (load.end, ended, -1, self._is_node(load.end, i + 1)))
            for at, passed, sign, needless in edges:
                if not needless and (inside := passed[i] * (1 - passed[i + 1])) != 0:
                    own = Part(
                        i, "after", at, particular(at) * sign, {s: sign * v for s, v in offsets.items()}
                    )
                    mend = {state: -self.state(own, state).at(at) for state in piece.primary}
                    found += [(inside, part) for part in (own, *self._source(i, at, mend))]
        return found

    def _source(self, i: int, at: Expr, jumps: Mapping[str, Expr]) -> list[Part]:
        piece = self.pieces[i]
        rows = [dict(enumerate(piece.states[state])) for state in piece.primary]
        solved = exact.solve(rows, [[jumps.get(state, S.Zero) for state in piece.primary]])
        assert solved is not None
        before, after = piece.operator.response(solved[0], at)
        return [Part(i, "before", at, before), Part(i, "after", at, after)]

    def state(self, part: Part, state: State) -> ExpPoly:
        if not isinstance(state, str):
            return part.potential.under(state)
        value = part.potential.under(self.pieces[part.piece].states[state])
        return value + ExpPoly.polynomial([part.offsets[state]], part.at) if state in part.offsets else value

    def _functional(self, condition: Condition) -> Functional:
        left = [(factor, condition.node - 1, 1, state) for state, factor in condition.left.items()]
        return (
            left
            + [(factor, condition.node, 0, state) for state, factor in condition.right.items()]
            + [*condition.elsewhere]
        )

    def row(self, functional: Functional) -> dict[int, Expr]:
        row: defaultdict[int, Expr] = defaultdict(lambda: S.Zero)
        for factor, i, end, state in functional:
            if (i, end, state) not in self._at_ends:
                operator, at = self.pieces[i].states[state], self.nodes[i + end]
                self._at_ends[i, end, state] = [mode.under(operator).at(at) for mode in self.bases[i]]
            for j, value in enumerate(self._at_ends[i, end, state], self._offsets[i]):
                if value is not S.Zero:
                    row[j] += factor * value
        return {j: value for j, value in row.items() if value != 0}

    def loaded(self, case: Case, functional: Functional) -> Expr:
        """At the start of a piece we stand before all its sources, and at its end after them."""
        return Add(
            *(
                factor * self.state(part, state).at(self.nodes[i + end])
                for factor, i, end, state in functional
                for part in case.parts
                if part.piece == i and part.side != ("after", "before")[end]
            )
        )

    @cached_property
    def _right_sides(self) -> list[list[Expr]]:
        functionals = [self._functional(condition) for condition in self.conditions]
        return [
            [
                case.values.get(i, S.Zero) - self.loaded(case, functional)
                for i, functional in enumerate(functionals)
            ]
            for case in self.cases
        ]

    @cached_property
    def exact_cases(self) -> list[Case] | None:
        """The cases with their constants in closed form, unless that would be too long to read."""
        if not self.may_be_exact or len(self.rows) * len(self.cases) > _EXACT_ENTRIES:
            return None
        try:
            solved = exact.solve(self.rows, self._right_sides, _EXACT_TERMS, self.first)
        except exact.TooLarge:
            return None
        if solved is None:
            raise NotUnique
        return [
            replace(case, constants=constants) for case, constants in zip(self.cases, solved, strict=True)
        ]

    @cached_property
    def constants(self) -> Sequence[Expr]:
        """Of the free solutions. With several waves in a piece, the system is cheaper than its closed form."""
        names = [f"{self._prefix}{j + 1}" for j in range(len(self.rows))]
        few_waves = len({root.value for piece in self.pieces for root in piece.operator.roots} - {0}) <= 2
        if (
            few_waves
            and (len(self.pieces) == 1 or not self.has_waves)
            and (cases := self.exact_cases) is not None
        ):
            totals = (
                Add(*(when(case.condition, case.constants[j]) for case in cases)) for j in range(len(names))
            )
            return [self.work.sheet.let(name, total) for name, total in zip(names, totals, strict=True)]
        return self.work.sheet.solve(self.rows, [self.right_side()], names)[0]

    def right_side(self, written: Callable[[Expr], Expr] = lambda value: value) -> list[Expr]:
        pairs = list(zip(self.cases, self._right_sides, strict=True))
        return [
            Add(*(when(case.condition, written(side[i])) for case, side in pairs))
            for i in range(len(self.rows))
        ]

    def free_solution(self, i: int, constants: Sequence[Expr]) -> ExpPoly:
        scaled = (mode * constants[j] for j, mode in enumerate(self.bases[i], self._offsets[i]))
        return ExpPoly(term for mode in scaled for term in mode)

    def beyond(self, position: Expr) -> Expr:
        if position not in self._beyond:
            self._beyond[position] = self.work.beyond(self.x, position, self.nodes[0], self.nodes[-1])
        return self._beyond[position]

    def field(self, state: State) -> Expr:
        """A function of x to compute with."""
        return self._field(state, self.extent)

    def precise_field(self, state: State) -> Expr:
        """For the interpreters, where `stable_field` serves the kernels. Waves may cancel to any degree, so
        no distance may be rounded to zero on its own."""
        return self._field(state, None if self.has_waves else self.extent)

    def _field(self, state: State, extent: Expr | None) -> Expr:
        """States with two names, such as Bernoulli's slope and rotation, are assembled once."""
        if isinstance(state, str):
            has_offsets = any(state in part.offsets for case in self.cases for part in case.parts)
            key = (extent, state * has_offsets, *(tuple(piece.states[state]) for piece in self.pieces))
            if key not in self._fields:
                self._fields[key] = self._assembled_field(state, extent)
            return self._fields[key]
        return self._assembled_field(state, extent)

    def _assembled_field(self, state: State, extent: Expr | None) -> Expr:
        return self.assembled(
            lambda i: self.stretches(i, state), lambda value, *_: self.real(value.at(self.x, extent))
        )

    def stable_field(self, state: State) -> Expr:
        """The same function, in the form for doubles."""
        if not self.has_waves:
            return self.field(state)

        def stretches(i: int) -> Stretches:
            found, whole = dict(self.stretches(i, state)), ("all", self.nodes[i])
            for at in [at for side, at in found if side == "before"]:
                level = stable.level_part(found["before", at], self.nodes[i + 1] - self.nodes[i])
                found[whole] += level
                found |= {
                    (side, at): found.get((side, at), ExpPoly()) + -level for side in ("before", "after")
                }
            return found

        def written(value: ExpPoly, i: int, origin: Expr) -> Expr:
            length = self.nodes[i + 1] - self.nodes[i]
            before = S.Zero if origin == self.nodes[i] else length
            return stable.stable(value, self.x, origin, length, before, self.extent, self.work.sheet)

        return self.assembled(stretches, written)

    def assembled(
        self, stretches: Callable[[int], Stretches], written: Callable[[ExpPoly, int, Expr], Expr]
    ) -> Expr:
        """`written` gets a stretch, its piece and its origin."""
        values = []
        for i in range(len(self.pieces)):
            found = {(side, at): written(value, i, at) for (side, at), value in stretches(i).items()}
            sources = dict.fromkeys(at for side, at in found if side != "all")
            jumps = (
                If(self.beyond(at), found.get(("after", at), 0), found.get(("before", at), 0))
                for at in sources
            )
            values.append(Add(found["all", self.nodes[i]], *jumps))
        return self.by_piece(values)

    def integral(self, state: State, weights: Sequence[ExpPoly]) -> Expr:
        """Of a state times a polynomial, which is given for each piece about the origin 0."""
        terms = []
        for i, weight in enumerate(weights):
            for (side, at), value in self.stretches(i, state).items() if weight else ():
                start, end = (
                    at if side == "after" else self.nodes[i],
                    at if side == "before" else self.nodes[i + 1],
                )
                terms += [
                    ExpPoly([term]).times(weight.moved(term[0].origin)).integral(start, end) for term in value
                ]
        return self.real(Add(*terms))

    def by_piece(self, values: Sequence[Expr], first: int = 0) -> Expr:
        """One function of x from one for each piece, found by halving."""
        if len(values) == 1:
            return values[0]
        half = len(values) // 2
        later, earlier = self.by_piece(values[half:], first + half), self.by_piece(values[:half], first)
        return If(self.beyond(self.nodes[first + half]), later, earlier)

    def stretches(self, i: int, state: State) -> Stretches:
        """The solution in a piece."""
        start = self.nodes[i]
        found = {
            ("all", start): self.state(Part(i, "all", start, self.free_solution(i, self.constants)), state)
        }
        for case in self.cases:
            for part in case.parts:
                if part.piece == i and (side := self.visible_side(part)):
                    key = (side, start if side == "all" else part.at)
                    value = self.state(part, state).mapped(lambda c, case=case: when(case.condition, c))  # type: ignore[misc]
                    found[key] = found.get(key, ExpPoly()) + value
        return found

    def visible_side(self, part: Part) -> str | None:
        """A source on a node has one side in the piece, and the other in none of it."""
        if part.side != "all":
            for end, inward in enumerate(("after", "before")):
                if self._is_node(part.at, part.piece + end):
                    return "all" if part.side == inward else None
        return part.side

    def real(self, value: Expr) -> Expr:
        return value if self._is_real or value == 0 else Real(value)

    def value(self, functional: Functional) -> Expr:
        """A number such as a reaction, to compute with."""
        free = Add(*(entry * self.constants[j] for j, entry in self.row(functional).items()))
        return self.real(
            free + Add(*(when(case.condition, self.loaded(case, functional)) for case in self.cases))
        )


def _count_while(length: int, holds: Callable[[int], bool]) -> int:
    """How many of the first indices a condition holds for, if it stops holding only once."""
    low, high = 0, length
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if holds(middle) else (low, middle)
    return low

"""A large frame as one banded system in the displacements of its nodes.

The equations are those of the force method. Forces that have a flexibility are eliminated member by
member; those of rigid members and of supports stay among the unknowns.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

from sympy import Add, Expr, Function, S, Symbol

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.exact import Ring, tidy
from symstat.formula.model import Block, Line
from symstat.formula.nodes import when
from symstat.structures.frame import rank
from symstat.structures.frame.echelon import Echelon
from symstat.structures.frame.loads import Case
from symstat.structures.frame.structure import Structure

Matrix = tuple[tuple[Expr, ...], ...]
#: ("u", row), ("X", unknown) or ("tie", number).
Key = tuple[str, int]


#: Past so many operations, elimination on balls gives way to refining a solution in doubles.
_MOST_OPERATIONS = 400_000


class Equations:
    """`rows` times the unknowns is `side`, and `places` gives each unknown's place."""

    def __init__(self, structure: Structure, cases: Sequence[Case], idle: set[int]) -> None:
        self.structure, self.cases, self.names, self.idle = structure, cases, structure.names, idle
        ring, columns = Ring(rank.geometry(structure)), rank.column_order(structure)
        echelon = Echelon(structure.work, ring, rank.equations(structure, ring, columns), columns)
        rank.require_no_mechanism(structure, echelon)
        #: The unknowns that the force method would release.
        self.released = [j for j in echelon.free if j not in idle]
        self.ties = rank.rigid_ties(structure, cases, idle)
        self._entries: defaultdict[Key, defaultdict[Key, list[Expr]]] = defaultdict(lambda: defaultdict(list))
        self._sides: defaultdict[Key, list[Expr]] = defaultdict(list)
        self._element = cache(self._condensed)
        #: Each eliminated force as factors on displacements, and a constant.
        self.eliminated: dict[int, tuple[dict[int, Expr], Expr]] = {}
        self._assemble()
        order, entry = self._banded_order(), cache(lambda parts: self.names.nudged(Add(*parts)))
        self.places = {key: place for place, key in enumerate(order)}
        self.rows = [
            {
                self.places[other]: v
                for other, parts in self._entries[key].items()
                if (v := entry(tuple(parts))) != 0
            }
            for key in order
        ]
        self.side = [entry(tuple(self._sides[key])) for key in order]

    def _gap(self, j: int) -> Expr:
        return Add(*(when(case.condition, case.gaps[j]) for case in self.cases if j in case.gaps))

    def _flexible_groups(self) -> Iterator[list[int]]:
        """Forces whose flexibility matrix has an inverse, and is coupled to no others."""
        groups = [
            [member.unknowns[part] for part in group if part in member.unknowns]
            for member in self.structure.members
            for group, is_soft in member.body.groups.items()
            if is_soft and not member.tips
        ]
        groups += [[j] for j, unknown in enumerate(self.structure.unknowns) if unknown.spring is not None]
        return (group for group in groups if group and self.idle.isdisjoint(group))

    def _condensed(self, flexibility: Matrix, columns: Matrix) -> tuple[Matrix, Matrix, Matrix]:
        """The inverse k of the flexibility, k times the transposed columns, and the stiffness matrix."""
        size = range(len(flexibility))
        inverse = exact.solve(
            [dict(enumerate(row)) for row in flexibility], [[S(int(i == j)) for i in size] for j in size]
        )
        assert inverse is not None
        ends = list(zip(*columns, strict=True))
        forces = tuple(tuple(tidy(Add(*(row[j] * end[j] for j in size))) for end in ends) for row in inverse)
        stiffness = tuple(
            tuple(tidy(Add(*(end[j] * forces[j][b] for j in size))) for b in range(len(ends))) for end in ends
        )
        return tuple(map(tuple, inverse)), forces, stiffness

    def _eliminate(self, group: list[int]) -> None:
        unknowns = [self.structure.unknowns[j] for j in group]
        rows = list(dict.fromkeys(i for unknown in unknowns for i in unknown.column))
        inverse, forces, stiffness = self._element(
            tuple(tuple(u.flexibility.get(j, S.Zero) for j in group) for u in unknowns),
            tuple(tuple(u.column.get(i, S.Zero) for i in rows) for u in unknowns),
        )
        gaps = [self._gap(j) for j in group]
        for j, unknown, factors, row in zip(group, unknowns, forces, inverse, strict=True):
            fixed = -Add(*(k * gap for k, gap in zip(row, gaps, strict=True)))
            self.eliminated[j] = dict(zip(rows, factors, strict=True)), fixed
            for i, entry in unknown.column.items():
                self._sides["u", i].append(-entry * fixed)
        for i, row in zip(rows, stiffness, strict=True):
            for k, entry in zip(rows, row, strict=True):
                self._entries["u", i]["u", k].append(entry)

    def _couple(self, a: Key, b: Key, entry: Expr) -> None:
        self._entries[a][b].append(entry)
        self._entries[b][a].append(entry)

    def _assemble(self) -> None:
        for case in self.cases:
            for i, value in case.right_side.items():
                self._sides["u", i].append(rank.total([case], [value]))
        for group in self._flexible_groups():
            self._eliminate(group)
        for j, unknown in enumerate(self.structure.unknowns):
            if j not in self.eliminated and j not in self.idle:
                self._sides["X", j].append(self._gap(j))
                for i, entry in unknown.column.items():
                    self._couple(("u", i), ("X", j), entry)
                for k, entry in unknown.flexibility.items():
                    self._entries["X", j]["X", k].append(-entry)
        for number, tie in enumerate(self.ties):
            self._sides["tie", number].append(-rank.total(self.cases, tie.loaded.values()))
            for j, weight in tie.weights.items():
                self._couple(("tie", number), ("X", j), weight)

    def _banded_order(self) -> list[Key]:
        """Node by node, and each other unknown straight after the last that it meets."""
        reached, rows = self.structure.banded_nodes(), self.structure.rows
        places = {("u", i): reached[node] for (node, _), i in rows.items() if ("u", i) in self._entries}
        for kind in ("X", "tie"):
            places |= {
                key: max(places.get(other, 0) for other in row)
                for key, row in self._entries.items()
                if key[0] == kind
            }
        return sorted(places, key=places.__getitem__)


class StiffnessMethod(Equations):
    def __init__(self, structure: Structure, cases: Sequence[Case], idle: set[int]) -> None:
        super().__init__(structure, cases, idle)
        self.size = len(self.rows)
        self._solved = dict(zip(self.places, self._solve(), strict=True))
        self.displacements = [self._solved.get(("u", i), S.Zero) for i in range(len(structure.rows))]
        self.force = cache(self._force)

    def _solve(self) -> Sequence[Expr]:
        labels = {("u", i): f"{way}_{node}" for (node, way), i in self.structure.rows.items()}
        for j, unknown in enumerate(self.structure.unknowns):
            labels["X", j] = unknown.name + ("_per_length" if unknown.scale != 1 else "")
        names, sheet = [labels.get(key, f"mu{key[1] + 1}") for key in self.places], self.structure.work.sheet
        operations = sum((i - min(row, default=i)) ** 2 for i, row in enumerate(self.rows))
        # The search for extremes needs to know that the results are linear in the loads.
        if operations <= _MOST_OPERATIONS or self.structure.spec.moving or not self.structure.is_spatial:
            return sheet.solve(self.rows, [self.side], names)[0]
        cells = {(i, j): entry for i, row in enumerate(self.rows) for j, entry in row.items()}
        options = (self.size, 1, len(cells), *itertools.chain(*cells), 0)

        def shown() -> list[Line]:
            return [Line(Function("K")(Symbol("displacements")), Symbol("loads"))]

        return sheet.outputs(
            Block("banded", options, (*cells.values(), *self.side), self.size, (), shown), names
        )

    def _force(self, j: int) -> Expr:
        if j not in self.eliminated:
            return self._solved.get(("X", j), S.Zero)
        (factors, fixed), unknown = self.eliminated[j], self.structure.unknowns[j]
        value = Add(fixed, *(factor * self.displacements[i] for i, factor in factors.items()))
        return self.names.let(unknown.name, value * unknown.scale) / unknown.scale

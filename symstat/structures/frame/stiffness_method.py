"""A large frame as one banded system in the displacements of its nodes.

The equations are those of the force method. Forces that have a flexibility are eliminated member by
member; those of rigid members and of supports stay among the unknowns.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

from sympy import Add, Expr, S

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.exact import Ring, tidy
from symstat.structures.frame import rank
from symstat.structures.frame.echelon import Echelon
from symstat.structures.frame.loads import Case
from symstat.structures.frame.structure import Structure

Matrix = tuple[tuple[Expr, ...], ...]
#: ("u", row), ("X", unknown) or ("tie", number).
Key = tuple[str, int]


class StiffnessMethod:
    def __init__(self, structure: Structure, cases: Sequence[Case]) -> None:
        self.structure, self.cases, self.names = structure, cases, structure.names
        ring, columns = Ring(rank.geometry(structure)), rank.column_order(structure)
        rank.require_no_mechanism(
            structure, Echelon(structure.work, ring, rank.equations(structure, ring, columns), columns)
        )
        self.ties = rank.rigid_ties(structure, cases)
        self._entries: defaultdict[Key, defaultdict[Key, list[Expr]]] = defaultdict(lambda: defaultdict(list))
        self._sides: defaultdict[Key, list[Expr]] = defaultdict(list)
        self._element = cache(self._condensed)
        #: Each eliminated force as factors on displacements, and a constant.
        self._eliminated: dict[int, tuple[dict[int, Expr], Expr]] = {}
        self._assemble()
        solved = self._solve()
        self.size = len(solved)
        self.displacements = [solved["u", i] for i in range(len(structure.rows))]
        self.forces = [
            self._recovered(j) if j in self._eliminated else solved["X", j]
            for j in range(len(structure.unknowns))
        ]

    def _gap(self, j: int) -> Expr:
        return rank.total(self.cases, (case.gaps.get(j, S.Zero) for case in self.cases))

    def _flexible_groups(self) -> Iterator[list[int]]:
        """Forces whose flexibility matrix has an inverse, and is coupled to no others."""
        for member in self.structure.members:
            c, (chord, *moments) = member.body.compliance, member.unknowns.values()
            if member.axis.is_straight:
                yield from ([[chord]] if c.EA != 0 else []) + (
                    [moments] if c.EI != 0 and bool(moments) else []
                )
            elif c.EI != 0:
                yield [chord, *moments]
        yield from ([j] for j, unknown in enumerate(self.structure.unknowns) if unknown.spring is not None)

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
            self._eliminated[j] = dict(zip(rows, factors, strict=True)), fixed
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
            if j not in self._eliminated:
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
        """Nodes breadth first from a far corner, and each other unknown straight after the last that it meets."""
        neighbours: dict[str, list[str]] = {node: [] for node in self.structure.nodes}
        for first, second in (member.nodes for member in self.structure.members):
            neighbours[first].append(second)
            neighbours[second].append(first)
        reached: dict[str, int] = {}
        for node in neighbours:
            if node not in reached:
                for found in _spreading(neighbours, _spreading(neighbours, node)[-1]):
                    reached[found] = len(reached)
        places = {("u", i): reached[node] for (node, _), i in self.structure.rows.items()}
        for kind in ("X", "tie"):
            places |= {
                key: max(places.get(other, 0) for other in row)
                for key, row in self._entries.items()
                if key[0] == kind
            }
        return sorted(places, key=places.__getitem__)

    def _solve(self) -> dict[Key, Expr]:
        order, nudged = self._banded_order(), self.names.nudged
        places = {key: place for place, key in enumerate(order)}
        rows = [
            {
                places[other]: nudged(entry)
                for other, parts in self._entries[key].items()
                if (entry := Add(*parts)) != 0
            }
            for key in order
        ]
        labels = {("u", i): f"{way}_{node}" for (node, way), i in self.structure.rows.items()}
        for j, unknown in enumerate(self.structure.unknowns):
            labels["X", j] = unknown.name + ("_per_length" if unknown.scale != 1 else "")
        side = [nudged(Add(*self._sides[key])) for key in order]
        solved = self.structure.work.sheet.solve(
            rows, [side], [labels.get(key, f"mu{key[1] + 1}") for key in order]
        )
        return dict(zip(order, solved[0], strict=True))

    def _recovered(self, j: int) -> Expr:
        (factors, fixed), unknown = self._eliminated[j], self.structure.unknowns[j]
        value = Add(fixed, *(factor * self.displacements[i] for i, factor in factors.items()))
        return self.names.let(unknown.name, value * unknown.scale) / unknown.scale


def _spreading(neighbours: dict[str, list[str]], start: str) -> list[str]:
    order, seen = [start], {start}
    for node in order:
        fresh = [other for other in dict.fromkeys(neighbours[node]) if other not in seen]
        order += fresh
        seen.update(fresh)
    return order

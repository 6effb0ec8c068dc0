"""The equations of Marcus's elastic web: the plate's energy in finite differences, made stationary."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import sympy
from sympy import Add, Expr, Rational, S

from symstat.calculus.algebra.exact import tidy
from symstat.calculus.algebra.exppoly import ExpPoly
from symstat.calculus.series.profiles import Profile
from symstat.errors import ProblemError
from symstat.formula.model import Block, Line
from symstat.formula.nodes import Gap
from symstat.structures.plates.common.rectangle import Product, x, y
from symstat.structures.plates.slab.capitals import Node, covered, independent
from symstat.structures.plates.slab.layout import Slab
from symstat.structures.plates.slab.shapes import Part, Shape

#: A difference: the weight of each node.
Stencil = dict[Node, int]
MAX_NODES = 65 * 65


def second_difference(node: Node, axis: int) -> Stencil:
    return {
        (node[0] + k * (1 - axis), node[1] + k * axis): weight for k, weight in ((-1, 1), (0, -2), (1, 1))
    }


def mixed_difference(node: Node) -> Stencil:
    """On the mesh that has this node at its near corner."""
    return {(node[0] + i, node[1] + j): (-1) ** (i + j) for i in (0, 1) for j in (0, 1)}


class Mesh:
    """The unknowns are w D/(hx hy), with the D of the centre, and the columns' forces: all of them forces."""

    def __init__(self, slab: Slab, divisions: tuple[int, int]) -> None:
        if (divisions[0] + 1) * (divisions[1] + 1) > MAX_NODES:
            raise ProblemError(f"method.divisions: a web of more than {MAX_NODES} nodes is unsupported")
        self.slab, self.work, self.divisions, sheet = slab, slab.work, divisions, slab.work.sheet
        self.steps = [
            sheet.let(f"h_{c}", length / n)
            for c, length, n in zip("xy", slab.lengths, divisions, strict=True)
        ]
        self.nodes = [(i, j) for i in range(divisions[0] + 1) for j in range(divisions[1] + 1)]
        self._stiffness = slab.D.xreplace({x: slab.plate.a / 2, y: slab.plate.b / 2})
        self._unit = sheet.let("w_unit", self.steps[0] * self.steps[1] / self._stiffness)
        self.lines = {
            rail: self._index(f"the line {rail.label}", rail.at, 1 - rail.axis) for rail in slab.rails
        }
        self.columns = [
            (self._index(f"column {c.label}", c.at[0], 0), self._index(f"column {c.label}", c.at[1], 1))
            for c in slab.columns
        ]
        self._held = {
            (1 - rail.axis, index) for rail, index in self.lines.items() if rail.edge.holds_deflection
        }
        self._hats = cache(self._lever_rule)
        self._entries: defaultdict[Node, defaultdict[Node, defaultdict[Expr, Fraction]]]
        self._entries = defaultdict(lambda: defaultdict(lambda: defaultdict(Fraction)))
        self._add_plate()
        self._add_lines()
        self._hold_capitals()
        self._solve()

    def _index(self, what: str, at: Expr, axis: int) -> int:
        length, count = self.slab.lengths[axis], self.divisions[axis]
        share = sympy.cancel(at / length)
        if not share.is_number and (missing := self.work.missing(share)):
            raise ProblemError(f"the node of {what} is open: a value for '{missing[0]}' would settle it")
        index = round(float(self.work.with_numbers(share)) * count)
        if share != Rational(index, count):
            self.work.require(
                Gap(at, length * index / count, length),
                "==",
                f"{what} must lie on a node of the web; to move it to another node, solve again",
            )
        return index

    def unknown(self, node: Node) -> Node | None:
        """The node whose w this one has, or None where that is 0. A ghost beyond a held slope is a mirror image."""
        place = list(node)
        for axis, count in enumerate(self.divisions):
            near, far = (rail.edge.holds_slope for rail in self.slab.edges[1 - axis])
            if (place[axis] < 0 and near) or (place[axis] > count and far):
                place[axis] = (0 if place[axis] < 0 else 2 * count) - place[axis]
        return None if not self._held.isdisjoint(enumerate(place)) else (place[0], place[1])

    def share(self, node: Node, axis: int) -> Fraction:
        """Of a whole step, that belongs to a node."""
        return Fraction(1, 2) if node[axis] in (0, self.divisions[axis]) else Fraction(1)

    def _add(self, factor: Expr, weight: Fraction, first: Stencil, second: Stencil) -> None:
        rows, columns = (
            [(u, c) for node, c in s.items() if (u := self.unknown(node))] for s in (first, second)
        )
        for (row, p), (column, q) in itertools.product(rows if weight else (), columns):
            self._entries[row][column][factor] += weight * p * q

    def _add_plate(self) -> None:
        slab, let, (nx, ny) = self.slab, self.work.sheet.let, self.divisions
        ratio, nu = (
            let("r", (self.steps[1] / self.steps[0]) ** 2),
            slab.plate.rigidity.D1 / slab.plate.rigidity.Dx,
        )
        for (p, q), c in slab.powers.items():
            d = let(f"d_{p}{q}", c * slab.plate.a**p * slab.plate.b**q / self._stiffness)
            at = {(i, j): Fraction(i, nx) ** p * Fraction(j, ny) ** q for i, j in self.nodes}
            factors, twist = [d * ratio, d * nu, d * nu, d / ratio], 2 * d * (1 - nu)
            for node in self.nodes:
                weight = self.share(node, 0) * self.share(node, 1) * at[node]
                pairs = itertools.product([second_difference(node, axis) for axis in (0, 1)], repeat=2)
                for factor, (first, second) in zip(factors, pairs, strict=True):
                    self._add(factor, weight, first, second)
                if node[0] < nx and node[1] < ny:
                    mixed = mixed_difference(node)
                    self._add(twist, sum((at[corner] for corner in mixed), Fraction()) / 4, mixed, mixed)

    def _add_lines(self) -> None:
        for rail, index in self.lines.items():
            step, edge = self.steps[rail.axis], rail.edge
            spring, beam = edge.k * step * self._unit, edge.EI * self._unit / step**3
            for node in (node for node in self.nodes if node[1 - rail.axis] == index):
                for factor, stencil in ((spring, {node: 1}), (beam, second_difference(node, rail.axis))):
                    self._add(factor, self.share(node, rail.axis) * (factor != 0), stencil, stencil)

    def _hold_capitals(self) -> None:
        """Each difference that must vanish gets a multiplier, which is kept beside the unknown of its first node."""
        #: The nodes within rigid capitals.
        self.rigid: set[Node] = set()
        stencils = []
        for column, centre in zip(self.slab.columns, self.columns, strict=True):
            if column.has_rigid_capital and column.size:
                what = f"each side of the rigid capital of {column.label}"
                halves = [self._index(what, side / 2, axis) for axis, side in enumerate(column.size)]
                inside = covered(centre, halves, self.divisions)
                self.rigid |= inside
                stencils += [second_difference(node, axis) for node in sorted(inside) for axis in (0, 1)]
                stencils += [
                    mixed for mixed in map(mixed_difference, sorted(inside)) if inside.issuperset(mixed)
                ]
        if not stencils:
            return
        held = [
            (column, at)
            for column, at in zip(self.slab.columns, self.columns, strict=True)
            if column.k is None
        ]
        kept = independent([*stencils, *({at: 1} for _, at in held)], self.unknown)
        for k, (column, _) in enumerate(held, len(stencils)):
            if kept.pop(k, None) is None:
                raise ProblemError(
                    f"supports: a rigid capital already holds column {column.label}, so it is redundant"
                )
        for k, row in kept.items():
            multiplier: Any = (*min(row), k)
            for node, weight in row.items():
                self._entries[node][multiplier][S.One] = self._entries[multiplier][node][S.One] = Fraction(
                    weight
                )

    def _lever_rule(self, profile: Profile, axis: int) -> list[Expr]:
        """A node's hat function is the second difference of a ramp."""
        length, count, let = self.slab.lengths[axis], self.divisions[axis], self.work.sheet.let

        def ramp(k: int) -> Expr:
            at = length * Rational(k, count)
            part = Part(ExpPoly.polynomial([0, count / length], at), "after" if k > 0 else "all", at)
            return Shape(self.work, length, [part]).against(profile) if k < count else S.Zero

        ramps = [ramp(k) for k in range(-1, count + 2)]
        return [let("lever", tidy(ramps[k] - 2 * ramps[k + 1] + ramps[k + 2])) for k in range(count + 1)]

    def nodal(self, node: Node, loads: Sequence[Product]) -> Expr:
        return Add(
            *(
                load.factor * self._hats(load.along_x, 0)[node[0]] * self._hats(load.along_y, 1)[node[1]]
                for load in loads
            )
        )

    def force(self, node: Node) -> Expr:
        """Downward: the loads, less what the columns put there."""
        held = (
            force * self.nodal(node, c.force) for c, force in zip(self.slab.columns, self.forces, strict=True)
        )
        return self._load(node) - Add(*held)

    def _load(self, node: Node) -> Expr:
        return self.nodal(node, self.slab.plate.loads)

    def _equations(self, places: dict[Node, int]) -> Iterator[tuple[dict[int, Expr], Expr]]:
        """A column's condition follows its node's equation, and its force comes last, which keeps the band narrow."""
        written = cache(
            lambda terms: Add(*(factor * Rational(c.numerator, c.denominator) for factor, c in terms))
        )
        real, columns = set(self.nodes), list(enumerate(self.slab.columns, len(places)))
        for node, place in places.items():
            row = {
                places[other]: written(tuple(terms.items())) for other, terms in self._entries[node].items()
            }
            if node in real:
                row |= {j: self.nodal(node, column.force) for j, column in columns}
            yield row, self._load(node) if node in real else S.Zero
            for (j, column), at in zip(columns, self.columns, strict=True):
                if at == node:
                    yield (
                        {place: S.One} if column.k is None else {place: column.k * self._unit, j: -S.One},
                        S.Zero,
                    )
        yield from (
            ({j: S.One}, S.Zero) for (j, _), at in zip(columns, self.columns, strict=True) if at not in places
        )

    def _solve(self) -> None:
        order = sorted(
            self._entries, key=lambda node: node[:2][:: 1 if self.divisions[0] >= self.divisions[1] else -1]
        )
        if not order:
            raise ProblemError("method.divisions: every node of this web is held; take more divisions")
        equations = list(self._equations({node: place for place, node in enumerate(order)}))
        cells = {
            (i, j): entry for i, (row, _) in enumerate(equations) for j, entry in row.items() if entry != 0
        }
        options = (len(equations), 1, len(cells), *itertools.chain(*cells), len(self.columns))
        block = Block("banded", options, (*cells.values(), *(side for _, side in equations)), len(equations))
        labels = [f"u_{i}_{j}" if not k else f"lambda_{k[0]}" for i, j, *k in map(list, order)] + [
            f"R_{column.label}" for column in self.slab.columns
        ]
        solved = self.work.sheet.outputs(block, labels)
        self.size, self.forces = len(equations), solved[len(order) :]
        self._scaled = dict(zip(order, solved, strict=False))

    def deflection(self, node: Node) -> Expr:
        unknown = self.unknown(node)
        return self._unit * self._scaled.get(unknown, S.Zero) if unknown else S.Zero

    def equation_at(self, node: Node) -> Line:
        """For people."""
        terms = self._entries[node].items()
        left = Add(
            *(
                Add(*(f * Rational(c.numerator, c.denominator) for f, c in e.items())) * self._scaled[n]
                for n, e in terms
            )
        )
        right, named = self.force(node), self.work.sheet.definitions
        return Line(
            left,
            right.xreplace({s: named[s] for s in right.free_symbols if s.name == "lever" and s in named}),
        )

"""A section of strips: any connected plates, with the axes and freedoms of its nodes."""

import itertools
from collections import defaultdict
from collections.abc import Iterable

import sympy
from sympy import Abs, Add, S

from symstat.calculus.algebra import exact
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.nodes import Gap
from symstat.structures.folded_plate.keys import FoldedPlateKeys
from symstat.structures.folded_plate.midline import Midline, Vector, dot, left_of


def reached(pairs: Iterable[tuple[int, int]]) -> list[int]:
    """The nodes that are connected to node 0, nearest first."""
    beside = defaultdict[int, list[int]](list)
    for j, k in pairs:
        beside[j].append(k)
        beside[k].append(j)
    found, seen = [0], {0}
    for j in found:
        found += [k for k in beside[j] if k not in seen]
        seen.update(beside[j])
    return found


class Section(Midline):
    def __init__(self, spec: FoldedPlateKeys, work: Workspace) -> None:
        super().__init__(spec, work, 1)
        let = work.sheet.let
        self.length, self.E = work.positive("length", spec.length), work.positive("E", spec.E)
        self.nu = let("nu", work.poisson(spec.nu))
        self.h = [let(f"b{i}", h) for i, h in enumerate(self.h, 1)]
        self.points = self.walked(let) if spec.tables else self.points
        self.area = let("A", dot(self.h, self.t))
        #: For each plate, C and K.
        self.stiffness = [
            (
                let(f"C{i}", self.E * t / (1 - self.nu**2)),
                let(f"K{i}", self.E * t**3 / (12 * (1 - self.nu**2))),
            )
            for i, t in enumerate(self.t, 1)
        ]
        #: The plates at each node.
        self.meeting = [[i for i, pair in enumerate(self.ends) if j in pair] for j in range(len(self.points))]
        #: The nodes in an order that keeps the band of the equations narrow.
        self.order = self._connected()[::-1]
        self._require_apart()
        self._warn_of_loose_nodes()
        #: The hinged nodes that nothing holds across their plates.
        self.loose = {j for j in self.order if self.hinged and self._is_straight(j)}

    def _connected(self) -> list[int]:
        found = reached(self.ends)
        if apart := sorted(set(range(len(self.points))) - set(found)):
            raise ProblemError(
                f"the section is disconnected: no plates lead from node 1 to node {apart[0] + 1}"
            )
        return found

    def _require_apart(self) -> None:
        size = self.work.sheet.let("girth", Add(*self.h))
        for (j, first), (k, second) in itertools.combinations(enumerate(self.points), 2):
            steps = [sympy.expand_mul(a - b) for a, b in zip(first, second, strict=True)]
            is_apart = any(self.work.signs.is_positive(sign * d) for d in steps for sign in (1, -1))
            if not (is_apart or {(j, k), (k, j)} & set(self.ends)):
                self.work.require(
                    Gap(Add(*(Abs(d, evaluate=d.is_Rational) for d in steps)), 0, size),
                    "!=",
                    f"the nodes {j + 1} and {k + 1} lie at one point; to close a cell, give 'plates' as pairs of nodes",
                )

    def _warn_of_loose_nodes(self) -> None:
        if any(self.work.missing(c) for point in self.points for c in point):
            return
        places = [complex(*map(self.work.trial, point)) for point in self.points]
        for (i, (start, end)), (j, place) in itertools.product(enumerate(self.ends), enumerate(places)):
            share = (place - places[start]) / (places[end] - places[start])
            if j not in (start, end) and 0 < share.real < 1 and abs(share.imag) < 1e-9:
                self.work.warn(
                    f"node {j + 1} lies on plate {i + 1} but is not joined to it; to join them, split the plate there"
                )

    def axis(self, j: int) -> Vector:
        """A node moves along its first plate and across it. In y and z, bending and stretching would drown each other."""
        return self.e[self.meeting[j][0]]

    def turn(self, i: int, j: int) -> Vector:
        """The cosine and the sine of the angle from a node's axis to one of its plates."""
        if i == self.meeting[j][0]:
            return S.One, S.Zero
        cosine, sine = (exact.tidy(dot(self.e[i], e)) for e in (self.axis(j), left_of(self.axis(j))))
        let, label = self.work.sheet.let, f"{i + 1}_{j + 1}"
        return let(f"cos{label}", cosine), sine if sine.is_Rational else let(f"sin{label}", Gap(sine, 0, 1))

    def _is_straight(self, j: int) -> bool:
        bend = Add(*(self.turn(i, j)[1] ** 2 for i in self.meeting[j]))
        sign = self.work.sign(bend)
        is_straight = self.work.vanishes(bend) if sign is None else sign == 0
        message = f"the derivation needs the plates at node {j + 1} {'in' if is_straight else 'out of'} line"
        self.work.require(bend, "==" if is_straight else "!=", f"{message}; solve again with these values")
        return is_straight

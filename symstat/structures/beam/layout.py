"""Where a beam is cut, and what holds it there."""

import itertools
from collections.abc import Sequence
from typing import Any

import sympy
from sympy import Expr, S

from symstat.calculus import exact
from symstat.calculus.joints import Freedom, Restraint
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.nodes import Gap
from symstat.structures.base import item_names
from symstat.structures.beam.keys import BeamKeys, Properties, Support
from symstat.structures.beam.theory import DEFLECTION, ROTATION

MECHANISM = "the beam is a mechanism: it can move without straining itself or a spring"


class Layout:
    def __init__(self, spec: BeamKeys, work: Workspace) -> None:
        self.work, self.length = work, work.positive("length", spec.length)
        self.names = item_names("supports", [support.name for support in spec.supports])
        standing = [self.on_beam(f"supports[{i}].at", s.at) for i, s in enumerate(spec.supports, 1)]
        hinged = [self.on_beam(f"hinges[{i}]", at) for i, at in enumerate(spec.hinges, 1)]
        ranges = [
            work.stretch(f"segments[{i}].x", s.x, S.Zero, self.length) for i, s in enumerate(spec.segments, 1)
        ]
        self.nodes, places = work.order([*standing, *hinged, *itertools.chain(*ranges)], S.Zero, self.length)
        #: The node of each support, in the order of the file.
        self.support_nodes = places[: len(standing)]
        self.supports = dict(zip(self.support_nodes, spec.supports, strict=True))
        self.hinges = sorted(set(places[len(standing) :][: len(hinged)]))
        limits = places[len(standing) + len(hinged) :]
        #: For each piece, the tables that apply to it; the later ones win.
        self.tables: list[list[Properties]] = [
            [
                spec,
                *(
                    s
                    for s, low, high in zip(spec.segments, limits[::2], limits[1::2], strict=True)
                    if low <= i < high
                ),
            ]
            for i in range(len(self.nodes) - 1)
        ]
        self._check(spec.supports)

    def on_beam(self, key: str, position: Expr) -> Expr:
        return self.work.within(key, position, S.Zero, self.length)

    def apart(self, a: Expr, b: Expr, message: str) -> None:
        if not (self.work.signs.is_positive(a - b) or self.work.signs.is_positive(b - a)):
            self.work.require(Gap(a, b, self.length), "!=", message)

    def _check(self, supports: Sequence[Support]) -> None:
        for before, after in itertools.pairwise(sorted(self.support_nodes)):
            message = f"supports: two stand at the position {self.nodes[after]}; give one to a position"
            self.work.require(Gap(self.nodes[after], self.nodes[before], self.length), ">", message)
        for before, after in itertools.pairwise([0, *self.hinges, len(self.nodes) - 1]):
            message = "hinges: a hinge must lie inside the beam, and apart from the others"
            self.work.require(Gap(self.nodes[after], self.nodes[before], self.length), ">", message)
        for i, support in enumerate(supports, 1):
            self.work.nonnegative(f"supports[{i}].k", support.k)
            self.work.nonnegative(f"supports[{i}].kr", support.kr)
            if (
                support.type == "spring"
                and support.k == support.kr == 0
                and not support.model_fields_set & {"k", "kr"}
            ):
                raise ProblemError(f"supports[{i}]: a spring needs 'k' or 'kr'")
            if support.holds_rotation or support.kr != 0:
                self.away_from_hinges(f"supports[{i}] restrains the rotation", support.at)

    def away_from_hinges(self, what: str, position: Expr) -> None:
        for hinge in self.hinges:
            self.apart(
                position, self.nodes[hinge], f"{what} at a hinge, where it is open which side is meant"
            )

    def setting(self, piece: int, key: str) -> Any:
        return next(
            (value for table in reversed(self.tables[piece]) if (value := getattr(table, key)) is not None),
            None,
        )

    def restraints(self, node: int) -> dict[Freedom, Restraint]:
        released = node in self.hinges
        if (s := self.supports.get(node)) is None:
            return {DEFLECTION: Restraint(), ROTATION: Restraint(released=released)}
        return {
            DEFLECTION: Restraint(s.holds_deflection, s.k, s.settlement),
            ROTATION: Restraint(s.holds_rotation, s.kr, s.rotation, released),
        }

    def require_no_mechanism(self) -> None:
        """A motion without strain is straight between the hinges. Each must meet a support or a spring."""
        corners = [0, *self.hinges, len(self.nodes) - 1]
        held, sprung = [], []
        for node, support in self.supports.items():
            k = min(sum(corner <= node for corner in corners), len(corners) - 1) - 1
            start, end, at = self.nodes[corners[k]], self.nodes[corners[k + 1]], self.nodes[node]
            deflection = {k: (end - at) / (end - start), k + 1: (at - start) / (end - start)}
            rotation = {k: -S.One, k + 1: S.One}
            for row, holds, spring in (
                (deflection, support.holds_deflection, support.k),
                (rotation, support.holds_rotation, support.kr),
            ):
                held += [row] * holds
                sprung += [(spring, row)] * (not holds and spring != 0)
        motions = exact.null_space(held, len(corners))
        felt = [
            (k, [sum(v * motion.get(j, 0) for j, v in row.items()) for motion in motions])
            for k, row in sprung
        ]
        stiffness = [
            {j: sympy.Add(*(k * moved[i] * moved[j] for k, moved in felt)) for j in range(len(motions))}
            for i in range(len(motions))
        ]
        self.work.require(exact.determinant(stiffness), "!=", MECHANISM)

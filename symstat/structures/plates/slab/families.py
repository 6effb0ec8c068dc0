"""The unknown series along the edges and line supports, and the plate's response to one harmonic of each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from sympy import Add, Expr, S

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.exppoly import ExpPoly
from symstat.calculus.series.profiles import Band
from symstat.errors import VerificationError
from symstat.structures.plates.levy.levy import strip_operator
from symstat.structures.plates.slab.layout import Rail, Slab
from symstat.structures.plates.slab.shapes import Part, Shape

#: A spring of stiffness 0 gets this share of the plate's own, which no digit of the result can feel. The system holds
#: compliances 1/k, so that it stays symmetric and its harmonics can be eliminated without pivoting. A nudge would not
#: do in its place, as the system is solved in doubles and the two trials of a limit would differ by their rounding.
SLACK = S.One / 2**200
UNIT = ExpPoly.polynomial([S.One])
MEANINGS = {
    "force": "the line force, downward,",
    "moment": "the edge moment",
    "lift": "the deflection, less that of the corners,",
}


@dataclass(frozen=True, eq=False)
class Family:
    rail: Rail
    kind: Literal["force", "moment", "lift"]
    #: The spring and the beam that go with it; None where the line is held.
    k: Expr | None = None
    EI: Expr = S.Zero

    @property
    def name(self) -> str:
        letter = {"force": "f" if self.EI == 0 else "h", "moment": "m", "lift": "u"}[self.kind]
        return f"{letter}_{self.rail.label}"

    @property
    def inward(self) -> int:
        return -1 if self.rail.end and self.kind != "force" else 1

    def dual(self, slab: Slab, alpha: Expr) -> list[Expr]:
        """What it does work with, as a polynomial in the derivative across: w, the slope, or the reaction."""
        name = {"force": "w", "moment": "slope_y", "lift": "Vy"}[self.kind]
        return [self.inward * c for c in slab.plate.rigidity.across(name, alpha)[1]]

    def own(self, slab: Slab, alpha: Expr) -> Expr:
        """What its spring and beam add to the dual, for a unit of itself."""
        if self.k is None:
            return S.Zero
        stiffness = self.k + self.EI * alpha**4
        if self.kind == "lift":
            return -stiffness
        natural = slab.D / slab.plate.a ** (3 if self.kind == "force" else 1)
        return 1 / (stiffness if slab.work.signs.is_positive(self.k) else stiffness + SLACK * natural)

    def sense(self, slab: Slab, alpha: Expr, shape: Shape) -> Expr:
        rail = self.rail
        return shape.at(rail.at, self.dual(slab, alpha), None if rail.end is None else S(rail.end))


def families(slab: Slab) -> Iterator[Family]:
    for rail in slab.rails:
        edge, ends = rail.edge, slab.edges[1 - rail.axis]
        is_built_in = edge.EI != 0 and any(end.edge.type == "clamped" for end in ends)
        if rail.lifts and is_built_in:
            # As a body of its own, the beam can take an end moment that the plate's edge could not.
            yield from (Family(rail, "lift", edge.k), Family(rail, "force", S.Zero, edge.EI))
        elif rail.lifts:
            yield Family(rail, "lift", edge.k, edge.EI)
        elif rail.end is None and edge.holds_deflection:
            yield Family(rail, "force")
        elif edge.holds_deflection:
            pass
        elif edge.k != 0 and edge.EI != 0 and (is_built_in or any(end.lifts for end in ends)):
            # What holds the beam's ends does not act on the spring.
            yield from (Family(rail, "force", edge.k), Family(rail, "force", S.Zero, edge.EI))
        elif edge.k != 0 or edge.EI != 0:
            yield Family(rail, "force", edge.k, edge.EI)
        if edge.type == "clamped":
            yield Family(rail, "moment")
        elif edge.kr != 0 and not rail.is_mirror:
            yield Family(rail, "moment", edge.kr)


def edge_wave(alpha: Expr, end: int, length: Expr, amplitudes: Sequence[Expr]) -> ExpPoly:
    """(A + B alpha d) exp(-alpha d), at the distance d from an edge."""
    inward = -alpha if end else alpha
    return ExpPoly.polynomial([amplitudes[0], amplitudes[1] * inward], end * length, -inward)


def response(slab: Slab, family: Family, alpha: Expr) -> tuple[Shape, list[Expr]]:
    """Y across the primary plate under a unit harmonic, and the amplitudes of its four free solutions.

    With alpha = 0 the plate is a beam. Between two mirrors a uniform pressure then balances the force.
    """
    rail, work, plate = family.rail, slab.work, slab.plate
    length, edges = slab.lengths[1 - rail.axis], slab.edges[rail.axis]
    floats = alpha == 0 and all(edge.is_mirror for edge in edges)
    own: list[Part] = []
    if alpha == 0:
        free = [ExpPoly.polynomial([0] * n + [1]) for n in range(4)]
        own += [Part(ExpPoly.polynomial([0, 0, 0, 1 / (6 * slab.D)], rail.at), "after", rail.at)]
        own += [Part(ExpPoly.polynomial([0, 0, 0, 0, -1 / (24 * slab.D * length)]))] if floats else []
    else:
        free = [edge_wave(alpha, end, length, unit) for end in (0, 1) for unit in ((1, 0), (0, 1))]
        before, after = strip_operator(plate, alpha).response([S.Zero] * 3 + [1 / slab.D], rail.at)
        own += [
            Part(before.mapped(exact.tidy), "before", rail.at),
            Part(after.mapped(exact.tidy), "after", rail.at),
        ]
    own = own if family.kind == "force" else []
    prescribed = {"lift": "w", "moment": "My"}.get(family.kind)
    conditions = [
        (edge, name) for edge in edges for name in (("slope_y", "Vy") if edge.is_mirror else ("w", "My"))
    ]

    def states(parts: Sequence[Part]) -> list[Expr]:
        shape = Shape(work, length, parts)
        found = [shape.at(e.at, plate.rigidity.across(name, alpha)[1], S(e.end)) for e, name in conditions]
        return [*found[:3], shape.against(Band(S.Zero, length, UNIT))] if floats else found

    wanted = [S(int(edge is rail and name == prescribed)) for edge, name in conditions]
    rows = [dict(enumerate(row)) for row in zip(*(states([Part(f)]) for f in free), strict=True)]
    solved = exact.solve(rows, [[w - s for w, s in zip(wanted, states(own), strict=True)]])
    assert solved is not None
    equation = plate.equation(alpha)
    if not all(c.is_zero() for f in free for _, poly in f.under(equation) for c in poly):
        raise VerificationError(
            "the derivation fails its self-check: a harmonic does not meet the plate equation"
        )
    letters = ("A0", "B0", "A1", "B1") if alpha != 0 else ("c0", "c1", "c2", "c3")
    named = [
        work.sheet.let(f"{letter}_{family.name}", v) for letter, v in zip(letters, solved[0], strict=True)
    ]
    total = sum((f * amplitude for f, amplitude in zip(free, named, strict=True)), ExpPoly())
    return Shape(work, length, [Part(total), *own]), named


def crossing(slab: Slab, along_x: Family, along_y: Family, alpha: Expr, beta: Expr) -> Expr:
    """The work of two crossing harmonics on each other, times (alpha^2 + beta^2)^2 and over their traces.

    By Green's identity, a response has the coefficient dual(harmonic)/(D (alpha^2 + beta^2)^2) in the
    crossing harmonics. Only a lift leaves a boundary term, when its second derivative is integrated by parts.
    """

    def symbol(family: Family, own: Expr, other: Expr) -> Expr:
        dual = family.dual(slab, own)
        return family.inward * Add(*(c * (-(other**2)) ** (k // 2) for k, c in enumerate(dual)))

    both_lift = along_x.kind == along_y.kind == "lift"
    boundary = slab.plate.rigidity.derivatives("Vx")[1, 2] * (alpha**2 + beta**2) ** 2 * int(both_lift)
    return exact.tidy(symbol(along_x, alpha, beta) * symbol(along_y, beta, alpha) / slab.D + boundary)

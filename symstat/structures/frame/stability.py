"""A plane frame as the pieces and springs of a Spectrum.

Rigid members and supports tie the displacements together, and those that stay free are the freedoms.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache

from sympy import Dummy, Expr, S

from symstat.calculus.algebra.exact import Ring
from symstat.structures.beam.theory import Uniform, hamiltonian
from symstat.structures.common.spectrum import Motion, Span, Spectrum
from symstat.structures.frame import rank
from symstat.structures.frame.echelon import Echelon
from symstat.structures.frame.keys import Vector
from symstat.structures.frame.member import NOTHING, Member
from symstat.structures.frame.structure import Structure
from symstat.structures.frame.vectors import ZERO, Z, negated, unit_motion

_PROPERTIES = tuple(map(Dummy, ("EI", "GA", "N", "m", "f2")))


@dataclass
class Parts:
    """A member's share of a spectrum."""

    #: Unit vectors along it and to its left, and the displacements of its two ends along them.
    axes: tuple[Vector, Vector]
    along: list[Motion]
    across: list[Motion]
    #: Its pieces, unless it is rigid that way.
    axial: int | None = None
    bending: int | None = None
    uniform: Uniform | None = None


def _combined(terms: Iterable[tuple[Expr, Motion]]) -> Motion:
    total: defaultdict[int, Expr] = defaultdict(lambda: S.Zero)
    for factor, motion in terms:
        for k, value in motion.items():
            total[k] += factor * value
    return {k: value for k, value in total.items() if value != 0}


class FrameSpectrum(Spectrum):
    """The eigenvalue is the squared frequency if there are `masses`, and else the factor on the axial forces."""

    def __init__(
        self, structure: Structure, forces: Mapping[Member, Expr], masses: Mapping[Member | str, Expr] | None
    ) -> None:
        super().__init__(structure.work)
        self.structure = structure
        self._f2, factor = (S.Zero, self.variable) if masses is None else (self.variable, S.One)
        #: The motion of each row of the structure, and the rotation of each hinged end of a member that bends.
        self.rows: dict[int, Motion] = {}
        self._hinges: dict[tuple[Member, int], Motion] = {}
        self._number_freedoms()
        for unknown in structure.unknowns:
            if unknown.spring is not None:
                self.springs.append((unknown.spring, self._motion(unknown.column)))
        for node, mass in (masses or {}).items():
            for way in structure.translations if isinstance(node, str) else ():
                self.springs.append(
                    (-mass * self._f2, self._motion(structure.at_node(str(node), unit_motion(way))))
                )
        self.parts = {
            m: self._add(m, forces[m] * factor, (masses or {}).get(m, S.Zero)) for m in structure.members
        }

    def _number_freedoms(self) -> None:
        structure, reached = self.structure, self.structure.banded_nodes()
        ring = Ring(rank.geometry(structure))
        rigid = [u.column for u in structure.unknowns if not u.flexibility]
        rows = [{i: value for i, entry in column.items() if (value := ring(entry))} for column in rigid]
        nodes = [node for node, _ in structure.rows]
        echelon = Echelon(self.work, ring, rows, sorted(range(len(nodes)), key=lambda i: reached[nodes[i]]))
        message = "rigid members come into line or leave it; solve again with these values"
        echelon.keep_rank(message)
        for factor in echelon.critical_factors():
            self.work.require(factor, "!=", message)
        hinges = [
            (m, end)
            for m in structure.members
            if m.body.compliance.Mz != 0
            for end in (0, 1)
            if m.released[end]
        ]
        places = {i: reached[nodes[i]] for i in echelon.free} | {
            (m, end): reached[m.nodes[end]] for m, end in hinges
        }
        numbers = {key: k for k, key in enumerate(sorted(places, key=places.__getitem__))}
        self.freedoms = len(numbers)
        self._hinges = {hinge: {numbers[hinge]: S.One} for hinge in hinges}
        self.rows = {i: {numbers[i]: S.One} for i in echelon.free}
        for i, row in echelon.reduced().items():
            self.rows[i] = {numbers[k]: -ring.factored(value) for k, value in row.items()}

    def _motion(self, column: Mapping[int, Expr]) -> Motion:
        return _combined((entry, self.rows[i]) for i, entry in column.items())

    def _at_ends(self, member: Member, along: Vector) -> list[Motion]:
        sections = ((negated(along), NOTHING), (NOTHING, along))
        return [self._motion(self.structure.on_ends(member, pair)) for pair in sections]

    def _add(self, member: Member, force: Expr, mass: Expr) -> Parts:
        c, length, inertia = member.body.compliance, member.axis.length, mass * self._f2
        axes = member.axis.unit_at("N", 0), negated(member.axis.unit_at("Vy", 0))
        along, across = (self._at_ends(member, (*axis, *ZERO)) for axis in axes)
        parts = Parts(axes, along, across)
        if c.N == 0:
            self.springs.append((-inertia * length, along[0]))
        else:
            parts.axial = len(self.spans)
            self.spans.append(Span(length, [[S.Zero, c.N], [-inertia, S.Zero]], along))
        if c.Mz == 0:
            # It stays straight, so its mean displacement and its tilt say all.
            self.springs.append((-inertia * length, _combined((S.Half, end) for end in across)))
            tilt = _combined(zip((S.NegativeOne, S.One), across, strict=True))
            self.springs.append((force / length - inertia * length / 12, tilt))
            return parts
        turns = [
            self._hinges.get((member, end), own) for end, own in enumerate(self._at_ends(member, (*ZERO, *Z)))
        ]
        parts.bending, parts.uniform = (
            len(self.spans),
            Uniform(1 / c.Mz, 1 / c.Vy if c.Vy != 0 else None, N=force, m=mass),
        )
        ends = [across[0], turns[0], across[1], turns[1]]
        self.spans.append(Span(length, _matrix(parts.uniform, self._f2), ends, 1 + force * c.Vy))
        return parts


def _matrix(u: Uniform, f2: Expr) -> list[list[Expr]]:
    """Derived once in symbols, whatever the member's own values are made of."""
    values = dict(zip(_PROPERTIES, (u.EI, u.GA, u.N, u.m, f2), strict=True))
    return [[h.xreplace(values) for h in row] for row in _general(u.GA is not None)]


@cache
def _general(shears: bool) -> list[list[Expr]]:
    bending, shear, force, mass, f2 = _PROPERTIES
    return hamiltonian(Uniform(bending, shear if shears else None, N=force, m=mass), f2)

"""The conditions on a slab's unknowns. By Betti's theorem each entry is the work of one unknown on another.

Besides the series there are single unknowns: the force or a moment of a column, the deflection of a free corner, the
constant term of a cosine series, and the force, the deflection or the moment at the end of a beam.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from sympy import Add, Dummy, Expr, S

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.exppoly import ExpPoly
from symstat.calculus.rebinding import sampled
from symstat.calculus.series.profiles import Band, Profile, Spike
from symstat.formula.nodes import switched
from symstat.structures.plates.common.rectangle import Product, Rectangle
from symstat.structures.plates.slab.columns import Column, limits, point_force, profiles
from symstat.structures.plates.slab.families import SLACK, UNIT, Family, crossing, response
from symstat.structures.plates.slab.layout import Slab
from symstat.structures.plates.slab.primary import Response, loaded
from symstat.structures.plates.slab.shapes import Harmonics, Part, Shape
from symstat.structures.plates.slab.tilts import Tilts

_AT = Dummy("xi"), Dummy("eta")
_SOURCE = tuple(Dummy(name) for name in ("x1", "x2", "y1", "y2"))


@dataclass(frozen=True, eq=False)
class Mode:
    """An unknown whose deflection is a function of x times one of y."""

    name: str
    shapes: tuple[Shape, Shape]
    #: The series whose constant term it is; None for a corner or for the level of a cell.
    family: Family | None = None


@dataclass(frozen=True, eq=False)
class BeamEnd:
    """The deflection of a beam's end on a free edge. The straight line to the other end does not bend the beam."""

    name: str
    family: Family
    line: Shape
    #: What passes the beam's end force to the plate.
    link: Column


@dataclass(frozen=True, eq=False)
class EndMoment:
    """What keeps a beam level where it ends on a clamped edge."""

    name: str
    family: Family
    end: int
    #: The beam's deflection under a unit of it.
    line: Shape

    def turned_by(self, line: Shape) -> Expr:
        """The inward slope at this end."""
        return line.at(self.end * line.length, [S.Zero, S(1 - 2 * self.end)])


Single = Column | Mode | BeamEnd | EndMoment


class System:
    def __init__(self, slab: Slab, primary: Rectangle, families: Sequence[Family]) -> None:
        self.slab, self.primary, self.work = slab, primary, slab.work
        self.families = [[f for f in families if f.rail.axis == axis] for axis in (0, 1)]
        self.harmonics = [
            Harmonics(self.work, slab.lengths[axis], [e.is_mirror for e in slab.edges[1 - axis]], *names)
            for axis, names in enumerate((("i", "alpha"), ("j", "beta")))
        ]
        self.responses = {f: response(slab, f, self.harmonics[f.rail.axis].alpha) for f in families}
        self.loads: Response = loaded(primary, slab.plate.loads, self.work)
        self.modes = [*self._corners(), *self._constant_terms(families)]
        self.ends = list(self._beam_ends(families))
        #: Those whose condition holds at a point, and then the moments.
        self._points = [*slab.columns, *(end.link for end in self.ends)]
        self.columns = [*self._points, *slab.tilts.values()]
        self.tilts = Tilts(slab)
        self.moments = list(self._end_moments(families))
        self.singles: list[Single] = [*self.columns, *self.modes, *self.ends, *self.moments]
        self._unit_fields: dict[tuple[bool, ...], Expr] = {}
        self._green = {column: self._influence(column) for column in self._points}

    def _straight(self, axis: int, end: int | None) -> Shape:
        """1 at that end, and 0 at the other unless that is a mirror. Without an end, 1 throughout."""
        length = self.slab.lengths[axis]
        is_level = end is None or self.slab.edges[1 - axis][1 - end].is_mirror
        line = UNIT if is_level else ExpPoly.polynomial([0, 1 / length] if end else [1, -1 / length])
        return Shape(self.work, length, [Part(line)])

    def _corners(self) -> Iterator[Mode]:
        slab, lifted = self.slab, {f.rail for group in self.families for f in group if f.kind == "lift"}
        for first, second in itertools.product(slab.edges[1], slab.edges[0]):
            if {first, second} <= lifted:
                yield Mode(
                    f"w_{first.label}{second.label}",
                    (self._straight(0, first.end), self._straight(1, second.end)),
                )
        if all(rail.is_mirror for pair in slab.edges for rail in pair):
            yield Mode("w_mean", (self._straight(0, None), self._straight(1, None)))

    def _constant_terms(self, families: Sequence[Family]) -> Iterator[Mode]:
        for family in families:
            if all(self.harmonics[axis := family.rail.axis].mirrored):
                shapes = self._straight(axis, None), response(self.slab, family, S.Zero)[0]
                yield Mode(f"{family.name}_0", (shapes[axis], shapes[1 - axis]), family)

    def _beam_ends(self, families: Sequence[Family]) -> Iterator[BeamEnd]:
        for family in families:
            rail = family.rail
            for edge in self.slab.edges[1 - rail.axis]:
                if family.kind == "force" and family.EI != 0 and edge.lifts:
                    at, label = (
                        (rail.at, edge.at) if rail.axis else (edge.at, rail.at),
                        f"{rail.label}_{edge.label}",
                    )
                    link = Column(label, at, None, None, (point_force(at, label),))
                    yield BeamEnd(f"w_{label}", family, self._straight(rail.axis, edge.end), link)

    def _end_moments(self, families: Sequence[Family]) -> Iterator[EndMoment]:
        for family in (f for f in families if f.kind == "force" and f.EI != 0):
            length, edges = self.slab.lengths[family.rail.axis], self.slab.edges[1 - family.rail.axis]
            stiffness = family.EI + SLACK * self.slab.D * length * int(
                not self.work.signs.is_positive(family.EI)
            )
            for end in (end for end in (0, 1) if edges[end].edge.type == "clamped"):
                # The curvature falls from the end to 0 at a hinge, and stays as it is up to a mirror.
                cubic = (
                    [0, length, -S.Half]
                    if edges[1 - end].is_mirror
                    else [0, length / 3, -S.Half, 1 / (6 * length)]
                )
                inward = [c * (1 - 2 * end) ** n / stiffness for n, c in enumerate(cubic)]
                line = Shape(self.work, length, [Part(ExpPoly.polynomial(inward, end * length))])
                yield EndMoment(f"M_{family.rail.label}_{edges[end].label}", family, end, line)

    def _influence(self, column: Column) -> list[Expr]:
        """The primary plate's deflection at every column under this one. One formula serves all of a kind."""
        sheet, names = self.work.sheet, [f"w_{other.label}_{column.label}" for other in self._points]
        if not self.primary.is_plain:  # whose series checks itself at the load's position
            field = loaded(self.primary, column.force, self.work).field("w", _AT)
            return sampled(
                sheet, field, _AT, [other.at for other in self._points], names, f"G_{column.label}"
            )
        parts = [self._sampled(load, names) for load in column.force]
        return [Add(*values) for values in zip(*parts, strict=True)]

    def _sampled(self, load: Product, names: Sequence[str]) -> list[Expr]:
        kind = tuple(isinstance(profile, Spike) for profile in profiles(load))
        if kind not in self._unit_fields:
            along = [
                Spike(_SOURCE[k]) if is_narrow else Band(_SOURCE[k], _SOURCE[k + 1], UNIT)
                for k, is_narrow in zip((0, 2), kind, strict=True)
            ]
            unit = Product(S.One, along[0], along[1], "a column")
            self._unit_fields[kind] = loaded(self.primary, [unit], self.work).field("w", _AT)
        source = [at for p in profiles(load) for at in limits(p)]
        places = [(*other.at, *source) for other in self._points]
        found = sampled(self.work.sheet, self._unit_fields[kind], (*_AT, *_SOURCE), places, names, "G")
        return [switched(load.factor, value) for value in found]

    def work_on(self, loads: Sequence[Product], unknown: Family | Mode) -> Expr:
        return Add(*(load.factor * self._unit_work(profiles(load), unknown) for load in loads))

    def _unit_work(self, along: Sequence[Profile], unknown: Family | Mode) -> Expr:
        if isinstance(unknown, Mode):
            return unknown.shapes[0].against(along[0]) * unknown.shapes[1].against(along[1])
        axis, let = unknown.rail.axis, self.work.sheet.let
        across = self.responses[unknown][0].against(along[1 - axis])
        return let("c", self.harmonics[axis].against(along[axis])) * let("s", across)

    def load_term(self, unknown: Family | Mode) -> Expr:
        return self.work_on(self.slab.plate.loads, unknown)

    def parallel(self, row: Family, column: Family) -> Expr:
        """Only equal harmonics of parallel lines do work on each other."""
        harmonics = self.harmonics[row.rail.axis]
        own = row.own(self.slab, harmonics.alpha) if row is column else S.Zero
        return harmonics.length / 2 * (row.sense(self.slab, harmonics.alpha, self.responses[column][0]) + own)

    def trace(self, family: Family) -> Expr:
        """Of a crossing harmonic on the family's line: its value, or its inward slope."""
        return family.inward * self.harmonics[1 - family.rail.axis].at(
            family.rail.at, int(family.kind != "force")
        )

    def crossing(self, along_x: Family, along_y: Family) -> Expr:
        return crossing(self.slab, along_x, along_y, self.harmonics[0].alpha, self.harmonics[1].alpha)

    def crossing_coefficients(self, along_x: Family, along_y: Family) -> list[Expr]:
        """Of 1, alpha^2, beta^2 and their product."""
        alpha, beta = (h.alpha for h in self.harmonics)
        by_beta = exact.powers_of(self.crossing(along_x, along_y), beta)
        found = {(i, j): c for j, part in by_beta.items() for i, c in exact.powers_of(part, alpha).items()}
        listed = [found.pop((i, j), S.Zero) for j in (0, 2) for i in (0, 2)]
        assert not found
        return listed

    def _sensed(self, family: Family, mode: Mode) -> Expr:
        """The family's condition on a mode, still without the integral along the line."""
        across = mode.shapes[1 - family.rail.axis]
        spring = family.own(self.slab, S.Zero) * across.at(family.rail.at) if family.kind == "lift" else 0
        return family.sense(self.slab, S.Zero, across) + spring

    def with_series(self, family: Family, single: Single, as_source: bool) -> Expr:
        harmonics = self.harmonics[family.rail.axis]
        if isinstance(single, Column):
            return self.work_on(single.force if as_source else single.sensor, family)
        if isinstance(single, BeamEnd | EndMoment):
            return -harmonics.projection(single.line) if single.family is family else S.Zero
        return harmonics.projection(single.shapes[family.rail.axis]) * self._sensed(family, single)

    def between(self, row: Single, column: Single) -> Expr:
        """Without a column's own spring."""
        if isinstance(row, EndMoment):
            if isinstance(column, BeamEnd | EndMoment) and column.family is row.family:
                return row.turned_by(column.line)
            return S.Zero
        if isinstance(column, EndMoment):
            return self.between(column, row)
        if isinstance(row, BeamEnd) or isinstance(column, BeamEnd):
            pairs = ((row, column), (column, row))
            return -S(sum(isinstance(end, BeamEnd) and end.link is other for end, other in pairs))
        if isinstance(column, Column):
            return (
                self._between_columns(row, column)
                if isinstance(row, Column)
                else self.work_on(column.force, row)
            )
        if isinstance(row, Column):
            return self.work_on(row.sensor, column)
        if row.family is None:
            return self.between(column, row) if column.family else -self._strain_energy(row, column)
        axis = row.family.rail.axis
        length = self.slab.lengths[axis]
        own = row.family.own(self.slab, S.Zero) if row is column and row.family.kind != "lift" else S.Zero
        return (
            column.shapes[axis].against(Band(S.Zero, length, UNIT)) * self._sensed(row.family, column)
            + length * own
        )

    def _between_columns(self, row: Column, column: Column) -> Expr:
        if row.lever is None and column.lever is None:
            return self._green[column][self._points.index(row)]
        # The later of the two is a moment. Between two moments, this order gives both entries one series.
        if self.columns.index(row) > self.columns.index(column):
            return self.tilts.work(row, column.force)
        return self.tilts.work(column, row.sensor)

    def _strain_energy(self, first: Mode, second: Mode) -> Expr:
        """Twice the mutual energy of two bilinear modes: the plate's twist, and the springs of lifted edges."""
        plate, slope = self.slab.plate, [S.Zero, S.One]
        twists = [shape.at(S.Zero, slope) for mode in (first, second) for shape in mode.shapes]
        energy = 4 * plate.rigidity.Dxy * plate.a * plate.b * twists[0] * twists[1] * twists[2] * twists[3]
        for family in (f for group in self.families for f in group if f.kind == "lift"):
            axis, at = family.rail.axis, family.rail.at
            along = Band(S.Zero, self.slab.lengths[axis], second.shapes[axis].parts[0].value)
            heights = first.shapes[1 - axis].at(at) * second.shapes[1 - axis].at(at)
            energy += family.k * heights * first.shapes[axis].against(along)
        return exact.tidy(energy)

    @cached_property
    def single_loads(self) -> list[Expr]:
        """What the loads add to the condition of each single unknown."""
        names, places = [f"w0_{c.label}" for c in self._points], [c.at for c in self._points]
        at_columns = (
            sampled(self.work.sheet, self.loads.field("w", _AT), _AT, places, names, "w0") if places else []
        )
        return [
            *at_columns,
            *(self.tilts.work(tilt, self.slab.plate.loads) for tilt in self.slab.tilts.values()),
            *map(self.load_term, self.modes),
            *[S.Zero] * (len(self.ends) + len(self.moments)),
        ]

    def compliance(self, single: Single) -> Expr:
        if not isinstance(single, Column) or single.k is None:
            return S.Zero
        is_stiff = self.work.signs.is_positive(single.k)
        return 1 / (single.k if is_stiff else single.k + SLACK / self.natural_size(single))

    def natural_size(self, single: Single) -> Expr:
        """Of its own entry, which may happen to be zero."""
        if isinstance(single, EndMoment):
            return S.Zero
        if isinstance(single, Column) and single.lever is not None:
            return 1 / (10 * self.slab.D)
        flexibility = self.slab.plate.a * self.slab.plate.b / (100 * self.slab.D)
        if isinstance(single, Mode) and single.family:
            length = self.slab.lengths[single.family.rail.axis]
            return {"force": flexibility * length**2, "moment": flexibility, "lift": 1 / flexibility}[
                single.family.kind
            ]
        return flexibility if isinstance(single, Column) else 1 / flexibility

    def column_loads(self, forces: Sequence[Expr]) -> Response:
        """The primary plate under the columns, whose forces are upward."""
        pairs = zip(self.columns, forces, strict=True)
        loads = [replace(load, factor=-force * load.factor) for c, force in pairs for load in c.force]
        return loaded(self.primary, loads, self.work)

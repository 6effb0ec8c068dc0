"""A circular plate as its method sees it: rims, rings, and loads split into harmonics."""

import itertools
from dataclasses import dataclass, field

import sympy
from sympy import Add, Expr, Rational, S, Symbol

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.exppoly import recognise
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.nodes import Gap
from symstat.structures.plates.circular import keys
from symstat.structures.plates.common.keys import Edge, Point, Temperature
from symstat.structures.plates.common.rectangle import (
    free_curvature,
    isotropic_stiffness,
    refuse_anisotropy,
    warn_of_idle_springs,
)

r, theta = Symbol("r"), Symbol("theta")
SIGNS = (
    "r and theta are polar coordinates about the centre. w and loads point down, and moments are positive when "
    "they stretch the underside. A reaction is the total upward force of its ring."
)
MEANINGS = {
    "w": "deflection, downward",
    "slope_r": "slope dw/dr",
    "Mr": "radial bending moment per length",
    "Mt": "tangential bending moment per length",
    "Mrt": "twisting moment per length",
    "Qr": "shear force per length, on a circle",
    "Qt": "shear force per length, on a radius",
    "Vr": "Kirchhoff's edge force per length, on a circle",
}
MAX_HARMONIC = 100
#: A point load keeps this share of its radius away from rims and rings, as its series ends ever later there.
CLEARANCE = Rational(1, 1000)


@dataclass(frozen=True)
class Rim:
    name: str
    at: Expr
    edge: Edge
    #: 1 if the plate lies inside it, else -1.
    outward: int


@dataclass(frozen=True)
class Spread:
    """factor r^exponent per area."""

    factor: Expr
    exponent: Expr
    start: Expr
    end: Expr


@dataclass
class Loading:
    """The loads that run as one cos(n theta) or sin(n theta)."""

    spreads: list[Spread] = field(default_factory=list)
    #: The radius, and 2 pi times that radius times the load per length.
    rings: list[tuple[Expr, Expr]] = field(default_factory=list)
    moments: dict[str, Expr] = field(default_factory=dict)


@dataclass(frozen=True)
class Force:
    value: Expr
    radius: Expr
    angle: Expr


class Disc:
    def __init__(self, spec: keys.CircleKeys, work: Workspace) -> None:
        refuse_anisotropy(spec.foundation, spec.orthotropic)
        self.work, self.radius = work, work.positive("radius", spec.radius)
        self.D, self.nu = isotropic_stiffness(work, spec.D, spec.E, spec.thickness, spec.nu)
        self.hole = spec.inner_radius or S.Zero
        self.rims = [Rim("outer", self.radius, spec.edges.outer, 1)]
        if not self.is_solid:
            work.positive("inner_radius", self.hole)
            work.require(self.gap(self.radius, self.hole), ">", "inner_radius must be less than the radius")
            self.rims.append(Rim("inner", self.hole, spec.edges.inner, -1))
        elif "inner" in spec.edges.model_fields_set:
            raise ProblemError("edges.inner: a plate without an 'inner_radius' has no inner edge")
        self.supports = spec.supports
        self._check_supports()
        self.curvature = S.Zero
        #: By the wave number and the phase: the loads run as cos(n theta - phase).
        self.loadings: dict[tuple[int, Expr], Loading] = {(0, S.Zero): Loading()}
        self.forces: list[Force] = []
        for i, load in enumerate(spec.loads, 1):
            if isinstance(load, Temperature):
                self.curvature += free_curvature(f"loads[{i}]", load, spec.thickness)
            elif isinstance(load, Point):
                self._add_force(f"loads[{i}]", load)
            else:
                self._add_harmonics(f"loads[{i}]", load)
        if self.forces or any(n == 1 for n, _ in self.loadings):
            self._check_tipping()
        moments = self.loadings[0, S.Zero].moments
        moments |= {rim.name: moments.get(rim.name, S.Zero) + self.thermal_moment for rim in self.rims}

    @property
    def is_solid(self) -> bool:
        return bool(self.hole == 0)

    @property
    def thermal_moment(self) -> Expr:
        return self.D * (1 + self.nu) * self.curvature

    @property
    def boundaries(self) -> list[Expr]:
        return [*(rim.at for rim in self.rims), *(support.at for support in self.supports if support.at != 0)]

    def gap(self, a: Expr, b: Expr) -> Expr:
        return Gap(a, b, self.radius)

    def _within(self, key: str, at: Expr) -> Expr:
        return self.work.within(key, at, self.hole, self.radius, self.radius)

    def _check_supports(self) -> None:
        work = self.work
        for rim in self.rims:
            warn_of_idle_springs(f"edges.{rim.name}", rim.edge, self.work)
        held = [(f"edges.{rim.name}", rim.at, rim.edge) for rim in self.rims]
        for i, support in enumerate(self.supports, 1):
            self._within(f"supports[{i}].at", support.at)
            if support.at != 0 or support.type != "pinned" or support.kr != 0:
                message = (
                    "a ring needs a radius; at the centre all but a plain pin, with at = 0, is unsupported"
                )
                work.require(support.at, ">", f"supports[{i}]: {message}")
            held.append((f"supports[{i}]", support.at, support))
        for key, _, edge in held:
            if edge.EI != 0 or edge.GJ != 0 or edge.type == "beam":
                raise ProblemError(f"{key}: a ring beam is unsupported")
            work.nonnegative(f"{key}.k", edge.k)
            work.nonnegative(f"{key}.kr", edge.kr)
        for (key, at, edge), (other_key, other_at, other) in itertools.combinations(held, 2):
            if (edge.holds_deflection and other.holds_deflection) or (edge.holds_slope and other.holds_slope):
                work.require(self.gap(at, other_at), "!=", f"{key} and {other_key} hold the same ring twice")
        if not any(edge.holds_deflection for _, _, edge in held):
            springs = Add(*(edge.k for _, _, edge in held))
            work.require(springs, ">", "the plate is a mechanism: nothing holds its deflection")

    def _check_tipping(self) -> None:
        """A pin at the centre carries the loads that have no moment about it, and no others."""
        rings = [*(rim.edge for rim in self.rims), *(ring for ring in self.supports if ring.at != 0)]
        if not any(ring.holds_deflection or ring.holds_slope for ring in rings):
            springs = Add(*(ring.k + ring.kr for ring in rings))
            self.work.require(springs, ">", "the plate is a mechanism: it can tip about its centre")

    def _add_force(self, key: str, load: Point) -> None:
        at = self._within(f"{key}.at", load.at[0])
        if at == 0:
            self.loadings[0, S.Zero].rings.append((at, load.value))
            return
        for boundary in self.boundaries:
            self.work.require(
                (at - boundary) ** 2 - (CLEARANCE * boundary) ** 2,
                ">=",
                f"{key}: a point load on a rim or a ring support, or within {CLEARANCE} of its radius, is unsupported",
            )
        self.forces.append(Force(load.value, at, load.at[1]))

    def _add_harmonics(self, key: str, load: keys.Distributed | keys.RingLoad | keys.Moment) -> None:
        if isinstance(load, keys.Distributed):
            start, end = self.work.stretch(f"{key}.r", load.r, self.hole, self.radius)
            for shape, factor in _by_radius(load.value, f"{key}.value"):
                if self.is_solid and not self.work.signs.is_positive(start):
                    message = (
                        f"{key}.value: a load that grows like 1/r^2 or faster at the centre is unsupported"
                    )
                    self.work.require(shape + 2, ">", message)
                for loading, amplitude in self._split(factor, key):
                    loading.spreads.append(Spread(amplitude, shape, start, end))
        elif isinstance(load, keys.RingLoad):
            at = self._within(f"{key}.r", load.r)
            for loading, amplitude in self._split(load.value.xreplace({r: at}), key):
                loading.rings.append((at, 2 * S.Pi * at * amplitude))
        else:
            if not (rims := [rim for rim in self.rims if rim.name == load.edge]):
                raise ProblemError(f"{key}.edge: a plate without an 'inner_radius' has no inner edge")
            for loading, amplitude in self._split(load.value.xreplace({r: rims[0].at}), key):
                loading.moments[load.edge] = loading.moments.get(load.edge, S.Zero) + amplitude

    def _split(self, value: Expr, key: str) -> list[tuple[Loading, Expr]]:
        parts = []
        for wave, (first, *higher) in recognise(value, theta, f"{key}.value"):
            n = self.work.whole("the wave number", wave.frequency)
            if higher or wave.rate != 0 or n is None or abs(n) > MAX_HARMONIC:
                raise ProblemError(
                    f"{key}.value: this is unsupported; theta may only appear in cos(n theta) and sin(n theta), "
                    f"with a whole number n up to {MAX_HARMONIC}"
                )
            for phase, amplitude in ((S.Zero, first.re), (S.Pi / 2, -sympy.sign(n) * first.im)):
                if amplitude != 0:
                    parts.append((self.loadings.setdefault((abs(n), phase), Loading()), amplitude))
        return parts


def _by_radius(value: Expr, key: str) -> list[tuple[Expr, Expr]]:
    """The exponents of r, each with its factor."""
    found: dict[Expr, Expr] = {}
    for term in Add.make_args(sympy.expand(value, power_exp=False, log=False)):
        factor, shape = term.as_independent(r, as_Add=False)
        shape = shape or S.One  # SymPy splits 0 into 0 and 0
        exponent = sympy.expand(sympy.powsimp(exact.tidy(r * shape.diff(r) / shape)))
        if exponent.has(r, theta):
            raise ProblemError(f"{key}: '{shape}' is unsupported; it takes sums of powers of r")
        found[exponent] = found.get(exponent, S.Zero) + factor * shape.xreplace({r: S.One})
    return [(exponent, factor) for exponent, factor in found.items() if factor != 0]

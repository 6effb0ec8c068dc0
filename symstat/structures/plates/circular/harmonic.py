"""One harmonic W(r) cos(n theta) of a circular plate.

Loads and the reactions of rings act on an endless plate. The waves of the rims then meet their conditions.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sympy import Add, Expr, S

from symstat.calculus.algebra import exact
from symstat.errors import VerificationError
from symstat.formula.nodes import If, KnownZero, when
from symstat.structures.plates.circular.disc import Disc, Loading, Spread
from symstat.structures.plates.circular.radial import Power, Radial

#: Past this many terms in one constant, the constants stay a linear system.
_READABLE = 80
#: The quantities that run as sin(n theta) where w runs as cos(n theta).
TURNED = ("Mrt", "Qt")


@dataclass(frozen=True)
class Zone:
    """A part of the deflection that holds from one radius to another. None is no limit."""

    shape: Radial
    start: Expr | None = None
    end: Expr | None = None


@dataclass(frozen=True)
class Side:
    """Where a state is taken: at a radius, or just off the plate beyond its outer (1) or inner (-1) rim."""

    at: Expr
    off: int = 0


def state(disc: Disc, name: str, n: Expr, w: Radial) -> Radial:
    """A quantity's amplitude, by its definition."""
    D, nu, slope = disc.D, disc.nu, w.derivative()
    if name in ("w", "slope_r"):
        return w if name == "w" else slope
    radial, hoop = slope.derivative(), slope.raised(-1) + w.raised(-2) * -(n**2)
    twist = w.raised(-1).derivative() * (D * (1 - nu) * n)
    shear = (radial + hoop).derivative() * -D
    states: dict[str, Radial] = {
        "laplacian": radial + hoop,
        "Mr": (radial + hoop * nu) * -D,
        "Mt": (hoop + radial * nu) * -D,
        "Mrt": twist,
        "Qr": shear,
        "Qt": (radial + hoop).raised(-1) * (D * n),
        "Vr": shear + twist.raised(-1) * n,
    }
    return states[name].mapped(exact.tidy)


def ring_kernel(n: Expr) -> dict[tuple[int, int], Expr]:
    """The n-th cosine coefficient of rho^2 log(rho), for two points at the radii a < b, doubled for n = 0.

    It is (a/b)^n times the sum of factor a^(2 - k) b^k log(b)^j, by (k, j). That follows from
    rho^2 = a^2 + b^2 - 2 a b cos(t) and log(rho) = log(b) - the sum of (a/b)^m cos(m t)/m.
    """
    found: dict[tuple[int, int], Expr] = {}
    for shift, factor, k in ((0, 1, 0), (0, 1, 2), (1, -1, 1), (-1, -1, 1)):
        m = abs(n + shift) if n.is_number else n + shift
        key = (k - int(m - n), int(m == 0))
        found[key] = found.get(key, S.Zero) + factor * (S(2) if m == 0 else -1 / m)
    return found


class RadialHarmonic:
    """The wave number n is a whole number, or the index of a series from 2 on."""

    def __init__(self, disc: Disc, n: Expr) -> None:
        self.disc, self.n, self.work = disc, n, disc.work
        self._scale = 1 / (16 * S.Pi * disc.D)
        #: The shape of each unknown: the waves of the rims, and then the forces and moments of the rings.
        self.shapes = [[Zone(wave)] for rim in disc.rims for wave in self._waves(rim.at, rim.outward)]
        self.restraints: list[tuple[int, str, bool, Expr]] = []
        for i, ring in enumerate(disc.supports):
            if ring.at == 0 and n != 0:  # only the mean moves the centre
                continue
            for name, held, spring in (
                ("w", ring.holds_deflection, ring.k),
                ("slope_r", ring.holds_slope, ring.kr),
            ):
                if held or spring != 0:
                    self.restraints.append((i, name, held, spring))
                    self.shapes.append(self.ring(ring.at, S.One, couple=name == "slope_r"))
        if not all(self._load_of(zone.shape).is_zero() for zones in self.shapes for zone in zones):
            raise VerificationError("the derivation fails its self-check: a wave is not biharmonic")

    def _term(self, sign: int, base: Expr, exponent: int, logs: int = 0) -> Radial:
        """(r/base)^(sign n) r^exponent log(r/radius)^logs"""
        n, unit = sign * self.n, self.disc.radius
        if n.is_number:
            return Radial(unit, [(Power(n + exponent, logs), base**-n)])
        return Radial(unit, [(Power(S(exponent), logs, base, n), S.One)])

    def _waves(self, at: Expr, outward: int) -> list[Radial]:
        """Where an exponent of the inner rim repeats one of the outer, it takes a logarithm."""
        repeats = [outward < 0 and k - 2 * self.n in (0, 2) for k in (0, 2)]
        return [self._term(outward, at, k, int(log)) * at**-k for k, log in zip((0, 2), repeats, strict=True)]

    def _load_of(self, w: Radial) -> Radial:
        return state(self.disc, "laplacian", self.n, state(self.disc, "laplacian", self.n, w * self.disc.D))

    def _kernel(self, base: Expr, outside: bool) -> list[tuple[Radial, Radial]]:
        """The deflection on one side of a unit ring load, as products of a function of r and one of its radius."""
        pairs = []
        for (k, logs), factor in ring_kernel(self.n).items():
            larger, smaller = self._term(-1, base, k, logs), self._term(1, base, 2 - k)
            field, source = (larger, smaller) if outside else (smaller, larger)
            pairs.append((field * (factor * self._scale), source))
        return pairs

    def ring(self, at: Expr, total: Expr, couple: bool = False) -> list[Zone]:
        """Under a ring load of total/(2 pi at) per length, or under such a moment, which works on the slope."""

        def side(outside: bool) -> Radial:
            parts = (
                field * (total * (source.derivative() if couple else source).at(at))
                for field, source in self._kernel(S.One if self.n.is_number else at, outside)
            )
            return sum(parts, Radial(self.disc.radius))

        return [Zone(side(True), at)] + ([Zone(side(False), None, at)] if at != 0 else [])

    def _spread(self, load: Spread) -> list[Zone]:
        """The ring loads from the start to the end, integrated."""
        disc, none = self.disc, Radial(self.disc.radius)
        exponent = load.exponent if load.exponent.is_number else load.exponent + self.work.nudge()
        before, within, after = none, none, none
        for outside in (False, True):
            for field, source in self._kernel(S.One, outside):
                integral = source.raised(exponent + 1).antiderivative() * (2 * S.Pi * load.factor)
                running = sum((field.raised(p.exponent, p.logs) * c for p, c in integral), none)
                first, last = (self._limit(integral, at, outside) for at in (load.start, load.end))
                if outside:
                    within, after = within + running + field * -first, after + field * (last - first)
                else:
                    within, before = within + field * last + running * -1, before + field * (last - first)
        if not (self._load_of(within) + Radial(disc.radius, [(Power(exponent), -load.factor)])).is_zero():
            raise VerificationError("the derivation fails its self-check: a particular solution is off")
        start, end = (
            None if load.start == disc.hole else load.start,
            None if load.end == disc.radius else load.end,
        )
        zones = [Zone(within, start, end)]
        zones += [Zone(before, None, start)] if start is not None else []
        return zones + ([Zone(after, end)] if end is not None else [])

    def _limit(self, integral: Radial, at: Expr, outside: bool) -> Expr:
        if at == 0:
            return S.Zero
        return integral.at(at, outside and self.disc.is_solid and not self.work.signs.is_positive(at))

    def endless(self, loading: Loading) -> list[Zone]:
        rings = [zone for at, total in loading.rings for zone in self.ring(at, total)]
        return [*rings, *(zone for load in loading.spreads for zone in self._spread(load))]

    def _beyond(self, side: Side, at: Expr) -> Expr:
        disc = self.disc
        if side.off or side.at == at:
            return S(int(side.off >= 0))
        if (side.at - at).is_number:
            return S(int(bool(side.at - at > 0)))
        return self.work.beyond(side.at, at, disc.hole, disc.radius)

    def value(self, name: str, zones: Sequence[Zone], side: Side, may_vanish: bool = False) -> Expr:
        regions: dict[Expr, Radial] = {}
        for zone in zones:
            holds = S.One if zone.start is None else self._beyond(side, zone.start)
            holds *= S.One if zone.end is None else 1 - self._beyond(side, zone.end)
            regions[holds] = regions[holds] + zone.shape if holds in regions else zone.shape
        return Add(
            *(
                when(holds, state(self.disc, name, self.n, shape).at(side.at, may_vanish))
                for holds, shape in regions.items()
                if holds != 0
            )
        )

    def _residuals(self, zones: Sequence[Zone]) -> list[Expr]:
        """What a shape adds to each condition of the rims and of the rings."""
        found = []
        for rim in self.disc.rims:
            w, slope, moment, shear = (
                self.value(name, zones, Side(rim.at, rim.outward)) for name in ("w", "slope_r", "Mr", "Vr")
            )
            found.append(w if rim.edge.holds_deflection else rim.outward * shear + rim.edge.k * w)
            found.append(slope if rim.edge.holds_slope else moment - rim.outward * rim.edge.kr * slope)
        for i, name, held, spring in self.restraints:
            at = self.disc.supports[i].at
            moved = self.value(name, zones, Side(at), may_vanish=at == 0)
            found.append(moved * (1 if held else 2 * S.Pi * at * spring))
        return found

    def system(
        self, shapes: Sequence[Sequence[Zone]], endless: Sequence[Zone], moments: Mapping[str, Expr]
    ) -> tuple[list[dict[int, Expr]], list[Expr]]:
        """The rows and the right side of the conditions on the factors of the shapes."""
        columns = [self._residuals(zones) for zones in shapes]
        first_ring = 2 * len(self.disc.rims)
        for k, (_, _, held, _) in enumerate(self.restraints, first_ring):
            columns[k][k] += int(not held)
        rows = [dict(enumerate(row)) for row in zip(*columns, strict=True)]
        right = [-value for value in self._residuals(endless)]
        for k, rim in enumerate(self.disc.rims):
            right[2 * k + 1] += S.Zero if rim.edge.holds_slope else moments.get(rim.name, S.Zero)
        return rows, right

    def solve(self, endless: Sequence[Zone], moments: Mapping[str, Expr]) -> list[Expr]:
        """The factor of each unknown shape."""
        rows, right = self.system(self.shapes, endless, moments)
        names = [f"C_{k + 1}" for k in range(len(rows))]
        if all(value == 0 for value in right):
            return right
        try:
            if solved := len(rows) <= (4 if self.n.is_number else 2) and exact.solve(
                rows, [right], _READABLE
            ):
                if len(rows) == 2 and self.n.is_number:
                    return solved[0]
                return [self.work.sheet.let(name, c) for name, c in zip(names, solved[0], strict=True)]
        except exact.TooLarge:
            pass
        return list(self.work.sheet.solve(rows, [right], names)[0])

    def regular(self, constants: Sequence[Expr]) -> list[Zone]:
        return [
            Zone(zone.shape * c, zone.start, zone.end)
            for c, zones in zip(constants, self.shapes, strict=True)
            for zone in zones
        ]

    def ring_force(self, constants: Sequence[Expr], support: int) -> Expr:
        """Upward."""
        own = zip(self.restraints, constants[2 * len(self.disc.rims) :], strict=True)
        return -Add(*(c for (i, name, _, _), c in own if (i, name) == (support, "w")))


def unless_zero(factor: Expr, value: Expr) -> Expr:
    """A load of zero contributes nothing, even where its response is singular."""
    return If(KnownZero(factor), S.Zero, value)

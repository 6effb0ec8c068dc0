"""kind = "circular-plate": a solid or annular Kirchhoff plate on rims and rings."""

import itertools
from dataclasses import dataclass

from sympy import Add, Dummy, Expr, Rational, S

from symstat.calculus.algebra import exact
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.model import Coordinate, Line, Quantity, Step
from symstat.structures.common.base import Derivation, item_names, load_symbols
from symstat.structures.common.sketch import Numbers, Sketch
from symstat.structures.plates.circular import steps
from symstat.structures.plates.circular.disc import MEANINGS, SIGNS, Disc, Rim, r, theta
from symstat.structures.plates.circular.drawing import plan
from symstat.structures.plates.circular.harmonic import RadialHarmonic, Side, Zone
from symstat.structures.plates.circular.keys import CircleKeys
from symstat.structures.plates.circular.point_load import PointLoad, angular
from symstat.structures.plates.circular.radial import Power, Radial
from symstat.structures.plates.circular.web import RadialWeb
from symstat.structures.plates.common.keys import Temperature
from symstat.structures.plates.common.moments import PRINCIPAL, principal_moment


@dataclass(frozen=True)
class Part:
    """The response to the loads that run as cos(n theta - phase)."""

    harmonic: RadialHarmonic
    phase: Expr
    constants: list[Expr]
    zones: list[Zone]


class CircularPlateDerivation(Derivation):
    keys = CircleKeys
    coordinates = ("r", "theta")
    signs = SIGNS

    @classmethod
    def derive(cls, spec: CircleKeys, work: Workspace) -> Derivation:
        return RadialWeb(spec, work) if spec.method else cls(spec, work)

    def __init__(self, spec: CircleKeys, work: Workspace) -> None:
        self.work, self.spec = work, spec
        self.disc = disc = Disc(spec, work)
        self._rings = item_names("supports", [support.name for support in spec.supports])
        if taken := {"outer", "inner"} & self._rings.keys():
            raise ProblemError(f"supports: the name '{taken.pop()}' belongs to a rim")
        wanted = {n for n, _ in disc.loadings} | ({1} if disc.forces else set())
        harmonics = {n: RadialHarmonic(disc, S(n)) for n in wanted}
        self._responses = []
        for (n, phase), loading in disc.loadings.items():
            endless = harmonics[n].endless(loading)
            constants = harmonics[n].solve(endless, loading.moments)
            self._responses.append(
                Part(harmonics[n], phase, constants, endless + harmonics[n].regular(constants))
            )
        index = Dummy("m")
        series = [harmonics[0], harmonics[1], RadialHarmonic(disc, index + 1)] if disc.forces else []
        self.forces = [PointLoad(disc, force, series, index) for force in disc.forces]
        rings = [*(rim.name for rim in disc.rims), *list(self._rings)[: len(spec.supports)]]
        self.names = [*MEANINGS, *(f"reaction.{name}.force" for name in rings)]
        values = [load.difference if isinstance(load, Temperature) else load.value for load in spec.loads]
        self.loads = load_symbols(values, [r, theta, *disc.boundaries])
        self._check(rings)

    def field(self, name: str, side: Side, shown: bool = False) -> Expr:
        may_vanish = self.disc.is_solid and side.at in (r, 0)
        terms = []
        for part in self._responses:
            amplitude = part.harmonic.value(name, part.zones, side, may_vanish and not shown)
            if shown and amplitude.is_polynomial(r) and amplitude.count_ops() < 200:
                amplitude = exact.tidy(amplitude, first=[self.disc.radius])
            terms.append(amplitude * angular(name, part.harmonic.n * theta - part.phase))
        terms += [force.field(name, side, may_vanish and not shown, shown) for force in self.forces]
        return Add(*terms) - (self.disc.thermal_moment if name in ("Mr", "Mt") else 0)

    def _reaction(self, ring: str) -> Expr | None:
        """Only the mean harmonic has a resultant."""
        mean = self._responses[0]
        constants = [mean.constants, *(force.constants[0] for force in self.forces)]
        if ring in self._rings:
            return Add(*(mean.harmonic.ring_force(c, self._rings[ring]) for c in constants))
        for rim in self.disc.rims:
            if rim.name == ring and not rim.edge.holds_deflection and rim.edge.k == 0:
                return S.Zero
            if rim.name == ring:
                zones = list(mean.zones)
                for force in self.forces:
                    zones += force.endless[0] + mean.harmonic.regular(force.constants[0])
                shear = mean.harmonic.value("Vr", zones, Side(rim.at, rim.outward))
                return exact.tidy(-2 * S.Pi * rim.outward * rim.at * shear)
        return None

    def quantity(self, name: str) -> Quantity | None:
        disc = self.disc
        if name in PRINCIPAL:
            return principal_moment(name, [self.quantity(part) for part in ("Mr", "Mt", "Mrt")])
        if name in MEANINGS:
            area = [Coordinate(r, disc.hole, disc.radius)]
            if len(self._responses) > 1 or self.forces:
                area.append(Coordinate(theta, S.Zero, 2 * S.Pi, bounded=False))
            return Quantity(
                MEANINGS[name],
                self.field(name, Side(r)),
                tuple(area),
                shown=lambda _: self.field(name, Side(r), shown=True),
                estimated=bool(self.forces),
            )
        match name.split("."):
            case ["reaction", ring, "force"] if (force := self._reaction(ring)) is not None:
                return Quantity("total force of the ring, upward", force)
        return None

    def _check(self, rings: list[str]) -> None:
        disc, point = self.disc, {theta: Rational(389, 1009)}
        for rim in disc.rims:
            self._check_rim(rim, point)
        for i, ring in enumerate(disc.supports, 1):
            for name, held in (("w", ring.holds_deflection), ("slope_r", ring.holds_slope)):
                if held:
                    self.work.verify(f"{name} on supports[{i}]", (self.field(name, Side(ring.at)), point))
        mean = disc.loadings[0, S.Zero]
        applied = [*(total for _, total in mean.rings), *(force.value for force in disc.forces)]
        for load in mean.spreads:
            exponent = load.exponent + (0 if load.exponent.is_number else self.work.nudge())
            total = Radial(disc.radius, [(Power(exponent + 1), 2 * S.Pi * load.factor)]).antiderivative()
            applied.append(total.at(load.end, True) - total.at(load.start, True))
        self.work.verify("vertical equilibrium", *map(self._reaction, rings), -Add(*applied))

    def _check_rim(self, rim: Rim, point: dict[Expr, Expr]) -> None:
        edge = rim.edge

        def found(name: str, factor: Expr = S.One) -> tuple[Expr, dict[Expr, Expr]]:
            return factor * self.field(name, Side(rim.at, rim.outward)) if factor != 0 else S.Zero, point

        claim = f"a condition of the {rim.name} edge"
        self.work.verify(
            claim,
            *([found("w")] if edge.holds_deflection else [found("Vr"), found("w", rim.outward * edge.k)]),
        )
        if edge.holds_slope:
            self.work.verify(claim, found("slope_r"))
        else:
            given = [
                load.value for load in self.spec.loads if load.type == "moment" and load.edge == rim.name
            ]
            applied = (-Add(*given).xreplace({r: rim.at}), point)
            self.work.verify(claim, found("Mr"), found("slope_r", -rim.outward * edge.kr), applied)

    def steps(self) -> list[Step]:
        disc, names = self.disc, (Dummy(f"C{k}") for k in itertools.count(1))
        is_symmetric = len(self._responses) == 1 and not self.forces
        found = [steps.equation_step(disc, is_symmetric)]
        for part, loading in zip(self._responses, disc.loadings.values(), strict=True):
            if is_symmetric or loading.spreads or loading.rings or any(loading.moments.values()):
                endless = part.harmonic.endless(loading)
                found += steps.harmonic_steps(
                    part.harmonic, part.phase, endless, loading.moments, names, is_symmetric
                )
        if disc.forces:
            found += steps.point_load_steps(RadialHarmonic(disc, Dummy("n")), disc.forces[0], names)
        w = self.quantity("w")
        assert w
        text = (
            "The sum over all loads. For numbers, the tail of a series is estimated from its last terms."
            * bool(self.forces)
        )
        return [
            *found,
            Step("Result", text, [Line("w", self.field("w", Side(r), shown=True))], w.coordinates),
            Step(
                "Self-check",
                "Each wave and each particular solution meets the equation identically. The finished fields meet the "
                "conditions of the rims and rigid rings, and the reactions carry the load, within the bounds "
                "of ball arithmetic.",
            ),
        ]

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        return [plan(self.disc, self.spec, numbers)]

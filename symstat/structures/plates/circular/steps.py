"""The derivation of a circular plate, harmonic by harmonic."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from sympy import Add, Dummy, Expr, Function, S, cos, log, sqrt

from symstat.calculus.algebra import exact
from symstat.calculus.simplify import identities
from symstat.formula.display import Labelled, plain
from symstat.formula.model import Line, Step
from symstat.formula.nodes import AtLeast, when
from symstat.structures.common.conditions import Constants, Statement
from symstat.structures.plates.circular.disc import Disc, Force, r, theta
from symstat.structures.plates.circular.harmonic import RadialHarmonic, Side, Zone
from symstat.structures.plates.circular.radial import Radial


def equation_step(disc: Disc, is_symmetric: bool) -> Step:
    n, W, f = S.Zero if is_symmetric else Dummy("n"), Function("W")(r), Function("f")(r)
    laplacian, hoop = Function("Lap"), W.diff(r) / r - n**2 * W / r**2
    shear = -disc.D * Function("diff")(laplacian(W), r)
    lines = [
        Line(disc.D * laplacian(laplacian(W)), Function("q")(r)),
        Line(laplacian(f), f.diff(r, 2) + f.diff(r) / r - n**2 * f / r**2),
        Line(Function("Mr")(r), -disc.D * (W.diff(r, 2) + disc.nu * hoop) - disc.thermal_moment),
        Line(Function("Vr")(r), shear + disc.D * (1 - disc.nu) * n**2 * (W.diff(r) - W / r) / r**2),
    ]
    text = (
        "Kirchhoff's theory of thin plates. The load is the same all round, and so is the deflection W(r)."
        if is_symmetric
        else "Kirchhoff's theory of thin plates. A load q(r) cos(n theta) gives the deflection W(r) cos(n theta), and each "
        "quantity stands for its amplitude." + " Heat counts for n = 0 alone." * (disc.curvature != 0)
    )
    return Step("Equation", text, lines)


def _switched_on(harmonic: RadialHarmonic, zones: Sequence[Zone]) -> list[Zone]:
    """The same but for free solutions, as parts that each hold from a radius outwards."""
    unit = harmonic.disc.radius
    parts: dict[Expr | None, Radial] = {None: Radial(unit)}
    for zone in zones:
        for at, sign in ((zone.start or None, 1), *([(zone.end, -1)] if zone.end is not None else [])):
            parts[at] = parts.get(at, Radial(unit)) + zone.shape * sign
    free = {power for (zone,) in harmonic.shapes[: 2 * len(harmonic.disc.rims)] for power, _ in zone.shape}
    parts[None] = Radial(unit, (term for term in parts[None] if term[0] not in free))
    return [Zone(shape.mapped(lambda c: exact.tidy(plain(c))), at) for at, shape in parts.items()]


def _written(zones: Sequence[Zone]) -> Expr:
    def shape(zone: Zone) -> Expr:
        value = plain(zone.shape.at(r))
        return value if zone.start is None else exact.tidy(identities.joined_logarithms(value))

    return Add(*(when(1 if zone.start is None else AtLeast(r - zone.start), shape(zone)) for zone in zones))


def _statements(
    harmonic: RadialHarmonic, moments: Mapping[str, Expr], reactions: Sequence[Expr]
) -> Iterator[Statement]:
    disc = harmonic.disc
    w, slope, moment, shear = map(Function, ("W", "W'", "Mr", "Vr"))
    for rim in disc.rims:
        at, edge, label = rim.at, rim.edge, f"{rim.name} edge, {rim.edge.type}"
        yield Statement(
            label, w(at) if edge.holds_deflection else shear(at) + rim.outward * edge.k * w(at), S.Zero
        )
        applied = moments.get(rim.name, S.Zero) - (disc.thermal_moment if harmonic.n == 0 else 0)
        held = moment(at) - rim.outward * edge.kr * slope(at)
        yield Statement(label, *((slope(at), S.Zero) if edge.holds_slope else (held, applied)))
    for (i, name, is_held, spring), reaction in zip(harmonic.restraints, reactions, strict=True):
        ring = disc.supports[i]
        moved = (w if name == "w" else slope)(ring.at)
        yield Statement(
            f"ring {ring.name or i + 1}, {ring.type}",
            moved if is_held else 2 * S.Pi * ring.at * spring * moved + reaction,
            S.Zero,
        )


def _solved(
    harmonic: RadialHarmonic,
    shapes: Sequence[Sequence[Zone]],
    loaded: Sequence[Zone],
    moments: Mapping[str, Expr],
    unknowns: Sequence[Expr],
    text: str,
) -> list[Step]:
    work = harmonic.work
    rows, sides = harmonic.system(shapes, loaded, moments)
    residuals = [
        plain(Add(*(entry * unknowns[j] for j, entry in row.items())) - side, work.decide)
        for row, side in zip(rows, sides, strict=True)
    ]
    constants = Constants(work, unknowns, residuals, [harmonic.disc.radius])
    statements = list(_statements(harmonic, moments, unknowns[2 * len(harmonic.disc.rims) :]))
    return [*constants.steps(statements, text), constants.solution()]


def _titled(steps: Sequence[Step], ending: str) -> list[Step]:
    return [replace(step, title=step.title + ending) for step in steps]


def harmonic_steps(
    harmonic: RadialHarmonic,
    phase: Expr,
    endless: Sequence[Zone],
    moments: Mapping[str, Expr],
    names: Iterator[Expr],
    is_alone: bool,
) -> list[Step]:
    """`names` gives the constants."""
    waves = 2 * len(harmonic.disc.rims)
    shapes = [*harmonic.shapes[:waves], *(_switched_on(harmonic, zones) for zones in harmonic.shapes[waves:])]
    unknowns, loaded = [next(names) for _ in shapes], _switched_on(harmonic, endless)
    parts = (
        _written([replace(z, shape=z.shape * c) for z in zones])
        for c, zones in zip(unknowns, shapes, strict=True)
    )
    text = (
        "The free solutions have a constant each"
        + ", and those that are singular at the centre are left out" * harmonic.disc.is_solid
        + "."
    )
    if harmonic.restraints:
        text += " The last constants are the rings' downward forces and their moments, each times its circumference."
    particular = Function("W_p")(r)
    steps = [
        Step("General solution", text, [Line(Function("W")(r), Add(*parts, particular))]),
        Step(
            "Particular solution",
            "It meets the equation with its right side. A load that begins at a radius adds a part outside it.",
            [Line(particular, _written(loaded))],
        ),
        *_solved(harmonic, shapes, loaded, moments, unknowns, ""),
    ]
    wave = "n = 0" if harmonic.n == 0 else f"{'sin' if phase else 'cos'}({harmonic.n * theta})"
    return _titled(steps, "" if is_alone else f", for {wave}")


def point_load_steps(harmonic: RadialHarmonic, force: Force, names: Iterator[Expr]) -> list[Step]:
    """`harmonic` is that of any wave number from 2 on."""
    disc, rho = harmonic.disc, Dummy("rho")
    endless = harmonic.ring(force.radius, 2 * force.value)
    unknowns = [next(names) for _ in harmonic.shapes]
    own = Function("W_p")(r)

    def at_r(zones: Sequence[Zone]) -> Expr:
        return plain(harmonic.value("w", zones, Side(r)), disc.work.decide)

    lines = [
        Line("w_p", force.value * rho**2 * log(rho / disc.radius) / (8 * S.Pi * disc.D)),
        Line(rho, sqrt(r**2 + force.radius**2 - 2 * r * force.radius * cos(theta - force.angle))),
        *(
            Line(Labelled(side, own), exact.tidy(plain(zone.shape.at(r))))
            for side, zone in zip(("outside the load", "inside it"), endless, strict=False)
        ),
        Line(
            Function("W")(r),
            Add(*(c * at_r(zones) for c, zones in zip(unknowns, harmonic.shapes, strict=True)), own),
        ),
    ]
    text = (
        "On an endless plate it gives w_p at the distance rho: a sum of W_p(r) times the cosine of n times the angle "
        "from the load. Each term gets free solutions that meet the conditions. These are the terms from n = 2 on; those "
        "for 0 and 1 go likewise, with logarithms."
    )
    solved = _solved(harmonic, harmonic.shapes, endless, {}, unknowns, "")
    return [Step("Point load", text, lines), *_titled(solved, ", for n >= 2")]

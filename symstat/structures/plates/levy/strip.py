"""One harmonic of a plate pinned at x = 0 and x = a, for any stiffness, foundation and edges.

The wave number may be complex. Each load gives the endless strip's response and a wave from each edge.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import sympy
from sympy import Add, Expr, S

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.exppoly import ExpPoly
from symstat.calculus.series.profiles import Band, Couple, Spike
from symstat.calculus.series.wave_pairs import Start, WavePair
from symstat.calculus.workspace import Workspace
from symstat.errors import VerificationError
from symstat.formula.nodes import ComplexSqrt, Gap, If, Slope, when
from symstat.structures.plates.common.rectangle import Product, Rectangle

#: Wraps a wave that has run a distance, so that it can be left out once it has faded.
Fade = Callable[[Expr, Expr], Expr]


@dataclass(frozen=True)
class WaveSource:
    at: Expr
    before: Start
    after: Start


@dataclass(frozen=True)
class Response:
    """To a load with the sine coefficient 1."""

    load: Product
    #: The particular solution, over the load's range.
    band: Band | None
    sources: Sequence[WaveSource]


def wave_pair(plate: Rectangle, alpha: Expr, work: Workspace) -> WavePair:
    """From Dy r^4 - 2 H alpha^2 r^2 + Dx alpha^4 + k = (r^2 + p)^2 Dy - (2 sigma r)^2 Dy."""
    r, let = plate.rigidity, work.sheet.let
    torsion, excess = exact.tidy(r.H / r.Dy), exact.tidy((r.H**2 - r.Dx * r.Dy) / r.Dy**2)
    if plate.foundation == 0:
        ratio = sympy.sqrt(exact.tidy(r.Dx / r.Dy))
        product, mean = let("p", ratio * alpha**2), let("sigma", sympy.sqrt((torsion + ratio) / 2) * alpha)
    else:
        root = sympy.sqrt if work.lower.is_real(alpha) else ComplexSqrt
        product = let("p", root((r.Dx * alpha**4 + plate.foundation) / r.Dy))
        mean = let("sigma", root((torsion * alpha**2 + product) / 2))
    spread = (excess * alpha**4 - plate.foundation / r.Dy) / (4 * mean**2)
    return WavePair(work.sheet, mean, product, let("Delta", spread))


class Strip:
    def __init__(self, plate: Rectangle, loads: Sequence[Product], alpha: Expr, work: Workspace) -> None:
        self.plate, self.alpha, self.work = plate, alpha, work
        self.pair = wave_pair(plate, alpha, work)
        self.equation = plate.equation(alpha)
        self.responses = [self._endless(load) for load in loads]

    def _endless(self, load: Product) -> Response:
        along = load.along_y
        if isinstance(along, Couple):
            return Response(load, None, [])
        if isinstance(along, Spike):
            jumps = [S.Zero] * 3 + [load.factor / self.plate.rigidity.Dy]
            return Response(load, None, [WaveSource(along.at, *self.pair.response(jumps))])
        shape = self._detuned(along.shape * load.factor)
        particular = shape.over(self.equation)
        residual = particular.under(self.equation) + -shape
        if not all(c.is_zero() for _, poly in residual for c in poly):
            raise VerificationError(f"the derivation fails its self-check: a harmonic of {load.key} is off")
        sources = [
            WaveSource(at, *self.pair.response([sign * particular.derivative(k).at(at) for k in range(4)]))
            for at, sign, edge in ((along.start, -1, S.Zero), (along.end, 1, self.plate.b))
            if at != edge
        ]
        return Response(load, Band(along.start, along.end, particular), sources)

    def _detuned(self, shape: ExpPoly) -> ExpPoly:
        """A load that grows like one of the strip's own waves is a limit."""
        return ExpPoly(
            (
                wave if wave.rate == 0 else wave._replace(rate=wave.rate + self.work.nudge() / self.plate.b),
                poly,
            )
            for wave, poly in shape
        )

    def reflected(self, fade: Fade) -> list[Response]:
        """The responses with the waves that the edges add, as further sources."""
        b, pair, none = self.plate.b, self.pair, Start(S.Zero, S.Zero)
        units = Start(S.One, S.Zero), Start(S.Zero, S.One)

        def arriving(wave: Start, state: Sequence[Expr], direction: int, distance: Expr) -> Expr:
            under = pair.under(wave, state, direction)
            return under.value if distance == 0 else fade(distance, pair.at(pair.amplitudes(under), distance))

        rows, sides = [], [list[Expr]() for _ in self.responses]
        for edge in (0, 1):
            for k, state in enumerate(self.plate.edge_states(edge, self.alpha)):
                entries = [arriving(u, state, 1 - 2 * e, b * abs(e - edge)) for e in (0, 1) for u in units]
                rows.append(dict(enumerate(entries)))
                for response, side in zip(self.responses, sides, strict=True):
                    waves = [
                        arriving(s.after, state, 1, b - s.at) if edge else arriving(s.before, state, -1, s.at)
                        for s in response.sources
                    ]
                    band = response.band
                    if band and (band.start, band.end)[edge] == edge * b:
                        waves.append(band.shape.under(state).at(edge * b))
                    is_moment = k == 1 and response.load.along_y == Couple(edge)
                    side.append(response.load.factor * int(is_moment) - Add(*waves))
        solved = self.work.sheet.solve(rows, sides, ["U_0", "V_0", "U_b", "V_b"])
        return [
            Response(
                r.load,
                r.band,
                _merged(
                    [WaveSource(S.Zero, none, Start(*c[:2])), *r.sources, WaveSource(b, Start(*c[2:]), none)]
                ),
            )
            for r, c in zip(self.responses, solved, strict=True)
        ]

    def _beyond(self, y: Expr, at: Expr) -> Expr:
        return self.work.beyond(y, at, S.Zero, self.plate.b)

    def distance(self, source: WaveSource, y: Expr) -> Expr:
        gap = Gap(y, source.at, self.plate.b)
        return If(self._beyond(y, source.at), gap, -gap)

    def window(self, band: Band, y: Expr) -> Expr:
        return self._beyond(y, band.start) * (1 - self._beyond(y, band.end))

    def flat(self, band: Band | None, operator: Sequence[Expr], y: Expr) -> Expr:
        """The particular solution under a polynomial in d/dy."""
        if band is None:
            return S.Zero
        named = band.shape.under(operator).mapped(lambda c: self.work.sheet.let("P", c))
        return when(self.window(band, y), named.at(y))

    def waves(
        self, response: Response, operator: Sequence[Expr], y: Expr, fade: Fade, aside: Expr = S.Zero
    ) -> Expr:
        parts = []
        for source in response.sources:
            before = self.pair.amplitudes(self.pair.under(source.before, operator, -1))
            after = self.pair.amplitudes(self.pair.under(source.after, operator, 1))
            amplitudes = [If(self._beyond(y, source.at), *both) for both in zip(after, before, strict=True)]
            distance = self.distance(source, y)
            parts.append(fade(distance, self.pair.at(amplitudes, distance + aside)))
        return Add(*parts)

    def check(self, response: Response, y: Expr, evaluated: Callable[[Expr], Expr]) -> None:
        """The equation inside, by differentiating the finished harmonic, and both edges' conditions."""

        def state(operator: Sequence[Expr]) -> Expr:
            return self.flat(response.band, operator, y) + self.waves(response, operator, y, unfaded)

        load, b, along = response.load, self.plate.b, response.load.along_y
        inside, e = {y: b * sympy.Rational(389, 1009)}, self.equation
        applied = (
            when(self.window(along, y), load.factor * along.shape.at(y)) if isinstance(along, Band) else 0
        )
        parts = (Slope(state(e[1:]), y), e[0] * state([S.One]), -sympy.sympify(applied))
        self.work.verify(f"the equation under {load.key}", *((evaluated(part), inside) for part in parts))
        for edge in (0, 1):
            for k, operator in enumerate(self.plate.edge_states(edge, self.alpha)):
                found = (evaluated(state(operator)), {y: edge * b})
                self.work.verify(
                    f"an edge's condition under {load.key}", found, -self.plate.on_edge(load, edge, k)
                )


def unfaded(distance: Expr, wave: Expr) -> Expr:
    return wave


def _merged(sources: Sequence[WaveSource]) -> list[WaveSource]:
    found: dict[Expr, WaveSource] = {}
    for source in sources:
        if other := found.get(source.at):
            source = WaveSource(source.at, source.before.plus(other.before), source.after.plus(other.after))
        found[source.at] = source
    return list(found.values())

"""Lévy's series with orthotropy, a foundation, elastic edges, or loads that are not polynomials."""

from collections.abc import Sequence
from functools import cache, cached_property

import sympy
from sympy import Abs, Add, Dummy, Expr, S, Symbol

from symstat.calculus.algebra import exact
from symstat.calculus.series.profiles import Band, Couple, sine_amplitude, whole_sine
from symstat.calculus.series.slow_sums import Contour, Term, least, reach_of, within_bits
from symstat.calculus.workspace import Workspace
from symstat.formula.nodes import BITS, If, KnownZero, Real, Series, when
from symstat.structures.plates.common.rectangle import Product, Rectangle
from symstat.structures.plates.levy.across import Across
from symstat.structures.plates.levy.strip import Response, Strip, unfaded, wave_pair

Place = tuple[Expr, Expr]


def _sector(plate: Rectangle) -> Expr:
    """No harmonic has a pole within this angle of the real axis.

    At a pole the energy A alpha^4 + B alpha^2 + C vanishes. A and C are positive, and only the coupling D1
    can make B negative, by 2 |D1| sqrt(A C/(Dx Dy)) at most. That bounds cos(2 arg alpha).
    """
    r = plate.rigidity
    return sympy.acos(sympy.sqrt(exact.tidy(r.D1**2 / (r.Dx * r.Dy))), evaluate=False) / 2


def _reach(plate: Rectangle, load: Product) -> Expr:
    """A bound on the wave numbers that are in resonance with the load."""
    r, across = plate.rigidity, load.along_y
    if not isinstance(across, Band) or all(wave.rate == 0 for wave, _ in across.shape):
        return reach_of(load.along_x)
    rate = reach_of(across)
    square = 2 * Abs(r.H) * rate**2 / r.Dx + sympy.sqrt((r.Dy * rate**4 + plate.foundation) / r.Dx)
    return reach_of(load.along_x) + sympy.sqrt(square)


class GeneralSeries:
    def __init__(self, plate: Rectangle, loads: Sequence[Product], work: Workspace, across: Symbol) -> None:
        self.plate, self.loads, self.work = plate, loads, work
        reach = -least(-_reach(plate, load) for load in loads)
        self.contour = Contour(work, plate.a, _sector(plate), reach)
        self.strip = Strip(plate, loads, self.contour.alpha, work)
        first = wave_pair(plate, S.Pi / plate.a, work).mean
        self._damping = self.contour.damping(self.strip.pair.slow, first)
        self.responses = self.strip.reflected(self._fade)
        for response in self.responses:
            self.strip.check(response, across, lambda value: self.contour.at_harmonic(1, value))

    def _fade(self, distance: Expr, wave: Expr) -> Expr:
        return self.contour.unless_faded(self._damping * distance, wave)

    def field(self, name: str, at: Place) -> Expr:
        strip, y = self.strip, at[1]
        cosine, operator = self.plate.rigidity.across(name, self.contour.alpha)
        terms, closed = [], []
        for response in self.responses:
            load = response.load
            waves = strip.waves(response, operator, y, self._fade, self.contour.aside)
            nearest = least(strip.distance(source, y) for source in response.sources)
            flat, rest = self._flat(response, name, operator, y)
            closed.append(rest)
            for amplitude, damping in ((waves, self._damping * nearest), (flat, S.Zero)):
                terms.append(Term(load.along_x, If(KnownZero(load.factor), 0, amplitude), damping))
        clearance = least(strip.distance(s, y) for response in self.responses for s in response.sources)
        return Add(self.contour.total(terms, at[0], cosine, clearance), *closed)

    def _flat(self, response: Response, name: str, operator: Sequence[Expr], y: Expr) -> tuple[Expr, Expr]:
        """The particular solution's term, and a part that is summed already.

        Under a moment on a pinned edge the shear's terms tend to a constant. That part is a beam's shear.
        """
        load, band = response.load, response.band
        along, across = load.along_x, load.along_y
        if not (band and isinstance(across, Band) and isinstance(along, Couple) and name in ("Qx", "Vx")):
            return self.strip.flat(band, operator, y), S.Zero
        moment = band.shape.under(self.strip.equation).mapped(exact.tidy)
        rest = (band.shape.under(operator) + moment * (-1 / self.contour.alpha)).mapped(exact.tidy)
        shear = (2 * along.end - 1) * moment.at(y) / self.plate.a
        return self.strip.flat(Band(band.start, band.end, rest), [S.One], y), when(
            self.strip.window(band, y), shear
        )

    @cached_property
    def _plain(self) -> tuple[Symbol, Expr, Across]:
        m, let = Dummy("m"), self.work.sheet.let
        alpha = self.work.sheet.name("alpha_m", m * S.Pi / self.plate.a)
        loads = [
            (
                load.along_y,
                let("q_m", exact.tidy(load.factor * sine_amplitude(load.along_x, self.plate.a, alpha, m))),
            )
            for load in self.loads
        ]
        return m, alpha, Across(self.plate, alpha, loads, self.work, Dummy("y"))

    def shown(self, name: str, at: Place) -> Expr:
        m, alpha, across = self._plain
        cosine, operator = self.plate.rigidity.across(name, alpha)
        return Series(
            across.profile(operator, at[1]) * (sympy.cos if cosine else sympy.sin)(alpha * at[0]), m, BITS
        )


def sine_across(plate: Rectangle, load: Product, work: Workspace, y: Symbol) -> Across:
    """For a load that is a whole sine wave along x."""
    n, amplitude = whole_sine(load.along_x, plate.a) or (0, S.Zero)
    return Across(plate, n * S.Pi / plate.a, [(load.along_y, load.factor * amplitude)], work, y)


class GeneralHarmonic:
    """A whole sine wave along x excites one term of the series."""

    def __init__(self, plate: Rectangle, load: Product, work: Workspace, across: Symbol) -> None:
        n, self.amplitude = whole_sine(load.along_x, plate.a) or (0, S.Zero)
        self.strip = Strip(plate, [load], n * S.Pi / plate.a, work)
        (self.response,) = self.strip.reflected(unfaded)
        self.strip.check(self.response, across, self._rounded)
        self.solving = cache(lambda: sine_across(plate, load, work, across))

    def _rounded(self, value: Expr) -> Expr:
        """The pair's two roots are kept apart by an amount that changes nothing within BITS."""
        return Real(value) * within_bits()

    def _along(self, name: str, x: Expr) -> tuple[Expr, list[Expr]]:
        cosine, operator = self.strip.plate.rigidity.across(name, self.strip.alpha)
        return self.amplitude * (sympy.cos if cosine else sympy.sin)(self.strip.alpha * x), operator

    def field(self, name: str, at: Place) -> Expr:
        along, operator = self._along(name, at[0])
        waves = self.strip.waves(self.response, operator, at[1], unfaded)
        return along * (self.strip.flat(self.response.band, operator, at[1]) + self._rounded(waves))

    def shown(self, name: str, at: Place) -> Expr:
        along, operator = self._along(name, at[0])
        return along * self.solving().profile(operator, at[1]) / self.amplitude

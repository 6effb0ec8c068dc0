"""A plate with a pinned pair of edges: which way each load's series runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Protocol

import sympy
from sympy import Add, Dummy, Expr, S

from symstat.calculus.algebra import exact
from symstat.calculus.series.profiles import Band, sine_amplitude, whole_sine
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula import model
from symstat.formula.model import Coordinate, Decide, Step
from symstat.formula.nodes import BITS, If, RoughlyAbove, Series
from symstat.structures.plates.common.rectangle import Product, Rectangle, transposed_name, x, y
from symstat.structures.plates.levy.across import Across
from symstat.structures.plates.levy.general import GeneralHarmonic, GeneralSeries, Place, sine_across
from symstat.structures.plates.levy.levy import MAX_WIDTH, Levy, harmonic_line


class Part(Protocol):
    """The response to some of the loads, of a plate that is pinned at x = 0 and x = a."""

    def field(self, name: str, at: Place) -> Expr: ...

    def shown(self, name: str, at: Place) -> Expr: ...


class OneHarmonic:
    """A whole sine wave along x excites one term of the series, which has a closed form."""

    def __init__(self, plate: Rectangle, load: Product, work: Workspace, across: sympy.Symbol) -> None:
        n, amplitude = whole_sine(load.along_x, plate.a) or (0, S.Zero)
        self.plate, self.alpha, self.across = plate, n * S.Pi / plate.a, across
        self.line = harmonic_line(plate, self.alpha, load.along_y, load.factor * amplitude, work, across)
        self.solving = cache(lambda: sine_across(plate, load, work, across))

    def _along(self, name: str, x: Expr) -> tuple[Expr, list[Expr]]:
        cosine, operator = self.plate.rigidity.across(name, self.alpha)
        return (sympy.cos if cosine else sympy.sin)(self.alpha * x), operator

    def field(self, name: str, at: Place) -> Expr:
        along, operator = self._along(name, at[0])
        return self.line.field(operator).xreplace({self.across: at[1]}) * along

    def shown(self, name: str, at: Place) -> Expr:
        along, operator = self._along(name, at[0])
        return self.solving().profile(operator, at[1]) * along


@dataclass(frozen=True)
class Oriented:
    part: Part
    transposed: bool

    def value(self, name: str, at: Place, shown: bool) -> Expr:
        method = self.part.shown if shown else self.part.field
        return method(transposed_name(name), at[::-1]) if self.transposed else method(name, at)


@dataclass(frozen=True)
class SingleSeries:
    plate: Rectangle
    work: Workspace
    harmonics: Sequence[Oriented]
    #: The other loads' series. With two, the one along the shorter side is taken at run time.
    series: Sequence[Oriented]
    series_loads: Sequence[Product]
    navier: bool

    @property
    def is_summed_exactly(self) -> bool:
        return not any(isinstance(series.part, GeneralSeries) for series in self.series)

    def _choice(self) -> Expr:
        return RoughlyAbove(_excess_width(self.plate)) if len(self.series) == 2 else S.Zero

    def field(self, name: str, at: Place) -> Expr:
        values = [series.value(name, at, False) for series in self.series] or [S.Zero]
        return Add(
            If(self._choice(), values[-1], values[0]), *(h.value(name, at, False) for h in self.harmonics)
        )

    def shown(self, name: str, at: Place, decide: Decide) -> Expr:
        finite = Add(*(h.value(name, at, True) for h in self.harmonics))
        if not self.series:
            return finite
        return finite + (
            self._double_series(name, at) if self.navier else self._shown_series().value(name, at, True)
        )

    def _shown_series(self) -> Oriented:
        """Both have the same sum."""
        return self.series[-1 if self.work.decide(self._choice()) == 1 else 0]

    def _double_series(self, name: str, at: Place) -> Expr:
        plate, sheet = self.plate, self.work.sheet
        alpha, beta = sheet.let("alpha_m", _M * S.Pi / plate.a), sheet.let("beta_n", _N * S.Pi / plate.b)
        load = Add(
            *(
                product.factor
                * exact.tidy(sine_amplitude(product.along_x, plate.a, alpha, _M))
                * exact.tidy(sine_amplitude(product.along_y, plate.b, beta, _N))
                for product in self.series_loads
            )
        )
        stiffness = exact.tidy(
            Add(*(c * (-(beta**2)) ** (j // 2) for j, c in enumerate(plate.equation(alpha))))
        )
        mode = sympy.sin(alpha * x) * sympy.sin(beta * y)
        shape = exact.tidy(
            Add(*(c * mode.diff(x, i, y, j) for (i, j), c in plate.rigidity.derivatives(name).items()))
        )
        term = sheet.let("q_mn", load) * shape.xreplace({x: at[0], y: at[1]}) / stiffness
        return Series(Series(term, _N, BITS), _M, BITS)

    def steps(self) -> list[Step]:
        w = sympy.Function("w")(x, y)
        r = self.plate.rigidity
        left = (
            r.Dx * w.diff(x, 4)
            + 2 * r.H * w.diff(x, 2, y, 2)
            + r.Dy * w.diff(y, 4)
            + self.plate.foundation * w
        )
        steps = [
            Step(
                "Plate equation",
                "Kirchhoff's theory of thin plates.",
                [model.Line(left, sympy.Function("q")(x, y))],
            )
        ]
        if self.harmonics:
            first = self.harmonics[0]
            assert isinstance(first.part, OneHarmonic | GeneralHarmonic)
            text = (
                f"A load that is a whole sine wave along {'xy'[first.transposed]} gives w = Y times that wave."
                + " This is the first of them; the others go likewise." * (len(self.harmonics) > 1)
            )
            steps += first.part.solving().harmonic_steps(text, [])
        if self.navier and self.series:
            text = (
                "All edges are pinned, so each term of a double sine series meets their conditions. The equation "
                "gives its factor from the load's, q_mn. For numbers, the inner sum is taken as Lévy's harmonic."
            )
            steps.append(Step("Navier's series", text, [model.Line("w", self._double_series("w", (x, y)))]))
        elif self.series:
            steps += self._levy_steps(self._shown_series().transposed)
        area = (Coordinate(x, S.Zero, self.plate.a), Coordinate(y, S.Zero, self.plate.b))
        if self.plate.is_plain and not any(
            step.title == "Constants" and step.text for step in steps
        ):  # in closed form
            steps.append(
                Step("Result", "", [model.Line("w", self.shown("w", (x, y), self.work.decide))], area)
            )
        return steps + [_EXACT_SUM if self.is_summed_exactly else _CONTOUR] * bool(self.series)

    def _levy_steps(self, turned: bool) -> list[Step]:
        frame, (along, across) = (self.plate.transposed(), (y, x)) if turned else (self.plate, (x, y))
        alpha, lines, loads = Dummy("alpha_m"), [], []
        for k, load in enumerate(self.series_loads, 1):
            profiles = (load.along_x, load.along_y)[:: -1 if turned else 1]
            name = Dummy(f"q_m{k if len(self.series_loads) > 1 else ''}")
            lines.append(
                model.Line(name, exact.tidy(load.factor * sine_amplitude(profiles[0], frame.a, alpha, _M)))
            )
            loads.append((profiles[1], name))
        text = (
            f"The edges across {along} are pinned, so w is the sum of Y({across}) sin(alpha_m {along}) over m. "
            f"Each load is a sine series along {along}, with the coefficient q_m, times its own profile along {across}."
        )
        solving = Across(frame, alpha, loads, self.work, across, "A" if self.harmonics else "C")
        return solving.harmonic_steps(text, [model.Line(alpha, _M * S.Pi / frame.a), *lines])


_M, _N = Dummy("m"), Dummy("n")


_EXACT_SUM = Step(
    "Summation",
    "For numbers, each harmonic is written in waves that decay from the edges and the loads. The slowest of these are "
    "powers of m times z^m. They are differentiated, then summed exactly, to polynomials and polylogarithms Li_s(z). "
    "What is left falls geometrically at every point of the plate, and its tail is bounded.",
)
_CONTOUR = Step(
    "Summation",
    "A harmonic is analytic in its wave number, and the strain energy shows that it has no pole near the "
    "real axis. So the first harmonics are added, and all others become an integral along a hyperbola, "
    "which converges geometrically on edges and load lines too. Its error is estimated.",
)


def _excess_width(plate: Rectangle) -> Expr:
    """Positive if x is the longer way, once the plate is stretched to be equally stiff both ways."""
    return plate.a * sympy.root(exact.tidy(plate.rigidity.Dy / plate.rigidity.Dx), 4) - plate.b


def _one_harmonic(frame: Rectangle, load: Product, work: Workspace, turned: bool) -> Oriented:
    grows = isinstance(load.along_y, Band) and any(wave.rate != 0 for wave, _ in load.along_y.shape)
    kind = OneHarmonic if frame.is_plain and not grows else GeneralHarmonic
    return Oriented(kind(frame, load, work, x if turned else y), turned)


def _series(frame: Rectangle, loads: Sequence[Product], work: Workspace, turned: bool) -> Oriented:
    profiles = [profile for load in loads for profile in (load.along_x, load.along_y)]
    if frame.is_plain and all(not isinstance(p, Band) or p.is_polynomial for p in profiles):
        return Oriented(Levy(frame, loads, work), turned)
    return Oriented(GeneralSeries(frame, loads, work, x if turned else y), turned)


def single_series(plate: Rectangle, work: Workspace, navier: bool) -> SingleSeries:
    frames = {False: plate, True: plate.transposed()}
    pinned = [
        turned for turned, frame in frames.items() if all(edge.is_plainly_pinned for edge in frame.x_edges)
    ]
    if navier and len(pinned) < 2:
        raise ProblemError("method: 'navier' needs all four edges plainly pinned")
    if not pinned:
        raise ProblemError("edges: a plate without an opposite pair of pinned edges is unsupported")
    harmonics, others = [], []
    for k in range(len(plate.loads)):
        if sine := [t for t in pinned if whole_sine(frames[t].loads[k].along_x, frames[t].a)]:
            harmonics.append(_one_harmonic(frames[sine[0]], frames[sine[0]].loads[k], work, sine[0]))
        else:
            others.append(k)
    if len(pinned) == 2 and (excess := sympy.cancel(_excess_width(plate) / plate.b)).is_number:
        pinned = [bool(excess > 0)]
    if len(pinned) == 1 and others:
        frame = frames[pinned[0]]
        message = (
            f"a plate whose pinned edges are more than {MAX_WIDTH} times their length apart is unsupported"
        )
        work.require(MAX_WIDTH * frame.b - frame.a, ">=", message)
    series = [_series(frames[t], [frames[t].loads[k] for k in others], work, t) for t in pinned if others]
    return SingleSeries(plate, work, harmonics, series, [plate.loads[k] for k in others], navier)

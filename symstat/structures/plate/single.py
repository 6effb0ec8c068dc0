"""A plate with a pinned pair of edges: which way each load's series runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import sympy
from sympy import Add, Dummy, Expr, S

from symstat.calculus import exact
from symstat.calculus.joints import Freedom, Restraint, joint
from symstat.calculus.line import Impulse, Line, Piece, Spread
from symstat.calculus.profiles import Band, Couple, Spike, sine_coefficient, whole_sine
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula import model
from symstat.formula.model import Decide, Step
from symstat.formula.nodes import BITS, If, Leans, Series
from symstat.structures.plate.levy import MAX_WIDTH, Levy, strip_operator
from symstat.structures.plate.rectangle import Product, Rectangle, transposed_name, x, y

Place = tuple[Expr, Expr]


class Part(Protocol):
    """The response to some of the loads, of a plate that is pinned at x = 0 and x = a."""

    def field(self, name: str, at: Place) -> Expr: ...

    def shown(self, name: str, at: Place) -> Expr: ...


class OneHarmonic:
    """A whole sine wave along x excites one term of the series, which has a closed form."""

    def __init__(self, plate: Rectangle, load: Product, work: Workspace, across: sympy.Symbol) -> None:
        n, amplitude = whole_sine(load.along_x, plate.a) or (0, S.Zero)
        self.plate, self.alpha, self.across = plate, n * S.Pi / plate.a, across
        states = {name: plate.rigidity.across(name, self.alpha)[1] for name in ("w", "slope_y", "My", "Vy")}
        pieces = [Piece(strip_operator(plate, self.alpha), states, list(states))]
        conditions = [
            condition
            for node, edge in enumerate(plate.y_edges)
            for condition in joint(
                node,
                {
                    Freedom("w", "Vy", 1): Restraint(edge.holds_deflection),
                    Freedom("slope_y", "My", -1): Restraint(edge.holds_slope),
                },
                pieces,
            )
        ]
        factor, along = load.factor * amplitude, load.along_y
        action: Impulse | Spread
        if isinstance(along, Band):
            action = Spread(along.start, along.end, along.shape * factor)
        elif isinstance(along, Spike):
            action = Impulse(along.at, {"Vy": -factor})
        else:
            action = Impulse(along.end * plate.b, {"My": (-1) ** along.end * factor})
        self.line = Line(work, across, [S.Zero, plate.b], pieces, conditions, [action])

    def _placed(self, name: str, at: Place, shown: bool) -> Expr:
        cosine, operator = self.plate.rigidity.across(name, self.alpha)
        across = self.line.shown_field(operator, lambda c: c) if shown else self.line.field(operator)
        return across.xreplace({self.across: at[1]}) * (sympy.cos if cosine else sympy.sin)(
            self.alpha * at[0]
        )

    def field(self, name: str, at: Place) -> Expr:
        return self._placed(name, at, False)

    def shown(self, name: str, at: Place) -> Expr:
        return self._placed(name, at, True)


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

    def _choice(self) -> Expr:
        return Leans(self.plate.a - self.plate.b) if len(self.series) == 2 else S.Zero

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
                * exact.tidy(
                    Add(*(t.value(alpha, _M, plate.a) for t in sine_coefficient(product.along_x, plate.a)))
                )
                * exact.tidy(
                    Add(*(t.value(beta, _N, plate.b) for t in sine_coefficient(product.along_y, plate.b)))
                )
                for product in self.series_loads
            )
        )
        stiffness = exact.tidy(
            Add(*(c * (-(beta**2)) ** (j // 2) for j, c in enumerate(plate.rigidity.equation(alpha))))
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
            r.Dx * w.diff(x, 4) + (2 * r.D1 + 4 * r.Dxy).expand() * w.diff(x, 2, y, 2) + r.Dy * w.diff(y, 4)
        )
        steps = [
            Step(
                "Plate equation", "Kirchhoff's theory of thin plates.", [model.Line(left, sympy.Symbol("q"))]
            )
        ]
        if self.harmonics:
            steps.append(
                Step(
                    "Sine loads",
                    "A whole sine wave between the pinned edges excites one harmonic, which is solved in closed form.",
                )
            )
        if self.navier and self.series:
            text = "All edges are pinned, so w is a double sine series. Its inner sum is evaluated as Lévy's harmonic."
            steps.append(Step("Navier's series", text, [model.Line("w", self._double_series("w", (x, y)))]))
        return steps + (_levy_steps(self._shown_series()) if self.series else [])


_M, _N = Dummy("m"), Dummy("n")


def _levy_steps(series: Oriented) -> list[Step]:
    levy = series.part
    assert isinstance(levy, Levy)
    along, across, names = ("y", "x", ("x0", "xa")) if series.transposed else ("x", "y", ("y0", "yb"))
    incoming = sympy.Matrix([Dummy("A"), Dummy("B")])
    reflected = [
        model.Line(Dummy(f"{letter}_{edge}"), value)
        for edge, reflection in zip(names, levy.reflections, strict=True)
        for letter, value in zip("AB", reflection * incoming, strict=True)
    ]
    coefficients = [
        model.Line(q, levy.work.sheet.definitions[q])
        for q in levy.coefficients
        if q in levy.work.sheet.definitions
    ]
    return [
        Step(
            "Sine series of the loads",
            f"The edges across {along} are pinned, so w is a sum of Y({across}) sin(alpha_m {along}).",
            coefficients,
        ),
        Step(
            "Reflection at the other edges",
            "With t = alpha_m times the distance from an edge, the endless strip's response arrives as (A + B t) exp(t). "
            "The edge's two conditions add a wave of the form (A + B t) exp(-t), with these amplitudes.",
            reflected,
        ),
        Step(
            "The harmonics",
            "Each edge also reflects what leaves the other one, which gives four equations.",
            [model.Line("w", series.value("w", (x, y), True))],
        ),
        Step(
            "Summation",
            "The strip's response and its first reflections are powers of m times z^m. They are differentiated, then "
            "summed exactly, to polynomials and polylogarithms Li_s(z). What is left falls geometrically at every point "
            "of the plate, and its tail is bounded.",
        ),
    ]


def single_series(plate: Rectangle, work: Workspace, navier: bool) -> SingleSeries:
    frames = {False: plate, True: plate.transposed()}
    pinned = [
        turned for turned, frame in frames.items() if all(edge.is_plainly_pinned for edge in frame.x_edges)
    ]
    if navier and len(pinned) < 2:
        raise ProblemError("method: 'navier' needs all four edges plainly pinned")
    if not pinned:
        raise ProblemError("edges: a plate without an opposite pair of pinned edges is unsupported")
    if any(
        edge.k != 0 or edge.kr != 0 or edge.EI != 0 or edge.GJ != 0
        for edge in (*plate.x_edges, *plate.y_edges)
    ):
        raise ProblemError("edges: springs and edge beams are unsupported")
    harmonics, others = [], []
    for k, load in enumerate(plate.loads):
        if any(
            isinstance(p, Band) and any(wave.rate != 0 for wave, _ in p.shape)
            for p in (load.along_x, load.along_y)
        ):
            raise ProblemError(f"{load.key}.value: an exponential load is unsupported")
        sine = [turned for turned in pinned if whole_sine(frames[turned].loads[k].along_x, frames[turned].a)]
        if sine:
            part = OneHarmonic(frames[sine[0]], frames[sine[0]].loads[k], work, x if sine[0] else y)
            harmonics.append(Oriented(part, sine[0]))
        elif all(isinstance(p, Spike | Couple) or p.is_polynomial for p in (load.along_x, load.along_y)):
            others.append(k)
        else:
            raise ProblemError(
                f"{load.key}.value: a sine that is not a whole wave between pinned edges is unsupported"
            )
    if len(pinned) == 2 and (ratio := sympy.cancel(plate.a / plate.b)).is_number:
        pinned = [bool(ratio > 1)]
    if len(pinned) == 1 and others:
        frame = frames[pinned[0]]
        message = (
            f"a plate whose pinned edges are more than {MAX_WIDTH} times their length apart is unsupported"
        )
        work.require(MAX_WIDTH * frame.b - frame.a, ">=", message)
    series = [
        Oriented(Levy(frames[t], [frames[t].loads[k] for k in others], work), t) for t in pinned if others
    ]
    return SingleSeries(plate, work, harmonics, series, [plate.loads[k] for k in others], navier)

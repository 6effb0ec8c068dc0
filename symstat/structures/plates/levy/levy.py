"""Lévy's series for an isotropic plate pinned at x = 0 and x = a, with its slow part summed exactly.

Each harmonic is the endless strip's response, its first reflection at each edge, and a rest. The
first two are powers of alpha times exponentials, and sum to polylogarithms and polynomials. The rest
is the waves that have crossed the plate, and falls like exp(-alpha b).
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import sympy
from sympy import Abs, Add, Dummy, Expr, Matrix, Rational, S, Symbol

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.exppoly import ComplexParts, ExpPoly
from symstat.calculus.bvp.line import Line
from symstat.calculus.bvp.line_forms import Forms
from symstat.calculus.bvp.operators import Operator, Root
from symstat.calculus.series.harmonic_sums import Decay, HarmonicSum, Position, degree, majorant
from symstat.calculus.series.profiles import Band, Couple, FourierTerm, Profile, Spike, sine_coefficient
from symstat.calculus.workspace import Workspace
from symstat.errors import VerificationError
from symstat.formula.nodes import BITS, If, KnownZero, Series, Tail
from symstat.structures.plates.common.rectangle import Product, Rectangle
from symstat.structures.plates.levy.across import Across, harmonic_problem

#: The pinned edges may be this many times the other pair's length apart.
MAX_WIDTH = 1000


def strip_operator(plate: Rectangle, alpha: Expr) -> Operator:
    return Operator(plate.rigidity.equation(alpha), (Root(-alpha, 2, S.One), Root(alpha, 2, S.Zero)))


def harmonic_line(
    plate: Rectangle, alpha: Expr, along: Profile, factor: Expr, work: Workspace, y: Symbol
) -> Line:
    """One harmonic across the plate, as a boundary-value problem."""
    operator = replace(
        strip_operator(plate, alpha), textbook={alpha: ComplexParts(alpha)} if alpha.is_Symbol else {}
    )
    problem = harmonic_problem(plate, operator, alpha, [(along, factor)], y)
    return Line(work, y, problem.nodes, problem.pieces, problem.conditions, problem.loads)


@dataclass(frozen=True)
class LineSource:
    """The endless strip's waves on the two sides of a line y = at."""

    at: Expr
    before: ExpPoly
    after: ExpPoly


@dataclass(frozen=True)
class Echo:
    """(A + B t) exp(-t - alpha lag), with t = alpha times the distance from an edge."""

    edge: int
    lag: Expr
    amplitudes: Matrix


@dataclass(frozen=True)
class Response:
    """One load's part of a harmonic, for a unit sine coefficient."""

    coefficient: Sequence[FourierTerm]
    band: Band | None
    sources: Sequence[LineSource]
    echoes: Sequence[Echo]


class Levy:
    def __init__(self, plate: Rectangle, loads: Sequence[Product], work: Workspace) -> None:
        self.plate, self.work, self.index = plate, work, Dummy("m")
        self.alpha = work.sheet.name("alpha_m", self.index * S.Pi / plate.a)
        self.operator = strip_operator(plate, self.alpha)
        self._approaches = work.approach(), work.approach()
        reflections = [self._reflection(edge) for edge in (0, 1)]
        self.reflections, self._unit_moments = [r[:, :2] for r in reflections], [r[:, 2] for r in reflections]
        self._loads, self._across = loads, Dummy("y")
        self.responses = [self._response(load) for load in loads]
        self.coefficients = [
            self._named_coefficient(k, response) for k, response in enumerate(self.responses, 1)
        ]
        self.first = [self._arriving(edge, crossed=False) for edge in (0, 1)]
        self.rest = self._rest()

    def coefficient(self, profile: Profile) -> list[FourierTerm]:
        return sine_coefficient(profile, self.plate.a)

    def across(self, name: str) -> tuple[bool, list[Expr]]:
        """Whether a quantity runs as the cosine along x, and its polynomial in d/dy."""
        return self.plate.rigidity.across(name, self.alpha)

    def edge_wave(self, edge: int, amplitudes: Sequence[Expr], outgoing: bool = True) -> ExpPoly:
        inward = -self.alpha if edge else self.alpha
        rate = -inward if outgoing else inward
        return ExpPoly.polynomial([amplitudes[0], amplitudes[1] * inward], edge * self.plate.b, rate)

    def _reflection(self, edge: int) -> Matrix:
        """The outgoing (A, B) for an incoming A = 1, for an incoming B = 1, and for a unit edge moment."""

        def states(outgoing: bool) -> list[list[Expr]]:
            waves = [self.edge_wave(edge, unit, outgoing) for unit in ((1, 0), (0, 1))]
            return [
                [
                    wave.under(state).at(edge * self.plate.b)
                    for state in self.plate.edge_states(edge, self.alpha)
                ]
                for wave in waves
            ]

        rows = [dict(enumerate(row)) for row in zip(*states(True), strict=True)]
        solved = exact.solve(rows, [*([-v for v in side] for side in states(False)), [S.Zero, S.One]])
        return Matrix(solved).T

    def _response(self, load: Product) -> Response:
        along, b = load.along_y, self.plate.b
        coefficient = [
            FourierTerm(load.factor * t.factor, t.power, t.phase, t.at)
            for t in self.coefficient(load.along_x)
        ]
        if isinstance(along, Couple):
            return Response(coefficient, None, [], [Echo(along.end, S.Zero, self._unit_moments[along.end])])
        if isinstance(along, Spike):
            band, jumps = None, [(along.at, [S.Zero] * 3 + [1 / self.plate.rigidity.Dy])]
        else:
            band = Band(along.start, along.end, along.shape.over(self.operator.coefficients))
            ends = ((band.start, -1), (band.end, 1))
            jumps = [(at, [sign * band.shape.derivative(k).at(at) for k in range(4)]) for at, sign in ends]
        sources = [
            LineSource(at, *(wave.mapped(exact.tidy) for wave in self.operator.response(j, at)))
            for at, j in jumps
        ]
        echoes = []
        for source in sources:
            for edge, wave, lag in ((0, source.before, source.at), (1, source.after, b - source.at)):
                c0, c1 = _line_of(wave)
                inward = -1 if edge else 1
                incoming = Matrix([c0 - inward * c1 * lag, inward * c1 / self.alpha])
                echoes.append(Echo(edge, lag, (self.reflections[edge] * incoming).applyfunc(exact.tidy)))
        response = Response(coefficient, band, sources, echoes)
        self._check(load, response)
        return response

    def _check(self, load: Product, response: Response) -> None:
        """The equation and the strip's equilibrium, as identities in alpha and all other symbols."""
        along, equation = load.along_y, self.operator.coefficients
        waves = [wave for source in response.sources for wave in (source.before, source.after)]
        residuals = [wave.under(equation) for wave in waves]
        carried = Add(
            *(
                _line_of(s.before.antiderivative())[0] - _line_of(s.after.antiderivative())[0]
                for s in response.sources
            )
        )
        applied = S.One
        if response.band and isinstance(along, Band):
            residuals.append(response.band.shape.under(equation) + -along.shape)
            carried += response.band.shape.integral(along.start, along.end)
            applied = along.shape.integral(along.start, along.end)
        values = [c.re for residual in residuals for _, poly in residual for c in poly]
        if not all(map(exact.is_zero, [*values, equation[0] * carried - applied])):
            raise VerificationError(
                f"the derivation fails its self-check: a harmonic of {load.key} is not in equilibrium"
            )

    def _named_coefficient(self, number: int, response: Response) -> Expr:
        value = Add(*(term.value(self.alpha, self.index, self.plate.a) for term in response.coefficient))
        return self.work.sheet.let("q_m" if len(self.responses) == 1 else f"q_m{number}", exact.tidy(value))

    def _has_crossed(self, echo: Echo) -> bool:
        return bool(echo.lag == self.plate.b)

    def _arriving(self, edge: int, crossed: bool) -> Matrix:
        total = sympy.zeros(2, 1)
        for q, response in zip(self.coefficients, self.responses, strict=True):
            for echo in response.echoes:
                if echo.edge == edge and self._has_crossed(echo) == crossed:
                    total += echo.amplitudes * q * sympy.exp(-self.alpha * echo.lag)
        names = [f"{letter}_{'0b'[edge]}{'crossed' if crossed else 'first'}" for letter in "AB"]
        return Matrix([self.work.sheet.let(name, value) for name, value in zip(names, total, strict=True)])

    def _rest(self) -> list[Matrix]:
        """Each edge reflects all that leaves the other one."""
        span = self.alpha * self.plate.b
        crossing = sympy.exp(-span) * Matrix([[1, span], [0, -1]])
        rows, right = [], []
        for edge in (0, 1):
            passed, other = self.reflections[edge] * crossing, 2 - 2 * edge
            rows += [{2 * edge + i: S.One, other: -passed[i, 0], other + 1: -passed[i, 1]} for i in (0, 1)]
            right += list(passed * self.first[1 - edge] + self._arriving(edge, crossed=True))
        unknowns = self.work.sheet.solve(rows, [right], ["A_0", "B_0", "A_b", "B_b"])[0]
        return [Matrix(unknowns[:2]), Matrix(unknowns[2:])]

    def _edge_waves(self, amplitudes: Sequence[Matrix], operator: Sequence[Expr]) -> ExpPoly:
        return (self.edge_wave(0, amplitudes[0]) + self.edge_wave(1, amplitudes[1])).under(operator)

    def field(self, name: str, at: tuple[Expr, Expr]) -> Expr:
        cosine, operator = self.across(name)
        x, y = (
            Position(self.work, *args)
            for args in zip(at, (self.plate.a, self.plate.b), self._approaches, strict=True)
        )
        closed = HarmonicSum(x, self.alpha, cosine)
        for response in self.responses:
            for decay in self._decays(response, operator, y):
                closed.add_decaying(response.coefficient, decay)
            if band := response.band:
                window = y.beyond(band.start) * (1 - y.beyond(band.end))
                closed.add_constant(response.coefficient, band.shape.under(operator).at(y.value), window)
        along = (sympy.cos if cosine else sympy.sin)(self.alpha * x.value)
        term = self._edge_waves(self.rest, operator).at(y.value, self.plate.b) * along
        silent = KnownZero(Add(*(Abs(q, evaluate=False) for q in self.coefficients)))
        count, tail = self._truncation(operator)
        return (
            closed.total([c for c in at if c.is_Symbol])
            + Series(If(silent, 0, term), self.index, count)
            + Tail(tail)
        )

    def _decays(self, response: Response, operator: Sequence[Expr], y: Position) -> list[Decay]:
        decays = []
        for source in response.sources:
            beyond, gap = y.beyond(source.at), y.from_(source.at)
            after, (c0, c1) = _line_of(source.after.under(operator)), _line_of(source.before.under(operator))
            sides = tuple(side for side in ((beyond, after), (1 - beyond, (c0, -c1))) if side[0] != 0)
            decays.append(Decay(If(beyond, gap, -gap), sides))
        for echo in response.echoes:
            if not self._has_crossed(echo):
                c0, c1 = _line_of(self.edge_wave(echo.edge, echo.amplitudes).under(operator))
                distance = -y.from_(self.plate.b + echo.lag) if echo.edge else y.from_(-echo.lag)
                slope = -c1 if echo.edge else c1
                decays.append(Decay(distance, ((S.One, (c0 - slope * echo.lag, slope)),)))
        return decays

    def _truncation(self, operator: Sequence[Expr]) -> tuple[Expr, Expr]:
        """How many terms of the rest to take, and a bound on the others.

        A crossing and a reflection scale amplitudes by rho = |R| (1 + alpha b) exp(-alpha b) at most,
        and rho < 1/2 here. From alpha b = 2 K on, where K is the highest power of alpha in the bound,
        each term is at most exp(-pi b/(2 a)) times the one before.
        """
        a, b, alpha = self.plate.a, self.plate.b, self.alpha
        gain = 1 + Add(*(Abs(entry, evaluate=entry.is_number) for r in self.reflections for entry in r))
        arriving = Add(
            *(
                Add(*(Abs(t.factor, evaluate=False) * alpha**t.power for t in response.coefficient))
                * Add(*(majorant(value, alpha) for echo in response.echoes for value in echo.amplitudes))
                for response in self.responses
            )
        )
        per_amplitude = Add(*(2 * (2 + j) * majorant(c, alpha) * alpha**j for j, c in enumerate(operator)))
        bound = 2 * gain * (1 + alpha * b) * arriving * per_amplitude
        highest = max(degree(bound, alpha), 0)
        span = Rational(2, 3) * BITS + 4 * highest + 2 + sympy.log(gain * (1 + a / b))
        count = self.work.sheet.let("N", span * a / (S.Pi * b) + 1)
        last = self.work.sheet.let("alpha_N", count * S.Pi / a)
        return count, bound.xreplace({alpha: last}) * sympy.exp(-last * b) * (1 + 2 * a / (S.Pi * b))

    def shown(self, name: str, at: tuple[Expr, Expr]) -> Expr:
        """The plain series, with each harmonic solved in cosh and sinh."""
        cosine, operator = self.across(name)
        wave = (sympy.cos if cosine else sympy.sin)(self.alpha * at[0])
        profiles = (profile(operator, at[1]) for profile in self._profiles)
        return Series(Add(*profiles) * wave, self.index, BITS)

    @cached_property
    def _profiles(self) -> list[Callable[[Sequence[Expr], Expr], Expr]]:
        """One for each load, if the constants of each have a short closed form, and else one for all."""
        found, y = list[Callable[[Sequence[Expr], Expr], Expr]](), self._across
        groups = defaultdict[object, list[tuple[Profile, Expr]]](list)
        for k, (load, q) in enumerate(zip(self._loads, self.coefficients, strict=True)):
            groups[(q,) if isinstance(load.along_y, Couple) else k].append(
                (load.along_y, q)
            )  # equal moments are symmetric
        for loads in groups.values():
            across, (along, q) = Across(self.plate, self.alpha, loads, self.work, y), loads[0]
            if not across.best[2]:
                loads = [(load.along_y, q) for load, q in zip(self._loads, self.coefficients, strict=True)]
                return [Across(self.plate, self.alpha, loads, self.work, y).profile]
            if across.has_inner_loads:  # the solver's own form is shorter on the two sides of a load
                forms = Forms(harmonic_line(self.plate, self.alpha, along, S.One, self.work, y))
                found.append(partial(_scaled, q, forms))
            else:
                found.append(across.profile)
        return found


def _scaled(factor: Expr, forms: Forms, operator: Sequence[Expr], at: Expr) -> Expr:
    return factor * forms.field(operator).xreplace({forms.line.x: at})


def _line_of(wave: ExpPoly) -> tuple[Expr, Expr]:
    """The two coefficients of a single wave (c0 + c1 t) exp(r t)."""
    coefficients = [c.re for _, poly in wave for c in poly] + [S.Zero, S.Zero]
    return coefficients[0], coefficients[1]

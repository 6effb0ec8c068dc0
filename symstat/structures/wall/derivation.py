"""kind = "wall": a rectangle in plane stress between two diaphragms, as a sine series of Airy's function.

Each harmonic is the half-plane's response under each loaded edge, which sums to polylogarithms,
and a rest that has crossed the wall and falls like exp(-alpha h).
"""

from collections.abc import Sequence
from functools import cached_property

import sympy
from sympy import Abs, Add, Dummy, Expr, Rational, S

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.exppoly import ExpPoly, recognise
from symstat.calculus.bvp.joints import one_sided
from symstat.calculus.bvp.line_parts import Piece
from symstat.calculus.bvp.operators import Operator, Root
from symstat.calculus.series.harmonic_sums import Decay, HarmonicSum, Position, degree, majorant
from symstat.calculus.series.profiles import Band, FourierTerm, Spike, sine_coefficient, whole_sine
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError, VerificationError
from symstat.formula.model import Coordinate, Line, Quantity, Step
from symstat.formula.nodes import BITS, Gap, IsZero, Series, Tail, when
from symstat.structures.common.base import Derivation, load_symbols
from symstat.structures.common.line_steps import LineSteps, derivatives
from symstat.structures.common.real_solution import LineProblem
from symstat.structures.common.sketch import Numbers, Sketch
from symstat.structures.wall import drawing
from symstat.structures.wall.keys import EDGES, MEANINGS, SIGNS, Distributed, Point, WallKeys, x, z
from symstat.structures.wall.polynomial import PolynomialWall

MAX_SLENDERNESS = 1000


class WallDerivation(Derivation):
    keys = WallKeys
    coordinates = ("x", "z")
    downward = ("z",)
    signs = SIGNS

    @classmethod
    def derive(cls, spec: WallKeys, work: Workspace) -> Derivation:
        for key in ("length", "height", "thickness", "E"):
            work.positive(key, getattr(spec, key))
        if not spec.method and (given := {"ends", "clamp"} & spec.model_fields_set):
            raise ProblemError(f'{max(given)}: this key needs method = "polynomial"')
        return PolynomialWall(spec, work) if spec.method else cls(spec, work)

    def __init__(self, spec: WallKeys, work: Workspace) -> None:
        self.spec, self.work = spec, work
        self.index = Dummy("n")
        self.alpha = work.sheet.name("alpha_n", self.index * S.Pi / spec.length)
        #: For each edge: the terms of the sine coefficient, and the amplitudes of whole sine waves.
        self.harmonics: tuple[list[FourierTerm], list[FourierTerm]] = ([], [])
        self.sines: dict[int, list[Expr]] = {}
        self._bands: list[tuple[int, Band]] = []
        for i, load in enumerate(spec.loads, 1):
            self._read(f"loads[{i}]", load)
        if any(self.harmonics):
            message = f"a wall more than {MAX_SLENDERNESS} times as long as high is unsupported; use a beam"
            work.require(MAX_SLENDERNESS * spec.height - spec.length, ">=", message)
        self._along = Position(work, x, spec.length, work.approach())
        near = work.approach() * spec.height
        self._depths = (
            Gap(z, -spec.height / 2, spec.height) + near,
            near - Gap(z, spec.height / 2, spec.height),
        )
        values = [
            Add(*(t.value(self.alpha, self.index, spec.length) for t in terms)) for terms in self.harmonics
        ]
        self.coefficients = [
            work.sheet.let(f"q_{edge}", exact.tidy(v)) for edge, v in zip(EDGES, values, strict=True)
        ]
        self._rest = self._crossed(self.alpha, self.coefficients)
        self._sine_rests = {
            n: self._crossed(n * S.Pi / spec.length, loads) for n, loads in self.sines.items()
        }
        self.names = list(MEANINGS)
        self._area = (Coordinate(x, S.Zero, spec.length), Coordinate(z, -spec.height / 2, spec.height / 2))
        self.loads = load_symbols([load.value for load in spec.loads], [x, spec.length, spec.height])
        self._check()

    def _read(self, key: str, load: Distributed | Point) -> None:
        length, edge = self.spec.length, EDGES.index(load.edge)
        if load.value.has(z):
            raise ProblemError(f"{key}.value: a load on an edge cannot depend on z")
        if isinstance(load, Point):
            terms = sine_coefficient(Spike(self.work.within(f"{key}.at", load.at, S.Zero, length)), length)
            self.harmonics[edge].extend(
                FourierTerm(t.factor * load.value, t.power, t.phase, t.at) for t in terms
            )
            return
        start, end = self.work.stretch(f"{key}.x", load.x, S.Zero, length)
        for wave, poly in recognise(load.value, x, f"{key}.value"):
            if n := self.work.whole("the wave number", sympy.cancel(wave.frequency * length / S.Pi)):
                wave = wave._replace(frequency=n * S.Pi / length)
            self._bands.append((edge, band := Band(start, end, ExpPoly([(wave, poly)]))))
            if sine := whole_sine(band, length):
                self.sines.setdefault(sine[0], [S.Zero, S.Zero])[edge] += sine[1]
            elif wave.is_flat:
                self.harmonics[edge].extend(sine_coefficient(band, length))
            else:
                raise ProblemError(
                    f"{key}.value: only polynomials and whole waves sin(n*pi*x/length); others are unsupported"
                )

    def _operator(self, name: str, alpha: Expr) -> tuple[bool, list[Expr]]:
        """For F = f(z) sin(alpha x): whether a quantity runs as the cosine, and its polynomial in d/dz."""
        modulus, nu, zero = self.spec.E, self.spec.nu, S.Zero
        return name in ("tau", "u"), {
            "sigma_x": [zero, zero, S.One],
            "sigma_z": [-(alpha**2)],
            "tau": [zero, -alpha],
            "u": [-nu * alpha / modulus, zero, -1 / (modulus * alpha)],
            "w": [zero, -(2 + nu) / modulus, zero, 1 / (modulus * alpha**2)],
        }[name]

    def _wave(self, edge: int, alpha: Expr, amplitudes: Sequence[Expr]) -> ExpPoly:
        """(A + B alpha d) exp(-alpha d), at the depth d from an edge."""
        inward = (-1) ** edge
        return ExpPoly.polynomial(
            [amplitudes[0], amplitudes[1] * inward * alpha], -inward * self.spec.height / 2, -inward * alpha
        )

    def _tractions(self, f: ExpPoly, edge: int, alpha: Expr) -> list[Expr]:
        return [
            f.under(self._operator(name, alpha)[1]).at((edge - S.Half) * self.spec.height)
            for name in ("sigma_z", "tau")
        ]

    def _half_plane(self, edge: int, alpha: Expr, load: Expr = S.One) -> ExpPoly:
        columns = [self._tractions(self._wave(edge, alpha, unit), edge, alpha) for unit in ((1, 0), (0, 1))]
        rows = [dict(enumerate(row)) for row in zip(*columns, strict=True)]
        solved = exact.solve(rows, [[(2 * edge - 1) * load / self.spec.thickness, S.Zero]])
        assert solved is not None
        return self._wave(edge, alpha, solved[0])

    def _crossed(self, alpha: Expr, loads: Sequence[Expr]) -> ExpPoly:
        """The four waves that take away what each half-plane leaves on the opposite edge."""
        waves = [self._wave(edge, alpha, unit) for edge in (0, 1) for unit in ((1, 0), (0, 1))]
        rows, right = [], []
        for edge in (0, 1):
            columns = [self._tractions(wave, edge, alpha) for wave in waves]
            rows += [
                {j: exact.tidy(v / alpha**2) for j, v in enumerate(row)} for row in zip(*columns, strict=True)
            ]
            right += [
                -v / alpha**2
                for v in self._tractions(self._half_plane(1 - edge, alpha, loads[1 - edge]), edge, alpha)
            ]
        amplitudes = self.work.sheet.solve(rows, [right], ["A_top", "B_top", "A_bottom", "B_bottom"])[0]
        return sum((wave * amplitude for wave, amplitude in zip(waves, amplitudes, strict=True)), ExpPoly())

    def _term(self, name: str, alpha: Expr, f: ExpPoly) -> Expr:
        cosine, operator = self._operator(name, alpha)
        return f.under(operator).at(z, self.spec.height) * (sympy.cos if cosine else sympy.sin)(alpha * x)

    def _whole(self, name: str, alpha: Expr, loads: Sequence[Expr], rest: ExpPoly) -> Expr:
        return self._term(
            name, alpha, sum((self._half_plane(edge, alpha, q) for edge, q in enumerate(loads)), rest)
        )

    def _sine_terms(self, name: str) -> Expr:
        return Add(
            *(
                self._whole(name, n * S.Pi / self.spec.length, q, self._sine_rests[n])
                for n, q in self.sines.items()
            )
        )

    def _field(self, name: str) -> Expr:
        if not any(self.harmonics):
            return self._sine_terms(name)
        alpha, length, height = self.alpha, self.spec.length, self.spec.height
        cosine, operator = self._operator(name, alpha)
        closed = HarmonicSum(self._along, alpha, cosine)
        for edge, terms in enumerate(self.harmonics):
            for _, poly in self._half_plane(edge, alpha).under(operator):
                by_depth = [c.re * (-1) ** (edge * k) for k, c in enumerate(poly)]
                closed.add_decaying(terms, Decay(self._depths[edge], ((S.One, by_depth),)))
        # A crossing and a reflection scale the amplitudes by less than 3 (1 + alpha h) exp(-alpha h) < 1/2.
        arriving = Add(
            *(
                Abs(t.factor, evaluate=False) * alpha ** (t.power - 2)
                for terms in self.harmonics
                for t in terms
            )
        )
        per_amplitude = Add(*(2 * (2 + j) * majorant(c, alpha) * alpha**j for j, c in enumerate(operator)))
        bound = 6 * (1 + alpha * height) * arriving * per_amplitude / self.spec.thickness
        span = Rational(2, 3) * BITS + 4 * max(degree(bound, alpha), 0) + 4 + sympy.log(1 + length / height)
        count = self.work.sheet.let("N", span * length / (S.Pi * height) + 1)
        last = count * S.Pi / length
        tail = bound.xreplace({alpha: last}) * sympy.exp(-last * height) * (1 + 2 * length / (S.Pi * height))
        return (
            closed.total()
            + Series(self._term(name, alpha, self._rest), self.index, count)
            + Tail(tail)
            + self._sine_terms(name)
        )

    def _across(self, alpha: Expr, loads: Sequence[Expr]) -> LineSteps:
        """One harmonic for people, under the sine coefficients of the two edges' loads."""
        spec, equation = self.spec, (alpha**4, S.Zero, -2 * alpha**2, S.Zero, S.One)
        states = {name: self._operator(name, alpha)[1] for name in ("sigma_z", "tau")}
        piece = Piece(
            Operator(equation, (Root(alpha, 2, S.Zero), Root(-alpha, 2, S.One))), states, list(states)
        )
        conditions = [
            one_sided(edge, side, name, value)
            for edge, side in enumerate(("right", "left"))
            for name, value in (("sigma_z", (2 * edge - 1) * loads[edge] / spec.thickness), ("tau", S.Zero))
        ]
        problem = LineProblem(z, [-spec.height / 2, spec.height / 2], [piece], conditions, [], [equation])
        return LineSteps(
            self.work, problem, "f", dict(zip(states, states, strict=True)), lambda c: f"{EDGES[c.node]} edge"
        )

    @cached_property
    def _solved(self) -> list[tuple[Expr, LineSteps]]:
        """The series' harmonic, and then each whole sine wave."""
        waves = [
            (self.alpha, self.coefficients),
            *((n * S.Pi / self.spec.length, q) for n, q in self.sines.items()),
        ]
        return [(alpha, self._across(alpha, loads)) for alpha, loads in waves]

    def _shown(self, name: str) -> Expr:
        terms = []
        for alpha, across in self._solved:
            cosine, operator = self._operator(name, alpha)
            profile = across.with_constants(across.best[0].field(0, operator)) if across.has_loads else S.Zero
            terms.append(profile * (sympy.cos if cosine else sympy.sin)(alpha * x))
        return Series(terms[0], self.index, BITS) + Add(*terms[1:])

    def quantity(self, name: str) -> Quantity | None:
        if name not in MEANINGS:
            return None
        return Quantity(MEANINGS[name], self._field(name), self._area, lambda _: self._shown(name))

    def _check(self) -> None:
        alpha, spec = self.alpha, self.spec
        f = self._wave(0, alpha, (Dummy(), Dummy()))
        u, w, sx, sz, tau = (
            f.under(self._operator(name, alpha)[1]) for name in ("u", "w", "sigma_x", "sigma_z", "tau")
        )
        residuals = [
            sx * alpha + tau.derivative(),
            sz.derivative() + tau * -alpha,
            u * (-alpha * spec.E) + -sx + sz * spec.nu,
            w.derivative() * spec.E + -sz + sx * spec.nu,
            (u.derivative() + w * alpha) * spec.E + tau * (-2 - 2 * spec.nu),
        ]
        if not all(exact.is_zero(c.re) for residual in residuals for _, poly in residual for c in poly):
            raise VerificationError(
                "the derivation fails its self-check: a harmonic breaks equilibrium or Hooke's law"
            )
        at, normal, shear = spec.length * Rational(389, 1009), self._field("sigma_z"), self._field("tau")

        def beyond(position: Expr) -> Expr:
            return self.work.beyond(at, position, S.Zero, spec.length)

        for edge, name in enumerate(EDGES):
            point = {x: at, z: (edge - S.Half) * spec.height}
            load = Add(
                *(
                    when(beyond(b.start) * (1 - beyond(b.end)), b.shape.at(at))
                    for e, b in self._bands
                    if e == edge
                )
            )
            self.work.verify(
                f"the pressure on the {name} edge", (normal, point), (1 - 2 * edge) * load / spec.thickness
            )
            self.work.verify(f"the shear on the {name} edge", (shear, point))

    def steps(self) -> list[Step]:
        alpha, sheet = Dummy("alpha_n"), self.work.sheet
        loads, lines = [], [Line(alpha, self.index * S.Pi / self.spec.length)]
        for k, (edge, q) in enumerate(zip(EDGES, self.coefficients, strict=True)):
            waves = (when(IsZero(self.index - n), own[k]) for n, own in self.sines.items())
            value = Add(sheet.definitions.get(q, q).xreplace({self.alpha: alpha}), *waves)
            loads.append(Dummy(f"q_{edge}") if value != 0 else S.Zero)
            lines += [Line(loads[-1], value)] * (value != 0)
        across = self._across(alpha, loads)
        lines.append(Line(derivatives(across.problem.equations[0], "f", z), S.Zero))
        lines += [
            Line(sympy.Function(name)(z), derivatives(self._operator(name, alpha)[1], "f", z))
            for name in ("sigma_x", "sigma_z", "tau")
        ]
        text = (
            "F is the sum of f(z) sin(alpha_n x), which meets the diaphragms. It is biharmonic, with sigma_x = F_zz, "
            "sigma_z = F_xx and tau = -F_xz. Each load is a sine series too, and each stress stands for its amplitude."
        )
        return [
            Step("Airy's function", text, lines),
            *across.steps(),
            Step("Result", "", [Line("sigma_x", self._shown("sigma_x"))], self._area),
            Step(
                "Summation",
                "For numbers, each harmonic is a half-plane's response under each edge, which is summed exactly to "
                "polylogarithms, and a rest. "
                "That falls geometrically, and its tail is bounded.",
            ),
            Step(
                "Self-check",
                "The residuals of equilibrium and of Hooke's law vanish identically in each harmonic. The summed stresses "
                "equal the load, and leave no shear, at a point of each edge.",
            ),
        ]

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        return drawing.sketches(self.spec, numbers)

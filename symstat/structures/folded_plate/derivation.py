"""kind = "folded-plate": Schardt's theory of deformable cross-sections."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any

import sympy
from sympy import Add, Dummy, Expr, Function, Mul, S

from symstat.calculus.rebinding import Rebinding
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError, UnknownQuantityError
from symstat.formula.model import Coordinate, Line, Quantity, Step
from symstat.formula.nodes import Gap, If, IsZero, Series, when
from symstat.structures.common.base import Derivation, load_symbols
from symstat.structures.common.outline import in_words
from symstat.structures.common.patterns import by_span
from symstat.structures.common.sketch import Numbers, Sketch
from symstat.structures.folded_plate import drawing
from symstat.structures.folded_plate.chain import Chain, tridiagonal
from symstat.structures.folded_plate.eigenproblems import Column, least_load
from symstat.structures.folded_plate.keys import MAX_WAVES, FoldedPlateKeys
from symstat.structures.folded_plate.loading import Loading, x
from symstat.structures.folded_plate.member import Amplitude, Span
from symstat.structures.folded_plate.midline import counted, left_of
from symstat.structures.folded_plate.modes import Mode, Modes
from symstat.structures.folded_plate.outline import Outline
from symstat.structures.folded_plate.strips.derivation import StripsDerivation

#: For each result at a node: its meaning, the state of the amplitude, and the mode's factor on that.
_AT_NODES: dict[str, tuple[str, str, Callable[[Mode, int], Expr]]] = {
    "sigma": ("longitudinal stress, tension positive", "M", lambda mode, j: -mode.phi[j] / mode.C),
    "ux": ("displacement along x", "rotation", lambda mode, j: mode.phi[j]),
    "uy": ("displacement along y", "w", lambda mode, j: mode.d[j][0]),
    "uz": ("displacement along z, upward", "w", lambda mode, j: mode.d[j][1]),
    "m": ("transverse moment", "w", lambda mode, j: mode.m[j]),
}
_CONSTANTS = {"C": "warping constant", "D": "torsion constant", "B": "transverse bending stiffness"}
_ORDINATES = {"phi": "warping ordinate", "m": "transverse moment", "theta": "rotation of the plate"}
_STATES = {"V": ("amplitude", "w"), "W": ("stress resultant, -E C V''", "M")}


class FoldedPlateDerivation(Derivation):
    keys = FoldedPlateKeys
    parts = staticmethod(by_span)
    coordinates = ("x",)
    signs = (
        "x runs along the member; in the section y points to the right and z up. Plates, nodes and modes count from 1. "
        "Tension is positive, and a positive transverse moment pulls the face on the right of a walk from node 1."
    )

    @classmethod
    def variant(cls, keys: Mapping[str, Any]) -> type[Derivation]:
        return StripsDerivation if keys.get("theory") == "strips" else cls

    def __init__(self, spec: FoldedPlateKeys, work: Workspace) -> None:
        work.positive("E", spec.E)
        self.work, self.chain, self.span = work, Chain(spec, work), Span(spec, work)
        self.modes = Modes(self.chain)
        self.loadings = [
            Loading(i, load, self.chain, self.span.length) for i, load in enumerate(spec.loads, 1)
        ]
        self.loads = load_symbols([load.value for load in spec.loads], [x, spec.length, spec.E])
        self._amplitudes: dict[tuple[str, bool], Amplitude] = {}
        self._along = (Coordinate(x, S.Zero, self.span.length),)
        self.buckles = {kind for _, kind in self.span.supports} == {"pinned"} and len(
            self.span.held(False)[0]
        ) == 2
        self.buckles = self.buckles and self.span.held(False)[0] == {0, len(self.span.nodes) - 1}
        numbers = range(1, self.chain.n + 2)
        self.names = [f"node.{j}.{part}" for part in _AT_NODES for j in numbers if spec.loads]
        self.names += [f"mode.{k}.{part}" for k in numbers for part in _CONSTANTS]
        self.names += ["Ncr.1", "Ncr"] if self.buckles and (not spec.loads) else []
        if "Ncr" in self.names:
            work.note(
                'Ncr leaves out buckling within a plate, which may govern; theory = "strips" includes it.'
            )
        self._sign = cache(lambda number: self.modes.sign(self.modes.numbered(number)))
        self.outline = Outline(self.modes, self.span, self.loadings, self._sign)
        self.chain.warn_of_doubtful_shape()
        self._check_modes()
        for mode in self.modes.all:
            self.amplitude(mode).check()

    def amplitude(self, mode: Mode, as_beam: bool = False) -> Amplitude:
        if (mode.label, as_beam) not in self._amplitudes:
            self._amplitudes[mode.label, as_beam] = Amplitude(
                self.span, self.modes, mode, self.loadings, as_beam
            )
        return self._amplitudes[mode.label, as_beam]

    def _check_modes(self) -> None:
        chain, modes = self.chain, self.modes

        def verify(claim: str, mode: Mode, *terms: Expr) -> None:
            self.work.verify(f"{claim} in mode {mode.label}", *(modes.summed(mode, term) for term in terms))

        for first, second in itertools.combinations([modes.extension, *modes.all], 2):
            size = sympy.sqrt(first.C * second.C)
            verify(
                f"orthogonality to mode {first.label}", second, chain.product(first.phi, second.phi) / size
            )
        for mode in modes.all:
            verify("C", mode, chain.product(mode.phi, mode.phi), -mode.C)
            for i, (slide, h, e) in enumerate(zip(chain.slides(mode.phi), chain.h, chain.e, strict=True)):
                start, end = (mode.d[j][0] * e[0] + mode.d[j][1] * e[1] for j in (i, i + 1))
                turned = [(mode.d[i + 1][k] - mode.d[i][k]) * left_of(e)[k] for k in (0, 1)]
                verify(
                    f"the motion of plate {i + 1}",
                    mode,
                    start,
                    2 * end,
                    -3 * slide,
                    *turned,
                    -h * mode.theta[i],
                )
        if mode := modes.distortion:  # type: ignore[assignment]
            verify("B", mode, chain.product(modes.moments, modes.moments, chain.f), -modes.eigenvalue)
            for j, row in zip(chain.redundant, tridiagonal(chain.f, chain.redundant), strict=True):
                bending = (entry * modes.moments[k + 2] for k, entry in row.items())
                verify(f"the angle at node {j + 1}", mode, *bending, mode.theta[j - 1], -mode.theta[j])

    def _field(self, meaning: str, value: Callable[[str], Expr]) -> Quantity:
        """`value` takes the form of the amplitudes."""
        return Quantity(
            meaning, value("precise"), self._along, lambda _: value("shown"), lambda: value("stable")
        )

    def at_node(self, j: int, part: str, form: str = "precise") -> Expr:
        if form == "shown" and self.modes.distortion and self.loadings:
            return self.outline.at_node(j, part)
        _, state, factor = _AT_NODES[part]
        terms = [
            self.modes.summed(mode, factor(mode, j) * self.amplitude(mode).state(state, form))
            for mode in self.modes.all
            if factor(mode, j) != 0
        ]
        return Add(*terms, *(load.held_moment(j) for load in self.loadings if part == "m"))

    def of_mode(self, number: int, value: Expr, form: str = "precise") -> Expr:
        """A value of the distortional modes, for one of them. Only people need it written out anew."""
        if number <= 4 or value.is_number:
            return value
        if form == "shown":
            return Rebinding(self.work.sheet, {self.modes.index: S(number - 4)})(value)
        return Series(when(IsZero(self.modes.index - (number - 4)), value), self.modes.index, number - 4)

    def _mode_quantity(self, number: int, path: list[str]) -> Quantity | None:
        mode = self.modes.numbered(number)

        def constant(name: str, meaning: str, value: Expr) -> Quantity:
            meaning = f"{meaning} of mode {number}"
            shown = partial(self.outline.constant, number, name, value, meaning)
            is_plain = number <= 4 and name not in _CONSTANTS
            return Quantity(meaning, self.of_mode(number, value), shown=None if is_plain else shown)

        def field(meaning: str, value: Callable[[str], Expr]) -> Quantity:
            return self._field(
                f"{meaning} of mode {number}", lambda form: self.of_mode(number, value(form), form)
            )

        def state(name: str, form: str, as_beam: bool = False) -> Expr:
            return self.amplitude(mode, as_beam).state(name, form) if number > 1 else S.Zero

        match path:
            case [name] if name in _CONSTANTS:
                return constant(name, _CONSTANTS[name], getattr(mode, name))
            case [name, place] if name in _ORDINATES and (j := counted(place, len(getattr(mode, name)))):
                return constant(
                    f"{name}{j}", _ORDINATES[name], self._sign(number) * getattr(mode, name)[j - 1]
                )
            case [name] if name in _STATES:
                return field(
                    _STATES[name][0], lambda form: self._sign(number) * state(_STATES[name][1], form)
                )
            case ["q"]:
                return field(
                    "distributed load",
                    lambda _: self._sign(number) * self.amplitude(mode).load() if number > 1 else S.Zero,
                )
            case ["sigma", place] if j := counted(place, len(mode.phi)):
                return field(f"stress at node {j}", lambda form: -mode.phi[j - 1] / mode.C * state("M", form))
            case ["omega_V" | "omega_W" as name] if number > 1:
                which, defined = _STATES[name[-1]][1], self._is_nonzero(self.amplitude(mode), name[-1])
                ratio = field(
                    f"{name[-1]} over its value for D = B = 0",
                    lambda form: If(
                        defined if form != "shown" else 1,
                        state(which, form) / state(which, form, True),
                        S.NaN,
                    ),
                )
                return replace(ratio, is_linear=False)
        return None

    def _is_nonzero(self, amplitude: Amplitude, name: str) -> Expr:
        """Away from the places where the conditions make V or W zero."""
        nodes = amplitude.held if name == "V" else {0, len(self.span.nodes) - 1} - amplitude.guided
        return Mul(*(1 - IsZero(Gap(x, self.span.nodes[node], self.span.length)) for node in sorted(nodes)))

    def buckling_load(self, waves: int, length: Expr) -> Expr:
        chain, square = self.chain, (S.Pi / length) ** 2
        weights = [self.work.sheet.let("weight", sympy.sqrt(area / chain.area)) for area in chain.areas]
        columns = []
        for mode in self.modes.all:
            # The mean square of a displacement that is linear across a plate.
            parts = (
                [*((mode.d[i][k] + mode.d[i + 1][k]) / 2 for k in (0, 1)), mode.theta[i] * h / sympy.sqrt(12)]
                for i, h in enumerate(chain.h)
            )
            entries = [weight * part for weight, three in zip(weights, parts, strict=True) for part in three]
            columns.append(
                Column(self.span.E * mode.C * square, self.span.G * mode.D, mode.B / square, entries)
            )

        def shown(load: Expr) -> list[Line]:
            a, (warping, torsion, bending, coupling) = Dummy("a"), map(Dummy, ("C", "D", "B", "kappa"))
            half_waves = Dummy("M")
            stiffness = Function("diag")(
                self.span.E * warping * a**2 + self.span.G * torsion + bending / a**2
            )
            return [
                Line(Function("det")(stiffness - load * coupling), S.Zero),
                Line(a, (waves or half_waves) * S.Pi / length),
                *[in_words(half_waves, "the number of half-waves that gives the least load")] * (not waves),
                in_words([warping, torsion, bending], "the stiffnesses of each mode"),
                in_words(coupling, "the matrix of the mean products of two modes' displacements"),
            ]

        return least_load(self.work.sheet, columns, self.modes.index, len(chain.redundant), waves, shown)

    def quantity(self, name: str) -> Quantity | None:
        match name.split("."):
            case ["node", place, part] if part in _AT_NODES and (j := counted(place, self.chain.n + 1)):
                return self._field(_AT_NODES[part][0], lambda form: self.at_node(j - 1, part, form))
            case ["mode", place, *path] if number := counted(place, self.chain.n + 1):
                return self._mode_quantity(number, path)
            case ["Ncr", *rest] if not rest or (len(rest) == 1 and counted(rest[0], MAX_WAVES)):
                if not self.buckles:
                    raise ProblemError(
                        f"{name} is unsupported here: it needs pinned ends and no other support"
                    )
                meaning = f"buckling load in {rest[0]} half-wave(s)" if rest else "least buckling load"
                meaning += ', without local buckling (theory = "strips" has that)'
                return Quantity(meaning, self.buckling_load(int(rest[0]) if rest else 0, self.span.length))
            case ["critical", *_] | ["plate", _, "sigma" | "tau" | "m" | "w" | "effective_width"]:
                raise UnknownQuantityError(f'''the quantity '{name}' needs theory = "strips"''')
        return None

    def steps(self) -> list[Step]:
        buckling = Step(
            "Buckling",
            "With sine waves along the member, the compression couples the modes through the products of their "
            "displacements. Ncr is the least load, over all numbers of half-waves, at which the determinant vanishes.",
        )
        return [
            *self.outline.steps(),
            *[buckling] * ("Ncr" in self.names),
            Step(
                "Self-check",
                "The modes are orthogonal to those of the beam, and meet the kinematics and the equation of three moments. "
                "Each load's share equals the work of the held slice's forces. The residuals of each mode's equation, "
                "supports and jumps vanish. All is evaluated at the defaults, in ball arithmetic of over 100 digits.",
            ),
        ]

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        return drawing.sketches(self, numbers)

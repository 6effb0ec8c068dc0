"""kind = "barrel-shell": circular cylindrical barrels side by side, between two diaphragms."""

from collections.abc import Callable
from functools import cached_property, partial

from sympy import Abs, Add, Expr, Rational, S

from symstat.calculus.algebra import exact
from symstat.calculus.workspace import Workspace
from symstat.formula.model import Assumption, Coordinate, Quantity, Step
from symstat.formula.nodes import ComplexSqrt, If, Imag, Real, RoughlyAbove
from symstat.structures.barrel_shell import checks
from symstat.structures.barrel_shell.drawing import Drawing
from symstat.structures.barrel_shell.harmonic import PlainHarmonic, ShellHarmonic, at_edge
from symstat.structures.barrel_shell.keys import ShellKeys
from symstat.structures.barrel_shell.quartic_waves import squared_roots
from symstat.structures.barrel_shell.roof import FREEDOMS, Roof, phi, x
from symstat.structures.barrel_shell.series import Converged, Membrane, Summation, Truncated
from symstat.structures.barrel_shell.steps import derivation_steps
from symstat.structures.common.base import Derivation, load_symbols
from symstat.structures.common.sketch import Numbers, Sketch

FIELDS = {
    "ux": "displacement along the span",
    "uy": "displacement to the right",
    "uz": "displacement upward",
    "v": "displacement round the arc",
    "w": "displacement outward",
    "rotation": "rotation about x, from y towards z",
    "Nx": "longitudinal force per length",
    "Nphi": "hoop force per length",
    "Nxphi": "membrane shear force per length",
    "Mx": "longitudinal bending moment per length",
    "Mphi": "transverse bending moment per length",
    "Mxphi": "twisting moment per length",
    "Qx": "shear force per length, on a cut at constant x",
    "Qphi": "shear force per length, on a cut at constant phi",
}
BEAM_FORCES = {
    "N": "axial force of the edge beam",
    "My": "vertical bending moment of the edge beam, sagging",
    "Mz": "lateral bending moment of the edge beam",
    "T": "torque of the edge beam",
}


class BarrelShellDerivation(Derivation):
    keys = ShellKeys
    coordinates = ("x", "phi")
    signs = (
        "x runs along the span, y to the right and z up; phi is 0 at the crown and grows to the right. Barrels and "
        "edges count from the left. w points outward, forces are positive in tension, and Mx and Mphi when they pull "
        "the inner face."
    )

    def __init__(self, spec: ShellKeys, work: Workspace) -> None:
        self.work, self.spec = work, spec
        self.roof = roof = Roof(spec, work)
        self._is_series = not (spec.harmonics or roof.is_membrane)
        self.summation: Summation = (
            Converged(roof)
            if self._is_series
            else Truncated(roof, spec.harmonics)
            if spec.harmonics
            else Membrane(roof)
        )
        self.names = [*FIELDS, *(f"barrel.{b}.{name}" for b in range(2, roof.barrels + 1) for name in FIELDS)]
        for label, edge in zip(roof.edge_names, [] if roof.is_membrane else roof.edges, strict=False):
            moving = [freedom for freedom in FREEDOMS if freedom not in edge.held]
            self.names += [f"edge.{label}.{name}" for name in (*moving, *edge.strains(S.One))]
        self.loads = load_symbols(
            [load.value for load in spec.loads], [x, roof.length, *(shell.radius for shell in roof.shells)]
        )
        self._fields: dict[tuple[int, str], Expr] = {}
        self._first = ShellHarmonic(roof, (spec.harmonics or [1])[0] * S.Pi * roof.radius / roof.length)
        checks.check(roof, self._first)

    @cached_property
    def readable(self) -> Summation:
        if isinstance(self.summation, Membrane):
            return self.summation
        numbers = self.spec.harmonics or ()
        return Truncated(self.roof, numbers, partial(PlainHarmonic, first=self._first, n=(*numbers, 1)[0]))

    def field(self, barrel: int, name: str) -> Expr:
        if name in ("uy", "uz"):
            return Add(*(c * self.field(barrel, own) for own, c in at_edge(name, phi, False).items()))
        if (barrel, name) not in self._fields:
            value = self.roof.unit(name) * self.summation.of_barrel(barrel, name)
            self._fields[barrel, name] = self.work.sheet.let(name, value)
        return self._fields[barrel, name]

    def _in_one_pass(self, barrel: int, name: str) -> Callable[[], Expr] | None:
        """For the kernels, where summing v and w apart would compute each wave twice."""
        if isinstance(self.summation, Converged) and name in ("uy", "uz"):
            return partial(self.summation.of_sum, barrel, at_edge(name, phi, False))
        return None

    def shown(self, barrel: int, name: str) -> Expr:
        parts = at_edge(name, phi, False) if name in ("uy", "uz") else {name: self.roof.unit(name)}
        value = Add(*(c * self.readable.of_barrel(barrel, own) for own, c in parts.items()))
        return exact.tidy(value) if isinstance(self.readable, Membrane) else value

    def quantity(self, name: str) -> Quantity | None:
        roof = self.roof
        span = Coordinate(x, S.Zero, roof.length)
        barrels = {str(b + 1): b for b in range(roof.barrels)}
        match ["barrel", "1", name] if name in FIELDS else name.split("."):
            case ["barrel", label, own] if label in barrels and own in FIELDS:
                half_angle = roof.shells[barrels[label]].half_angle
                return Quantity(
                    FIELDS[own],
                    self.field(barrels[label], own),
                    (span, Coordinate(phi, -half_angle, half_angle)),
                    shown=lambda _: self.shown(barrels[label], own),
                    stable=self._in_one_pass(barrels[label], own),
                    estimated=self._is_series,
                )
            case ["edge", label, own] if label in roof.edge_names and own in (*FREEDOMS, *BEAM_FORCES):
                return Quantity(
                    BEAM_FORCES.get(own) or f"{FIELDS[own]}, of the edge",
                    roof.unit(own) * self.summation.of_edge(roof.edge_names[label], own),
                    (span,),
                    shown=lambda _: roof.unit(own) * self.readable.of_edge(roof.edge_names[label], own),
                    estimated=self._is_series,
                )
            case ["root", "1" | "2" as rank, "J" | "K" as part] if not roof.is_membrane:
                return self._root(0, rank == "1", part == "J")
            case ["barrel", label, "root", "1" | "2" as rank, "J" | "K" as part] if (
                label in barrels and not roof.is_membrane
            ):
                return self._root(barrels[label], rank == "1", part == "J")
        return None

    def _root(self, barrel: int, larger: bool, real: bool) -> Quantity:
        shell = self.roof.shells[barrel]
        # One of each conjugate pair, if all are complex.
        squares = squared_roots(self._first.numbers[shell], shell.theory.quartic)[::2]
        first, second = (self.work.sheet.let("m", ComplexSqrt(mu)) for mu in squares)
        root = If(RoughlyAbove(Real(first) - Real(second)), *((first, second) if larger else (second, first)))
        are_complex = tuple(
            Assumption(
                Imag(mu) ** 2 - Real(mu) ** 2 * Rational(1, 10**40), ">", "the roots are not all complex"
            )
            for mu in squares
        )
        meaning = f"{'real' if real else 'imaginary'} part of a root m of the characteristic equation"
        return Quantity(
            meaning, Real(root) if real else Abs(Imag(root), evaluate=False), assumptions=are_complex
        )

    def steps(self) -> list[Step]:
        return derivation_steps(self.roof, self.shown(0, "w"))

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        return Drawing(self.roof, numbers).sketches()

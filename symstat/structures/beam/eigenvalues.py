"""Buckling loads and natural frequencies."""

import contextlib
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import ClassVar

import sympy
from sympy import Abs, Add, Expr, Max, Rational, S

from symstat.calculus.simplify.explicit import Explicit, NotExplicit
from symstat.calculus.workspace import Workspace
from symstat.formula import model
from symstat.formula.display import NearDefaults
from symstat.formula.model import Coordinate, Decide, Quantity, Step
from symstat.formula.nodes import Above, If, when
from symstat.structures.beam import theory
from symstat.structures.beam.counting import (
    characteristic,
    of_sine_mode,
    require_stable,
    spectrum_of,
    unloaded,
)
from symstat.structures.beam.family import BeamFamily, equation_step, x
from symstat.structures.beam.keys import BeamKeys
from symstat.structures.beam.statics import FIELDS
from symstat.structures.common.outline import in_words, table_row
from symstat.structures.common.spectrum import COUNTING, LISTED_MODES, MAX_MODE, Mode, Spectrum, mode_number


class _Eigenvalues(BeamFamily):
    word: ClassVar[str]
    spectrum: Spectrum

    def _parameters(self, eigenvalue: Expr) -> tuple[Expr, Expr]:
        """The squared frequency, and the factor on the axial forces."""
        return (eigenvalue, S.One) if self.word == "frequency" else (S.Zero, eigenvalue)

    def _root(self, name: str, n: Expr, guess: Expr) -> Expr:
        shown = cache(lambda: characteristic(self.layout, *self._parameters(root)))
        root: Expr = self.spectrum.root(name, n, guess, shown)
        return root

    def _shown(self, root: Expr, decide: Decide) -> Expr:
        with contextlib.suppress(NotExplicit):
            Explicit(self.work, decide).form(root)
            return root
        closed = of_sine_mode(self.layout, *self._parameters(root), root)
        return root if closed is None else NearDefaults(closed)

    @abstractmethod
    def _eigenvalue(self, n: int) -> tuple[Expr, Quantity]:
        """The root of the spectrum, and the quantity that it gives."""

    @cached_property
    def _modes(self) -> Callable[[int], tuple[Mode, Expr, Quantity]]:
        """A mode, its largest deflection, and its eigenvalue."""

        def solved(n: int) -> tuple[Mode, Expr, Quantity]:
            root, quantity = self._eigenvalue(n)
            mode = Mode(self.spectrum, root)
            curves = [
                (span.length, h, start, [S(int(k == 0)) for k in range(len(h))])
                for span, h, start in zip(self.spectrum.spans, mode.matrices, mode.starts, strict=True)
            ]
            return mode, mode.crest(curves), quantity

        return cache(solved)

    def _shape(self, n: int, field: str) -> Quantity:
        (mode, largest, eigenvalue), nodes = self._modes(n), self.layout.nodes
        value = S.Zero
        for i, u in enumerate(self.layout.uniforms):
            state, m = mode.state(i, x - nodes[i]), len(u.freedoms)
            rates = [Add(*(h * y for h, y in zip(row, state, strict=True))) for row in mode.matrices[i]]
            fields = {
                "w": state[0],
                "slope": rates[0],
                "rotation": state[1],
                "M": -state[m + 1],
                "V": -rates[m + 1],
            }
            fields |= {"Mw": -state[-1], "Vw": -rates[-1]} if m == 3 else {}
            begun = self.work.beyond(x, nodes[i], S.Zero, nodes[-1]) if i else S.One
            value = If(begun, fields.get(field, S.Zero), value)
        along = (Coordinate(x, S.Zero, nodes[-1]),)
        return Quantity(
            f"mode {n}: {FIELDS[field]}", value / largest, along, assumptions=eigenvalue.assumptions
        )

    def quantity(self, name: str) -> Quantity | None:
        if n := mode_number(name, self.word):
            return self._eigenvalue(n)[1]
        head, _, field = name.rpartition(".")
        return self._shape(n, field) if field in FIELDS and (n := mode_number(head, "shape")) else None

    def steps(self) -> list[Step]:
        # The first eigenvalue decides which roots are real.
        eigenvalue = self.work.sheet.name("Lambda", self._eigenvalue(1)[0])
        solving = unloaded(self.layout, *self._parameters(eigenvalue))
        meaning = (
            "the square of the circular frequency"
            if self.word == "frequency"
            else "the factor on the axial forces"
        )
        equation = solving.equation()
        determinant = None if solving.is_large else solving.best[1].determinant()
        lines = [] if determinant is None else [model.Line(determinant, S.Zero)]
        for n in range(1, len(self.names) + 1):
            root, quantity = self._eigenvalue(n)
            lines += table_row(
                self.work,
                f"mode {n} at the defaults",
                {"Lambda": root} | ({"frequency": quantity.value} if quantity.value != root else {}),
            )
        return [
            *[equation_step(self.layout, loaded=False)] * (solving.unknown == "F"),
            replace(equation, lines=[*equation.lines, in_words(eigenvalue, meaning)]),
            *solving.equations(),
            Step(
                "Eigenvalues",
                "The equations have a solution other than zero where their determinant vanishes.",
                lines,
            ),
            COUNTING,
        ]


class Buckling(_Eigenvalues):
    word = "critical"

    def __init__(self, spec: BeamKeys, work: Workspace) -> None:
        super().__init__(spec, work)
        self.layout.require_no_mechanism()
        forces = list(dict.fromkeys(u.N for u in self.layout.uniforms))
        work.require(
            Max(*(-force for force in forces), evaluate=False) if len(forces) > 1 else -forces[0],
            ">",
            "buckling needs a compression: a negative 'axial_force'",
        )
        self._guess = self.layout.uniforms[0].EI / (
            self.layout.length**2 * Add(*(Abs(force, evaluate=False) for force in forces))
        )
        self.spectrum = spectrum_of(self.layout, vibrating=False)
        self.names = [f"critical.{n + 1}" for n in range(LISTED_MODES)]

    def _eigenvalue(self, n: int) -> tuple[Expr, Quantity]:
        root = self._root(f"Lambda_{n}", S(n), 10 * n**2 * self._guess)
        return root, Quantity(
            f"critical factor {n} on the axial force", root, shown=partial(self._shown, root)
        )


class Vibration(_Eigenvalues):
    word = "frequency"

    def __init__(self, spec: BeamKeys, work: Workspace) -> None:
        super().__init__(spec, work)
        layout, length = self.layout, self.layout.length
        spread = Add(*(u.m + (u.j + u.jw) / length**2 for u in dict.fromkeys(layout.uniforms)))
        moving = {
            node: mass for node, mass in layout.masses if not layout.restraints(node)[theory.DEFLECTION].held
        }
        mass = spread * length + Add(*(mass for node, mass in layout.masses if node in moving))
        work.require(mass, ">", "vibration needs a 'mass', a 'density', or 'masses' that can move")
        self._guess = layout.uniforms[0].EI / (mass * length**3)
        self.spectrum, self._rigid = spectrum_of(layout, vibrating=True), layout.rigid_motions()
        # Just below zero, so that motions as a rigid body do not count.
        require_stable(layout, lambda: self.spectrum.count(-self._guess * Rational(1, 2**60)))
        finite = len(moving) - (self._rigid if self._rigid.is_Integer else 0) if spread == 0 else LISTED_MODES
        self.names = [f"frequency.{n + 1}" for n in range(max(1, min(LISTED_MODES, finite)))]
        self._finite = when(Above(spread), MAX_MODE) + len(moving) - self._rigid * (1 - Above(spread))

    def _eigenvalue(self, n: int) -> tuple[Expr, Quantity]:
        exists = model.Assumption(self._finite - n, ">=", f"a beam with point masses alone has no mode {n}")
        root = self._root(f"Lambda_{n}", n + self._rigid, 100 * n**3 * self._guess)
        return root, Quantity(
            f"circular frequency {n}",
            sympy.sqrt(root),
            shown=lambda decide: sympy.sqrt(self._shown(root, decide)),
            assumptions=(exists,),
        )

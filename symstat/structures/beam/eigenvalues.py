"""Buckling loads and natural frequencies."""

import re
from dataclasses import replace
from typing import ClassVar

import sympy
from sympy import Abs, Add, Dummy, Expr, Max, Rational, S

from symstat.calculus.bvp.line import Line
from symstat.calculus.bvp.line_forms import Forms
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula import model
from symstat.formula.model import Quantity, Step
from symstat.formula.nodes import Above, when
from symstat.structures.beam import theory
from symstat.structures.beam.counting import Spectrum, require_stable
from symstat.structures.beam.family import BeamFamily, equation_step, x
from symstat.structures.beam.keys import BeamKeys

_LISTED = 3
MAX_MODE = 100_000
_SHOWN_UNKNOWNS = 12


class _Eigenvalues(BeamFamily):
    word: ClassVar[str]
    spectrum: Spectrum

    def _line(self, eigenvalue: Expr) -> Line:
        """The unloaded beam at an eigenvalue."""
        f2, factor = (eigenvalue, S.One) if self.word == "frequency" else (S.Zero, eigenvalue)
        layout = self.layout
        made = {
            u: theory.piece(replace(u, N=u.N * factor), self.work, layout.length, f2)
            for u in dict.fromkeys(layout.uniforms)
        }
        pieces = [made[u] for u in layout.uniforms]
        return Line(self.work, x, layout.nodes, pieces, layout.conditions(pieces, f2), [])

    def _characteristic(self, eigenvalue: Expr) -> list[model.Line]:
        if sum(2 * len(u.freedoms) for u in self.layout.uniforms) > _SHOWN_UNKNOWNS:
            return []
        line = self._line(eigenvalue)
        if (determinant := Forms(line).determinant()) is not None:
            return [model.Line(determinant, S.Zero)]
        constants = [Dummy(f"C{j + 1}") for j in range(len(line.rows))]
        return [
            model.Line(Add(*(entry * constants[j] for j, entry in row.items())), S.Zero) for row in line.rows
        ]

    def _root(self, name: str, n: Expr, guess: Expr) -> Expr:
        root: Expr = self.spectrum.root(name, n, guess, lambda: self._characteristic(root))
        return root

    def _mode(self, name: str) -> int | None:
        found = re.fullmatch(rf"{self.word}\.([1-9][0-9]{{0,8}})", name)
        if found and int(found[1]) > MAX_MODE:
            raise ProblemError(f"{name}: modes are counted up to {MAX_MODE}")
        return int(found[1]) if found else None

    def steps(self) -> list[Step]:
        first = self.quantity(f"{self.word}.1")
        assert first is not None
        return [
            equation_step(self.layout),
            Step(
                "Characteristic equation",
                "Without loads, the conditions at the supports, hinges and changes of section are linear and "
                "homogeneous in the constants of each piece. An eigenvalue is a zero of their determinant.",
                [model.Line(f"{self.word}.1", first.value)],
            ),
            Step(
                "Counting the roots",
                "The negative pivots of the exact stiffness matrix count the eigenvalues below a trial value (Wittrick and "
                "Williams). Two counts in ball arithmetic enclose each root, so none is skipped and a multiple one is "
                "counted as often as it occurs. That enclosure is the check.",
            ),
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
        self.spectrum = Spectrum(self.layout, vibrating=False)
        self.names = [f"critical.{n + 1}" for n in range(_LISTED)]

    def quantity(self, name: str) -> Quantity | None:
        if (n := self._mode(name)) is None:
            return None
        return Quantity(
            f"critical factor {n} on the axial force",
            self._root(f"Lambda_{n}", S(n), 10 * n**2 * self._guess),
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
        self.spectrum, self._rigid = Spectrum(layout, vibrating=True), layout.rigid_motions()
        # Just below zero, so that motions as a rigid body do not count.
        require_stable(layout, lambda: self.spectrum.count(-self._guess * Rational(1, 2**60)))
        finite = len(moving) - (self._rigid if self._rigid.is_Integer else 0) if spread == 0 else _LISTED
        self.names = [f"frequency.{n + 1}" for n in range(max(1, min(_LISTED, finite)))]
        self._modes = when(Above(spread), MAX_MODE) + len(moving) - self._rigid * (1 - Above(spread))

    def quantity(self, name: str) -> Quantity | None:
        if (n := self._mode(name)) is None:
            return None
        exists = model.Assumption(self._modes - n, ">=", f"a beam with point masses alone has no mode {n}")
        root = self._root(f"Lambda_{n}", n + self._rigid, 100 * n**3 * self._guess)
        return Quantity(f"circular frequency {n}", sympy.sqrt(root), assumptions=(exists,))

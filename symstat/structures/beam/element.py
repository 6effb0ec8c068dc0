"""A uniform beam as one finite element, whose shape functions are its unloaded static solutions."""

import re
from dataclasses import replace
from functools import cached_property

from sympy import Add, Dummy, Expr, S

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.exppoly import ExpPoly
from symstat.calculus.bvp.joints import one_sided
from symstat.calculus.bvp.line import Line
from symstat.calculus.bvp.line_forms import Forms
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula import model
from symstat.formula.model import Quantity, Step
from symstat.structures.beam import theory
from symstat.structures.beam.family import BeamFamily, equation_step, x
from symstat.structures.beam.keys import BeamKeys

#: w, theta and gamma of one shape function.
Shape = tuple[ExpPoly, ExpPoly, ExpPoly]
_MATRICES = {
    "stiffness": "stiffness matrix",
    "geometric": "geometric matrix for a unit tension",
    "mass": "mass matrix",
}


class Element(BeamFamily):
    def __init__(self, spec: BeamKeys, work: Workspace) -> None:
        if spec.segments or spec.hinges:
            raise ProblemError("an element is uniform: 'segments' and 'hinges' are unsupported in it")
        ignored: dict[str, object] = {"supports": [], "loads": [], "foundation": None, "axial_force": None}
        for key in ignored:
            if getattr(spec, key):
                work.ignored(key, "an element's matrices are those of the free, unloaded member")
        super().__init__(spec.model_copy(update=ignored), work)
        u = self.uniform = self.layout.uniforms[0]
        if u.EIw == 0:
            bent = self._shapes(u)
            self.shapes = [(w, rotation, w.derivative() + -rotation) for w, rotation in bent]
        else:
            # The shear deflection obeys the equation of a beam with the stiffness EIw under the tension GA.
            bent, sheared = self._shapes(theory.Uniform(u.EI)), self._shapes(theory.Uniform(u.EIw, N=u.GA))
            self.shapes = [(w, slope, ExpPoly()) for w, slope in bent] + [
                (w, ExpPoly(), slope) for w, slope in sheared
            ]
        size = range(1, len(self.shapes) + 1)
        self.names = [f"{matrix}.{i}.{j}" for matrix in _MATRICES for i in size for j in size if i <= j]
        for first in range(0, len(self.shapes), 4):
            row = [self._entry("stiffness", first + 1, first + k) for k in (0, 2)]
            work.verify("the force from a translation", *row)

    def _shapes(self, u: theory.Uniform) -> list[tuple[ExpPoly, ExpPoly]]:
        length, moved = self.layout.length, [Dummy() for _ in range(4)]
        places = [
            (node, side, state) for node, side in enumerate(("right", "left")) for state in ("w", "rotation")
        ]
        conditions = [one_sided(n, side, state, d) for d, (n, side, state) in zip(moved, places, strict=True)]
        piece = theory.piece(replace(u, section=None), self.work, length)
        self._line = line = Line(self.work, x, [S.Zero, length], [piece], conditions, [])
        shapes = [
            line.free_solution(0, [c / d for c in case.constants])
            for d, case in zip(moved, line.exact_cases or (), strict=True)
        ]
        w, rotation = (
            [shape.under(piece.states[state]).moved(S.Zero).mapped(exact.tidy) for shape in shapes]
            for state in ("w", "rotation")
        )
        return list(zip(w, rotation, strict=True))

    @cached_property
    def _forms(self) -> Forms:
        return Forms(self._line)

    def _entry(self, matrix: str, i: int, j: int) -> Expr:
        u = self.uniform
        # For each term of the energy: its factor, which of w, theta and gamma, and the order of its derivative.
        terms = {
            "stiffness": [(u.EI, 1, 1), (u.GA or S.Zero, 2, 0), (u.EIw, 2, 1)],
            "geometric": [(S.One, 0, 1)],
            "mass": [(u.m, 0, 0), (u.j, 1, 0), (u.jw, 2, 0)],
        }[matrix]
        if (
            u.EIw != 0 and matrix == "stiffness"
        ):  # in terms of the root, so that the algebra sees what cancels
            terms[2] = (u.GA / self._line.pieces[0].operator.roots[-1].value ** 2, 2, 1)
        products = [
            (factor, self.shapes[i][k].derivative(n).times(self.shapes[j][k].derivative(n)))
            for factor, k, n in terms
            if factor != 0
        ]
        integrals = [factor * product.integral(S.Zero, self.layout.length) for factor, product in products]
        return Add(*map(self._forms.tidy, [Add(*integrals)] if matrix == "stiffness" else integrals))

    def quantity(self, name: str) -> Quantity | None:
        found = re.fullmatch(r"(stiffness|geometric|mass)\.([1-8])\.([1-8])", name)
        if not found or max(int(found[2]), int(found[3])) > len(self.shapes):
            return None
        return Quantity(
            f"entry of the {_MATRICES[found[1]]}", self._entry(found[1], int(found[2]) - 1, int(found[3]) - 1)
        )

    def steps(self) -> list[Step]:
        shapes = [
            model.Line(f"N{i}", self._forms.tidy(shape[0].at(x))) for i, shape in enumerate(self.shapes, 1)
        ]
        return [
            equation_step(self.layout, loaded=False),
            Step(
                "Shape functions",
                "The deflection for a unit value of each freedom, with the others held.",
                shapes,
            ),
            Step(
                "Matrices",
                "They are the bilinear forms of EI theta'^2 + GA gamma^2 + EIw gamma'^2, of w'^2, and of "
                "m w^2 + j theta^2 + jw gamma^2, integrated exactly.",
            ),
            Step("Self-check", "The end moment from a translation of the whole element vanishes."),
        ]

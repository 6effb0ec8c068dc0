"""A beam's eigenvalues, counted and found by the block "spectrum"."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import sympy
from sympy import Dummy, Expr, Mul, Rational, S

from symstat.formula.model import Block, Line
from symstat.formula.nodes import AtLeast, Gap, If
from symstat.structures.beam import theory
from symstat.structures.beam.layout import Layout

#: A load within rounding of the critical one has reached it.
_REACHED = 1 + Rational(1, 2**50)


class Spectrum:
    """The eigenvalue is the squared frequency if `vibrating`, and else the factor on the axial forces."""

    def __init__(self, layout: Layout, vibrating: bool) -> None:
        self.layout, self.variable = layout, Dummy("Lambda")
        f2, factor = (self.variable, S.One) if vibrating else (S.Zero, self.variable)
        self._springs: list[Expr] = []
        ends = [self._number_freedoms(node, f2) for node in range(len(layout.nodes))]
        matrices = {
            u: theory.hamiltonian(replace(u, N=u.N * factor), f2) for u in dict.fromkeys(layout.uniforms)
        }
        self._options, self._operands = [len(self._springs), len(layout.uniforms)], list(self._springs)
        for i, u in enumerate(layout.uniforms):
            self._options += [
                len(u.freedoms),
                *ends[i][1][: len(u.freedoms)],
                *ends[i + 1][0][: len(u.freedoms)],
            ]
            # Timoshenko's buckling loads crowd together at a compression of GA.
            margin = 1 + u.N * factor * u.flexibility if u.EIw == 0 else S.One
            self._operands += [
                Gap(layout.nodes[i + 1], layout.nodes[i], layout.length),
                margin,
                *(h for row in matrices[u] for h in row),
            ]

    def _number_freedoms(self, node: int, f2: Expr) -> tuple[list[int], list[int]]:
        """On the left and on the right of a node; -1 where held."""
        uniforms, sides = self.layout.uniforms, (list[int](), list[int]())
        for freedom, restraint in self.layout.restraints(node, f2).items():
            number = -1
            for i, numbers in zip((node - 1, node), sides, strict=True):
                present = 0 <= i < len(uniforms) and freedom in uniforms[i].freedoms
                if present and not restraint.held and (number < 0 or restraint.released):
                    number = len(self._springs)
                    self._springs.append(restraint.spring)
                numbers.append(number)
        return sides

    def _output(
        self, name: str, search: bool, start: Expr, n: Expr, shown: Callable[[], Sequence[Line]]
    ) -> Expr:
        block = Block(
            "spectrum", (int(search), *self._options), (start, n, *self._operands), 1, (self.variable,), shown
        )
        return self.layout.work.sheet.outputs(block, [name])[0]

    def count(self, at: Expr) -> Expr:
        return self._output("n_buckled", False, at, S.One, tuple)

    def root(self, name: str, n: Expr, guess: Expr, shown: Callable[[], Sequence[Line]]) -> Expr:
        return self._output(name, True, guess, n, shown)


def require_stable(layout: Layout, count: Callable[[], Expr] | None = None) -> None:
    """`count` gives the number of modes that have buckled; by default, under the axial forces as they are."""
    signs = layout.work.signs
    pressed = [u.N for u in dict.fromkeys(layout.uniforms) if not signs.is_nonnegative(u.N)]
    if pressed:
        buckled = count() if count else Spectrum(layout, vibrating=False).count(_REACHED)
        message = "it is unstable: the compression reaches the first critical load"
        layout.work.require(sympy.S.Half - If(Mul(*map(AtLeast, pressed)), 0, buckled), ">", message)

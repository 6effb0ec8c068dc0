"""A linear differential operator with constant coefficients, given with its roots."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from sympy import Expr, Mul, S

from symstat.calculus.algebra.exppoly import ComplexParts, ExpPoly, taylor
from symstat.formula.nodes import If, when


@dataclass(frozen=True)
class Root:
    value: Expr
    multiplicity: int
    #: The condition that its wave does not grow with x, and so belongs after its source.
    forward: Expr


@dataclass(frozen=True)
class Operator:
    #: Of 1, d/dx, (d/dx)^2 and so on.
    coefficients: tuple[Expr, ...]
    roots: tuple[Root, ...]
    #: Each named root as people write it, by real and imaginary part; None if some have no closed form.
    textbook: Mapping[Expr, ComplexParts] | None = field(default_factory=dict, compare=False)

    @property
    def order(self) -> int:
        return len(self.coefficients) - 1

    def basis(self, start: Expr, end: Expr) -> list[ExpPoly]:
        """The free solutions on a stretch, each measured from the end that it decays from."""
        return [
            ExpPoly.polynomial([*[S.Zero] * power, S.One], If(root.forward, start, end), root.value)
            for root in self.roots
            for power in range(root.multiplicity)
        ]

    def response(self, jumps: Sequence[Expr], at: Expr) -> tuple[ExpPoly, ExpPoly]:
        """The free solution before and after a point where its derivatives jump by these amounts.

        It is the sum of the residues of N(s) exp(s t)/P(s), with N from the Laplace transform.
        """
        p = self.coefficients
        numerator = [
            ComplexParts(sum(p[n + 1 + j] * jumps[j] for j in range(self.order - n)))
            for n in range(self.order)
        ]
        before, after = ExpPoly(), ExpPoly()
        for root in self.roots:
            m = root.multiplicity
            series = [c.re for c in taylor(numerator, ComplexParts(root.value))[:m]]
            others = [
                root.value - other.value
                for other in self.roots
                if other is not root
                for _ in range(other.multiplicity)
            ]
            for distance in others:  # divide by 1 + h/distance
                for k in range(1, m):
                    series[k] -= series[k - 1] / distance
            scale = 1 / Mul(p[-1], *others)
            poly = [series[m - 1 - n] * scale / math.factorial(n) for n in range(m)]
            # The copy that does not apply gets the rate 0, so that it cannot overflow.
            after += ExpPoly.polynomial(
                [when(root.forward, c) for c in poly], at, when(root.forward, root.value)
            )
            before += ExpPoly.polynomial(
                [If(root.forward, 0, -c) for c in poly], at, If(root.forward, 0, root.value)
            )
        return before, after

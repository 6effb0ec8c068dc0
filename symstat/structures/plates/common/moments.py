"""The principal moments of any plate."""

from collections.abc import Sequence
from dataclasses import replace

import sympy
from sympy import Expr

from symstat.formula.model import Decide, Quantity

PRINCIPAL = {"M1": "larger principal moment per length", "M2": "smaller principal moment per length"}


def principal_moment(name: str, components: Sequence[Quantity | None]) -> Quantity:
    """From the two bending moments and the twisting moment."""
    parts = [part for part in components if part]

    def combined(first: Expr, second: Expr, twist: Expr) -> Expr:
        half = (first - second) / 2
        radius = (
            sympy.Abs(half, evaluate=False) if twist == 0 else sympy.sqrt(half**2 + twist**2, evaluate=False)
        )
        return (first + second) / 2 + (radius if name == "M1" else -radius)

    def shown(decide: Decide) -> Expr:
        return combined(*(part.shown(decide) if part.shown else part.value for part in parts))

    value = combined(*(part.value for part in parts))
    # No principal value moves by more than the sum of its components' errors.
    doubts = [part.truncation for part in parts if part.truncation is not None]
    truncation = sympy.Add(*doubts) if doubts else None
    return replace(
        parts[0],
        meaning=PRINCIPAL[name],
        rational=False,
        is_linear=False,
        value=value,
        shown=shown,
        truncation=truncation,
    )

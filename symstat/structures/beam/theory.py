"""The equations of a uniform beam."""

from dataclasses import dataclass

from sympy import Expr, S

from symstat.calculus.joints import Freedom
from symstat.calculus.line import Piece
from symstat.calculus.operators import Operator

DEFLECTION = Freedom("w", "R", 1)
ROTATION = Freedom("rotation", "M", -1)


@dataclass(frozen=True)
class Stiffness:
    EI: Expr


def piece(s: Stiffness) -> Piece:
    zero = S.Zero
    shear = [zero, zero, zero, -s.EI]
    states = {"w": [S.One], "slope": [zero, S.One], "rotation": [zero, S.One], "M": [zero, zero, -s.EI]}
    states |= {"R": shear, "V": shear, "Mw": [zero], "Vw": [zero]}
    return Piece(Operator.of_order(4, s.EI), states, ("w", "rotation", "M", "R"))

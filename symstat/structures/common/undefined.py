"""A value that is singular for every reader."""

from sympy import S

from symstat.formula.nodes import Needs

#: A bare NaN is lowered to 0/0, which the kernels fold to 0. Their 1/0 stays infinite.
UNDEFINED = Needs(S.NaN, 1 / Needs(0, 0))

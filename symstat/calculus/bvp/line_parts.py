"""What a boundary-value problem on a line is made of: pieces, conditions and loads, and the parts of its solution."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from sympy import Expr, S

from symstat.calculus.algebra.exppoly import ExpPoly
from symstat.calculus.bvp.operators import Operator


@dataclass(frozen=True)
class Piece:
    operator: Operator
    #: Each state as a polynomial in d/dx. Those in `primary` fix the potential's derivatives.
    states: Mapping[str, Sequence[Expr]]
    primary: Sequence[str]


@dataclass(frozen=True)
class Condition:
    """A linear relation between the states just left and just right of a node."""

    node: int
    left: Mapping[str, Expr] = field(default_factory=dict)
    right: Mapping[str, Expr] = field(default_factory=dict)
    value: Expr = S.Zero
    #: Terms at other nodes.
    elsewhere: "Functional" = ()


@dataclass(frozen=True)
class Impulse:
    """States jump by these amounts, from left to right."""

    at: Expr
    jumps: Mapping[str, Expr]
    #: It acts only while this holds, and may otherwise lie off the line.
    condition: Expr = S.One


@dataclass(frozen=True)
class Spread:
    """A right side of the equation over a range, and constants that it adds to states in a piece."""

    start: Expr
    end: Expr
    forcing: ExpPoly
    offsets: Callable[[int], Mapping[str, Expr]] = lambda piece: {}


@dataclass(frozen=True)
class Part:
    """A contribution to one piece: throughout it, or only before or after a position."""

    piece: int
    side: Literal["all", "before", "after"]
    at: Expr
    potential: ExpPoly
    offsets: Mapping[str, Expr] = field(default_factory=dict)


@dataclass
class Case:
    """What one load does while a condition on its position holds. Cases add up."""

    load: Hashable
    condition: Expr
    parts: list[Part] = field(default_factory=list)
    values: dict[int, Expr] = field(default_factory=dict)
    #: The constants of the free solutions, if the system was solved exactly.
    constants: Sequence[Expr] = ()


#: The name of a state, or a polynomial in d/dx to apply to the potential.
State = str | Sequence[Expr]
#: A solution by where it applies: ("all", start), or before or after a position.
Stretches = dict[tuple[str, Expr], ExpPoly]
#: A linear form in the states at the nodes: (factor, piece, 0 for its start or 1 for its end, state).
Functional = Sequence[tuple[Expr, int, int, str]]

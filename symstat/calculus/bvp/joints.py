"""The conditions at a node of a line whose states come in pairs of a displacement and a force."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sympy import Expr, S

from symstat.calculus.bvp.line_parts import Condition, Functional, Piece


@dataclass(frozen=True)
class Freedom:
    """From left to right across a node, the force jumps by `sign` times the reaction against the displacement."""

    displacement: str
    force: str
    sign: int


@dataclass(frozen=True)
class Restraint:
    held: bool = False
    spring: Expr = S.Zero
    #: The displacement of the ground.
    ground: Expr = S.Zero
    #: The two sides move apart freely, as at a hinge.
    released: bool = False


def _sides(node: int, freedom: Freedom, pieces: Sequence[Piece]) -> list[str]:
    """Which of the neighbouring pieces have this freedom."""
    neighbours = (("left", node - 1), ("right", node))
    return [
        side for side, i in neighbours if 0 <= i < len(pieces) and freedom.displacement in pieces[i].primary
    ]


def one_sided(node: int, side: str, state: str, value: Expr) -> Condition:
    """A state has this value on the "left" or the "right" of a node."""
    terms = {state: S.One}
    return Condition(node, terms, {}, value) if side == "left" else Condition(node, {}, terms, value)


def joint(node: int, restraints: Mapping[Freedom, Restraint], pieces: Sequence[Piece]) -> list[Condition]:
    conditions = []
    for freedom, restraint in restraints.items():
        u, force, sides = freedom.displacement, freedom.force, _sides(node, freedom, pieces)
        if restraint.held or restraint.released:
            state, value = (u, restraint.ground) if restraint.held else (force, S.Zero)
            conditions += [one_sided(node, side, state, value) for side in sides]
        elif sides:
            if len(sides) == 2:
                conditions.append(Condition(node, {u: -S.One}, {u: S.One}))
            balance = {side: {force: S(freedom.sign if side == "right" else -freedom.sign)} for side in sides}
            balance[sides[-1]][u] = -restraint.spring
            left, right = balance.get("left", {}), balance.get("right", {})
            conditions.append(Condition(node, left, right, -restraint.spring * restraint.ground))
    return conditions


def reaction(node: int, freedom: Freedom, pieces: Sequence[Piece]) -> Functional:
    """What holds the node back, loads on it included."""
    signed = {"left": (S(-freedom.sign), node - 1, 1), "right": (S(freedom.sign), node, 0)}
    return [(*signed[side], freedom.force) for side in _sides(node, freedom, pieces)]

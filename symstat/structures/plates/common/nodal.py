"""What the radial and the triangular web share: a banded system, and values that exist at nodes only."""

import itertools
from collections.abc import Hashable, Mapping, Sequence

import sympy
from sympy import Expr, Function, S

from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.model import Assumption, Block, Line, Sheet
from symstat.formula.nodes import Gap

MAX_UNKNOWNS = 4300


def require_small(unknowns: int) -> None:
    if unknowns > MAX_UNKNOWNS:
        raise ProblemError(f"method.divisions: a web of more than {MAX_UNKNOWNS} unknowns is unsupported")


def solved(
    sheet: Sheet, equations: Mapping[Hashable, tuple[Mapping[Hashable, Expr], Expr]], names: Sequence[str]
) -> dict[Hashable, Expr]:
    """Each unknown has an equation: the factors of the unknowns, and the right side. Any others are zero."""
    places = {unknown: place for place, unknown in enumerate(equations)}
    cells = {
        (i, places[unknown]): S(entry)
        for i, (row, _) in enumerate(equations.values())
        for unknown, entry in row.items()
        if unknown in places and entry != 0
    }
    options = (len(places), 1, len(cells), *itertools.chain(*cells), 0)
    block = Block(
        "banded", options, (*cells.values(), *(side for _, side in equations.values())), len(places)
    )
    return dict(zip(places, sheet.outputs(block, names), strict=True))


def nearest(work: Workspace, name: str, distance: Expr, step: Expr, extent: Expr) -> tuple[Expr, Assumption]:
    """The number of steps in a distance, and the assumption that it is whole."""
    index = work.sheet.name(name, sympy.floor(distance / step + S.Half, evaluate=False))
    return index, Assumption(
        Gap(distance, index * step, extent), "==", "the point must lie on a node of the web"
    )


def picked(sheet: Sheet, name: str, table: Sequence[Sequence[Expr]], i: Expr, j: Expr) -> Expr:
    operands = (i * len(table[0]) + j + 1, *itertools.chain(*table))
    block = Block("pick", (1,), operands, 1, shown=lambda: [Line(found, Function(name)(i, j))])
    found: Expr = sheet.outputs(block, [f"{name}_node"])[0]
    return found

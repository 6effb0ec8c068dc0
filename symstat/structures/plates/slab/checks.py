"""The self-check of a slab's finished fields, at its edges and supports."""

from collections.abc import Callable, Sequence
from functools import cache

from sympy import Add, Expr, Rational, S

from symstat.formula.model import Step
from symstat.formula.nodes import Tail
from symstat.structures.plates.common.rectangle import transposed_name, x, y
from symstat.structures.plates.levy.checks import applied
from symstat.structures.plates.slab.layout import Rail, Slab

#: A field, and the estimate of its error.
Field = tuple[Expr, Expr]
#: The check's cutoff is this much below the result's.
COARSER = 4
#: A condition may miss by this many error estimates. A slip in the derivation misses by far more.
_MARGIN = 100
STEP = Step(
    "Self-check",
    "Every harmonic meets the plate equation identically. At the defaults, the finished fields meet the condition of "
    "each column, and those of each edge and wall at a point of it, within their error.",
)


def check(slab: Slab, field: Callable[[str], Field], forces: Sequence[Expr]) -> None:
    field = cache(field)

    def verify(claim: str, at: tuple[Expr, Expr], factors: dict[str, Expr], constant: Expr) -> None:
        parts = [(factor, *field(name)) for name, factor in factors.items() if factor != 0]
        total = Add(*(factor * (value + Tail(_MARGIN * doubt)) for factor, value, doubt in parts))
        slab.work.verify_roughly(claim, total + constant, {x: at[0], y: at[1]})

    for column, force in zip(slab.columns, forces, strict=False):
        spring, constant = (S.One, S.Zero) if column.k is None else (column.k, -force)
        verify(f"the condition of column {column.label}", column.at, {"w": spring}, constant)
    for rail in slab.rails:
        along = slab.lengths[rail.axis] * Rational(389, 1009)
        for name, factors, constant in _conditions(slab, rail, along):
            own = {transposed_name(key) if rail.axis else key: factor for key, factor in factors.items()}
            verify(
                f"{name} on the line {rail.label}",
                (rail.at, along) if rail.axis else (along, rail.at),
                own,
                constant,
            )


def _conditions(slab: Slab, rail: Rail, along: Expr) -> list[tuple[str, dict[str, Expr], Expr]]:
    """As on a line along x. A beam's own bending is not among the fields."""
    edge, found = rail.edge, []
    if edge.holds_deflection:
        found.append(("the deflection", {"w": S.One}, S.Zero))
    if rail.end is None:
        return found
    frame, outward = slab.plate.transposed() if rail.axis else slab.plate, 2 * rail.end - 1
    if not edge.holds_deflection and edge.EI == 0:
        found.append(
            (
                "the shear",
                {"Vy": S.One, "w": outward * edge.k},
                -applied(frame, rail.end, "Vy", along, slab.work),
            )
        )
    if edge.holds_slope:
        found.append(("the slope", {"slope_y": S.One}, S.Zero))
    elif edge.GJ == 0:
        moment = applied(frame, rail.end, "My", along, slab.work)
        found.append(("the moment", {"My": S.One, "slope_y": -outward * edge.kr}, -moment))
    return found

"""The self-check of a rectangle's finished fields."""

from collections.abc import Callable

from sympy import Add, Expr, Rational, S

from symstat.calculus.series.profiles import Band, Couple, Spike
from symstat.calculus.workspace import Workspace
from symstat.formula.model import Step
from symstat.formula.nodes import Gap, IsZero, when
from symstat.structures.plates.common.rectangle import Rectangle, transposed_name, x, y

STEP = Step(
    "Self-check",
    "For every harmonic, the residual of the equation vanishes identically and the pinned edges carry the whole load. "
    "The summed fields meet both conditions of each edge, at a point of it, within the bounds of ball arithmetic.",
)


HARMONIC_STEP = Step(
    "Self-check",
    "The particular solutions meet the equation identically. For each load the finished first harmonic meets the "
    "equation and both conditions of each edge, within the bounds of ball arithmetic.",
)


def check_edges(plate: Rectangle, field: Callable[[str], Expr], work: Workspace) -> None:
    fields: dict[str, Expr] = {}
    for turned, frame in ((False, plate), (True, plate.transposed())):
        along = frame.a * Rational(389, 1009)
        for end, edge in enumerate(frame.y_edges):
            point = dict(zip((y, x) if turned else (x, y), (along, end * frame.b), strict=True))
            for name in ("w" if edge.holds_deflection else "Vy", "slope_y" if edge.holds_slope else "My"):
                own = transposed_name(name) if turned else name
                fields[own] = fields[own] if own in fields else field(own)
                label = f"{'x' if turned else 'y'}{('0', 'a' if turned else 'b')[end]}"
                work.verify(
                    f"{own} on the edge {label}",
                    (fields[own], point),
                    -applied(frame, end, name, along, work),
                )


def applied(frame: Rectangle, end: int, name: str, along: Expr, work: Workspace) -> Expr:
    """What the loads on the edge y = 0 or y = b make of a quantity there."""
    terms = [frame.thermal_offset(name)]
    for load in frame.loads:
        band, across = load.along_x, load.along_y
        if not isinstance(band, Band):
            continue
        inside = work.beyond(along, band.start, S.Zero, frame.a) * (
            1 - work.beyond(along, band.end, S.Zero, frame.a)
        )
        intensity = when(inside, load.factor * band.shape.at(along))
        if name == "My" and across == Couple(end):
            terms.append(intensity)
        if name == "Vy" and isinstance(across, Spike):
            terms.append(
                when(IsZero(Gap(across.at, end * frame.b, frame.b)), intensity if end else -intensity)
            )
    return Add(*terms)

"""A rectangular plate in plan."""

from collections import defaultdict
from collections.abc import Sequence

from sympy import Add, Expr, S

from symstat.calculus.series.profiles import Band, Couple, Profile, Spike
from symstat.structures.common.sketch import Arrow, Mark, Numbers, Point, Shape, Sketch, Stroke, Text, chain
from symstat.structures.plates.common.keys import Edge
from symstat.structures.plates.common.rectangle import Product, Rectangle, x, y


def axes(origin: Point = (0.0, 0.0)) -> list[Shape]:
    return [Arrow(origin, (1.0, 0.0), "x", axis=True), Arrow(origin, (0.0, 1.0), "y", axis=True)]


def edge_label(edge: Edge) -> str:
    extras = [key for key in ("k", "kr", "EI", "GJ") if getattr(edge, key) != 0]
    return ", ".join([edge.type, *extras])


def _label(plate: Rectangle, loads: list[Product], numbers: Numbers) -> str:
    def shape(profile: Profile, along: Expr) -> Expr:
        return profile.shape.at(along) if isinstance(profile, Band) else S.One

    total = Add(*(load.factor * shape(load.along_x, x) * shape(load.along_y, y) for load in loads))
    if not any(isinstance(profile, Couple) for load in loads for profile in (load.along_x, load.along_y)):
        spread = sum(isinstance(profile, Band) for profile in (loads[0].along_x, loads[0].along_y))
        return numbers.label(total, ("F", "F/L", "F/L^2")[spread])
    return f"moment {numbers.label(total, 'F*L/L')}" if plate.curvature == S.Zero else loads[0].key


def plan(plate: Rectangle, numbers: Numbers, stops: Sequence[Sequence[Expr]] = ((), ())) -> Sketch:
    """`stops` are further places along x and y that get dimensions."""
    a, b = numbers(plate.a), numbers(plate.b)
    margin = 0.07 * max(a, b)
    shapes: list[Shape] = [
        Stroke([(0, 0), (a, 0), (a, b), (0, b), (0, 0)], "thin"),
        *axes((-margin, -margin)),
    ]
    lines = [((0.0, 0.0), (0.0, b)), ((a, 0.0), (a, b)), ((0.0, 0.0), (a, 0.0)), ((0.0, b), (a, b))]
    outward = [(-1.0, 0.0), (1.0, 0.0), (0.0, -1.0), (0.0, 1.0)]
    for edge, (p, q), (dx, dy) in zip((*plate.x_edges, *plate.y_edges), lines, outward, strict=True):
        if edge.type != "free":
            shapes.append(Stroke([p, q], "structure" if edge.holds_deflection else "dashed"))
        middle = ((p[0] + q[0]) / 2, (p[1] + q[1]) / 2)
        shapes.append(Text(middle, edge_label(edge), towards=(3 * dx, 3 * dy)))
    if plate.foundation != 0:
        shapes.append(Text((a / 2, -2.6 * margin), "on an elastic foundation"))

    def extent(profile: Profile, length: float) -> tuple[float, float]:
        if isinstance(profile, Band):
            return numbers(profile.start), numbers(profile.end)
        at = numbers(profile.at) if isinstance(profile, Spike) else profile.end * length
        return at, at

    drawn: defaultdict[tuple[Point, Point], list[Product]] = defaultdict(list)
    for load in plate.loads:
        drawn[extent(load.along_x, a), extent(load.along_y, b)].append(load)
    for ((x0, x1), (y0, y1)), loads in drawn.items():
        label = _label(plate, loads, numbers)
        if (x0, y0) == (x1, y1):
            shapes.append(Mark("force", (x0, y0), label))
            continue
        shapes.append(Stroke([(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)], "load", x0 < x1 and y0 < y1))
        # Inside its upper edge, unless the load is too narrow or the label would cover that of an edge.
        is_inside = y1 - y0 > 3 * margin or y1 > b - margin
        place = ((4 * x0 + x1) / 5, y1 - 1.2 * margin) if is_inside else ((x0 + x1) / 2, y1 + margin / 5)
        shapes.append(Text(place, label, "load"))
    for axis, (side, level) in enumerate(((plate.a, b), (plate.b, a))):
        places = [S.Zero, side, *stops[axis]]
        for profile in ((load.along_x, load.along_y)[axis] for load in plate.loads):
            places += [profile.start, profile.end] if isinstance(profile, Band) else []
            places += [profile.at] if isinstance(profile, Spike) else []
        shapes += chain(places, numbers, axis, level, 48 if axis else 22)
    return Sketch("Plan, with the loads acting into the page", shapes)

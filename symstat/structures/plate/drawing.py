"""A rectangular plate in plan."""

from sympy import S

from symstat.calculus.profiles import Band, Couple, Profile, Spike
from symstat.structures.plate.keys import Edge
from symstat.structures.plate.rectangle import Rectangle
from symstat.structures.sketch import Arrow, Mark, Numbers, Point, Shape, Sketch, Stroke, Text


def axes(origin: Point = (0.0, 0.0)) -> list[Shape]:
    return [Arrow(origin, (1.0, 0.0), "x", axis=True), Arrow(origin, (0.0, 1.0), "y", axis=True)]


def edge_label(edge: Edge) -> str:
    extras = [key for key in ("k", "kr", "EI", "GJ") if getattr(edge, key) != 0]
    return ", ".join([edge.type, *extras])


def plan(plate: Rectangle, numbers: Numbers) -> Sketch:
    a, b = numbers(plate.a), numbers(plate.b)
    margin = 0.07 * max(a, b)
    shapes: list[Shape] = [Stroke([(0, 0), (a, 0), (a, b), (0, b), (0, 0)], "thin"), *axes()]
    lines = [((0.0, 0.0), (0.0, b)), ((a, 0.0), (a, b)), ((0.0, 0.0), (a, 0.0)), ((0.0, b), (a, b))]
    outward = [(-1.0, 0.0), (1.0, 0.0), (0.0, -1.0), (0.0, 1.0)]
    for edge, (p, q), (dx, dy) in zip((*plate.x_edges, *plate.y_edges), lines, outward, strict=True):
        if edge.type != "free":
            shapes.append(Stroke([p, q], "structure" if edge.holds_deflection else "dashed"))
        middle = ((p[0] + q[0]) / 2 + 2 * dx * margin, (p[1] + q[1]) / 2 + dy * margin)
        shapes.append(Text(middle, edge_label(edge)))
    if plate.foundation != 0:
        shapes.append(Text((a / 2, -2 * margin), "on an elastic foundation"))

    def extent(profile: Profile, length: float) -> tuple[float, float]:
        if isinstance(profile, Band):
            return numbers(profile.start), numbers(profile.end)
        at = numbers(profile.at) if isinstance(profile, Spike) else profile.end * length
        return at, at

    drawn = {(extent(p.along_x, a), extent(p.along_y, b)): p for p in plate.loads}
    for ((x0, x1), (y0, y1)), load in drawn.items():
        if (x0, y0) == (x1, y1):
            shapes.append(Mark("force", (x0, y0), str(load.factor)))
            continue
        shapes.append(Stroke([(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)], "load", x0 < x1 and y0 < y1))
        is_moment = isinstance(load.along_x, Couple) or isinstance(load.along_y, Couple)
        label = "moment" if is_moment and plate.curvature == S.Zero else load.key
        shapes.append(Text(((2 * x0 + x1) / 3, (y0 + 2 * y1) / 3), label, "load"))
    return Sketch("Plan, with the loads acting into the page", shapes)

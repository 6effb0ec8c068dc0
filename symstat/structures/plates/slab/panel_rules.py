"""Design rules for one panel under a uniform load: the "Marcus method", and his formulas of 1924."""

from functools import cache
from typing import NamedTuple

from sympy import Add, Expr, Rational, S

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.exppoly import ExpPoly
from symstat.formula.nodes import AtLeast, Gap, If
from symstat.structures.plates.common.keys import Distributed, PlateKeys
from symstat.structures.plates.common.rectangle import x, y

ENDINGS = {
    "Mx": "span moment Mx",
    "My": "span moment My",
    **{edge: f"moment on the edge {edge}" for edge in ("x0", "xa", "y0", "yb")},
}
_EDGES = (("x0", "xa"), ("y0", "yb"))


class Misfit(Exception):
    """A rule does not apply, for this reason."""


class Strip(NamedTuple):
    """Of unit span, stiffness and load."""

    sag: Expr
    span_moment: Expr
    end_moments: tuple[Expr, Expr]


@cache
def strip(clamped: tuple[bool, bool]) -> Strip:
    loaded = ExpPoly.polynomial([1]).over([S.Zero] * 4 + [S.One])
    free = [ExpPoly.polynomial([0] * n + [1]) for n in range(4)]
    conditions = [(S(end), order) for end in (0, 1) for order in (0, 1 if clamped[end] else 2)]
    rows = [{j: f.derivative(order).at(end) for j, f in enumerate(free)} for end, order in conditions]
    solved = exact.solve(rows, [[-loaded.derivative(order).at(end) for end, order in conditions]])
    assert solved is not None
    w = loaded + ExpPoly.polynomial(solved[0])
    moment = -w.derivative(2)
    # Under a unit load the shear falls to zero at the distance of its first value.
    return Strip(
        w.at(S.Half), moment.at(moment.derivative().at(S.Zero)), (moment.at(S.Zero), moment.at(S.One))
    )


def _uniform_load(spec: PlateKeys) -> Expr:
    if spec.supports or not all(e.type == "clamped" or e.is_plainly_pinned for _, e in spec.edges):
        raise Misfit("pinned or clamped edges and no supports")
    whole = (None, (0, spec.a)), (None, (0, spec.b))
    loads = [p for p in spec.loads if isinstance(p, Distributed) and p.x in whole[0] and p.y in whole[1]]
    if not loads or len(loads) < len(spec.loads) or any(load.value.has(x, y) for load in loads):
        raise Misfit("a uniform load on the whole plate")
    return Add(*(load.value for load in loads))


def _clamped(spec: PlateKeys, axis: int) -> tuple[bool, bool]:
    first, second = (getattr(spec.edges, name).holds_slope for name in _EDGES[axis])
    return first, second


def marcus(spec: PlateKeys) -> dict[str, Expr]:
    """Two crossing strips share the load so that they sag alike, and twisting relieves their span moments."""
    load, lengths, found = _uniform_load(spec), (spec.a, spec.b), {}
    strips = [strip(_clamped(spec, axis)) for axis in (0, 1)]
    sags = [each.sag * length**4 for each, length in zip(strips, lengths, strict=True)]
    for axis, (own, span) in enumerate(zip(strips, lengths, strict=True)):
        share = exact.tidy(sags[1 - axis] / Add(*sags))
        relief = exact.tidy(Rational(5, 6) * 8 * own.span_moment * share * (span / lengths[1 - axis]) ** 2)
        found[f"M{'xy'[axis]}"] = own.span_moment * share * load * span**2 * (1 - relief)
        found |= {
            edge: m * share * load * span**2 for edge, m in zip(_EDGES[axis], own.end_moments, strict=True)
        }
    return found


def marcus1924(spec: PlateKeys) -> dict[str, Expr]:
    """He fitted these to his webs, for nu = 0, so there is nothing to derive."""
    load, found = _uniform_load(spec), dict[str, Expr]()
    if len(kinds := {*_clamped(spec, 0), *_clamped(spec, 1)}) > 1:
        raise Misfit("edges that are all pinned or all clamped")
    for axis, (span, width) in enumerate(((spec.a, spec.b), (spec.b, spec.a))):
        r, t = span / width, width / span
        if True in kinds:
            short_way = 1 / (24 * (1 + r**2)), -1 / (4 * (3 + r**2))
            long_way = t**2 / (24 * (1 + t**2)), -1 / (8 * (2 + t))
        else:
            short_way, long_way = ((1 + r / 2) * (1 - 4 * r / 5) / 8, S.Zero), (3 * t / 80, S.Zero)
        middle, edge = (
            If(
                AtLeast(Gap(width, span, span)),
                exact.tidy(load * span**2 * p),
                exact.tidy(load * width**2 * q),
            )
            for p, q in zip(short_way, long_way, strict=True)
        )
        found |= {f"M{'xy'[axis]}": middle, **dict.fromkeys(_EDGES[axis], edge)}
    return found

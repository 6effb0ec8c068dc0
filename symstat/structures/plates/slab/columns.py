"""A slab's columns: the force that each spreads over its capital, and the moments of one that bends."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import sympy
from sympy import Expr, Rational, S

from symstat.calculus.algebra.exppoly import ExpPoly
from symstat.calculus.series.profiles import Band, Profile, Spike
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.nodes import Above, AtLeast, Gap, If, IsZero
from symstat.structures.common.outline import require_as
from symstat.structures.plates.common.keys import PlateKeys, Support
from symstat.structures.plates.common.rectangle import Product

Place = tuple[Expr, Expr]
_LEAST_CAPITAL = Rational(1, 10**12)


@dataclass(frozen=True, eq=False)
class Column:
    label: str
    at: Place
    #: None if it is rigid.
    k: Expr | None
    size: Place | None
    #: A unit force, downward. If the capital may have no size, a second part takes over there: a point force.
    force: tuple[Product, ...]
    #: For a column's moment, the axis of its lever. Then the force is a unit moment, and k resists the tilt.
    lever: int | None = None
    has_rigid_capital: bool = False

    @property
    def sensor(self) -> tuple[Product, ...]:
        """Its condition is on the work of this: a force is spread over the capital, but w is held at a point."""
        return (point_force(self.at, ""),) if self.lever is None else self.force


def point_force(at: Place, key: str) -> Product:
    return Product(S.One, Spike(at[0]), Spike(at[1]), key)


def profiles(load: Product) -> tuple[Profile, Profile]:
    return load.along_x, load.along_y


def limits(profile: Profile) -> tuple[Expr, Expr]:
    if isinstance(profile, Spike):
        return profile.at, profile.at
    assert isinstance(profile, Band)
    return profile.start, profile.end


def capital(
    work: Workspace, lengths: Place, key: str, label: str, at: Place, size: Place
) -> tuple[Product, ...]:
    """A size of zero is no limit of small ones, as rounding would join the capital's edges before that."""
    sides = [work.nonnegative(f"{key}.size", side) for side in size]
    is_point = sympy.Mul(*{S.Zero if work.signs.is_positive(side) else IsZero(side) for side in sides})
    is_point = work.sheet.let(f"is_point_{label}", is_point)
    along, area = list[Profile](), S.One
    for name, centre, side, length in zip("xy", at, sides, lengths, strict=True):
        if side == 0:
            along.append(Spike(centre))
            continue
        resolved = work.sheet.let("resolved", is_point + Above(side - _LEAST_CAPITAL * length))
        message = f"{key}.size: both sides must be 0, or each over 1e-12 of the plate's"
        require_as(work, resolved, message, partial(_resolved, work, side, length))
        band = _cut_off(work, f"{name}_{label}", centre, If(is_point, length / 16, side) / 2, length)
        along.append(band)
        area *= band.end - band.start
    spread = Product(work.sheet.let(f"p_{label}", (1 - is_point) / area), along[0], along[1], key)
    return (spread,) if is_point == 0 else (spread, replace(point_force(at, key), factor=is_point))


def _resolved(work: Workspace, side: Expr, length: Expr) -> Expr:
    """For people: the one of the two cases that the defaults have."""
    return (
        sympy.Eq(side, 0, evaluate=False)
        if work.sign(side) == 0
        else sympy.Gt(side, _LEAST_CAPITAL * length, evaluate=False)
    )


def _cut_off(work: Workspace, name: str, centre: Expr, half: Expr, length: Expr) -> Band:
    ends = []
    for k, (room, sign) in enumerate(((centre, -1), (length - centre, 1))):
        is_cut = S.One if room == 0 or work.signs.is_nonnegative(half - room) else AtLeast(half - room)
        end = If(is_cut, k * length, centre + sign * half)
        ends.append(end if is_cut == 1 else work.sheet.let(f"{name[0]}{k + 1}{name[1:]}", end))
    return Band(ends[0], ends[1], ExpPoly.polynomial([S.One]))


def require_capital(work: Workspace, key: str, support: Support, is_web: bool) -> None:
    """For a column that bends, or whose capital is rigid."""
    if support.rigid and not is_web:
        raise ProblemError(
            f"{key}: a rigid capital, which needs a size, is unsupported except in the web, "
            "as a plate's moments are singular at its corners"
        )
    if support.springs != (0, 0) and is_web:
        raise ProblemError(f"{key}: kr, which needs a size, is unsupported together with the web")
    if support.rigid or support.springs != (0, 0):
        why = (
            "rigid needs a capital"
            if support.rigid
            else "a point moment tilts a plate without limit, so kr needs a capital"
        )
        for side in support.size or (S.Zero,):
            work.require(side, ">", f"{key}: {why} whose size is positive both ways")


def tilts(work: Workspace, spec: PlateKeys, key: str, column: Column, support: Support) -> Iterator[Column]:
    """One for each way in which the column resists tilting."""
    for axis, (name, length, kr) in enumerate(zip("xy", (spec.a, spec.b), support.springs, strict=True)):
        if work.nonnegative(f"{key}.kr", kr) == 0:
            continue
        edges = getattr(spec.edges, f"{name}0"), getattr(spec.edges, name + "ab"[axis])
        gaps = [Gap(column.at[axis], end * length, length) for end in (0, 1) if edges[end].type == "guided"]
        for gap in gaps:
            where = "on" if gap == 0 or work.sign(gap) == 0 else "off"
            message = f"{key}: the derivation needs the column {where} the guided edge; solve again with these values"
            work.require(gap, "==" if where == "on" else "!=", message)
        if any(gap == 0 or work.sign(gap) == 0 for gap in gaps):
            if isinstance(support.kr, tuple):
                work.ignored(f"{key}.kr along {name}", "a column on a guided edge cannot tilt across it")
            else:
                work.note(f"Column {column.label} stands on a guided edge, so it cannot tilt along {name}.")
            continue
        along = list(profiles(column.force[0]))
        start, end = limits(along[axis])
        along[axis] = Band(start, end, ExpPoly.polynomial([-(start + end) / 2, S.One]))
        label = f"{column.label}_{name}"
        patch = Product(
            work.sheet.let(f"p_{label}", 12 * column.force[0].factor / (end - start) ** 2),
            along[0],
            along[1],
            key,
        )
        yield replace(column, label=label, k=kr, force=(patch,), lever=axis)

"""A slab as its methods see it: the plate, its columns, and the lines along which it is held."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import sympy
from sympy import Add, Expr, Matrix, Rational, S

from symstat.calculus.algebra import exact
from symstat.calculus.rounding import NEARLY, WITHIN_ROUNDING
from symstat.calculus.series.profiles import Band
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.nodes import Above, Gap, IsZero
from symstat.structures.common.base import item_names
from symstat.structures.common.outline import require_as
from symstat.structures.plates.common.keys import Edge, PlateKeys, Support
from symstat.structures.plates.common.rectangle import Product, Rectangle, read_rectangle, x, y
from symstat.structures.plates.slab.columns import (
    Column,
    Place,
    capital,
    limits,
    point_force,
    profiles,
    require_capital,
    tilts,
)

COORDINATES = (x, y)
#: A varying stiffness must be positive at the corners of so many by so many meshes.
_MESHES = 12
_MAX_DEGREE = 12


@dataclass(frozen=True, eq=False)
class Rail:
    """An edge or a line support. It runs along x (axis 0) or y (axis 1), at a value of the other coordinate."""

    label: str
    axis: int
    at: Expr
    edge: Edge
    #: 0 for the near edge, 1 for the far one, and None inside.
    end: int | None = None

    @property
    def is_mirror(self) -> bool:
        return self.edge.type == "guided"

    @property
    def lifts(self) -> bool:
        """Whether it is an edge that deflects, and no line of symmetry."""
        return self.end is not None and not (self.edge.holds_deflection or self.is_mirror)


def has_uniform_stiffness(spec: PlateKeys) -> bool:
    return not any(value is not None and value.has(x, y) for value in (spec.D, spec.thickness))


class Slab:
    def __init__(self, spec: PlateKeys, work: Workspace) -> None:
        self.spec, self.work = spec, work
        self.is_uniform = has_uniform_stiffness(spec)
        plain = (
            spec if self.is_uniform else spec.model_copy(update={"D": S.One, "E": None, "thickness": None})
        )
        if not self.is_uniform:
            self.refuse_extras("a varying stiffness")
        plate = read_rectangle(plain, work)
        self.lengths = (plate.a, plate.b)
        self.plate: Rectangle = replace(plate, loads=tuple(map(self._nudged, plate.loads)))
        #: The stiffness by powers of x and y.
        self.powers = {(0, 0): self.plate.rigidity.Dx} if self.is_uniform else self._varying_stiffness()
        self.D = Add(*(c * x**i * y**j for (i, j), c in self.powers.items()))
        self.edges = tuple(
            tuple(
                Rail(name, axis, end * self.lengths[1 - axis], getattr(spec.edges, name), end)
                for end, name in enumerate(names)
            )
            for axis, names in enumerate((("y0", "yb"), ("x0", "xa")))
        )
        self.names = item_names("supports", [support.name for support in spec.supports])
        self.columns: list[Column] = []
        #: The moments of the columns that bend, by column and lever.
        self.tilts: dict[tuple[Column, int | None], Column] = {}
        self.lines: list[Rail] = []
        for i, (label, support) in enumerate(zip(self.names, spec.supports, strict=False), 1):
            self._add_support(f"supports[{i}]", label, support)
        self.rails = [*self.edges[0], *self.edges[1], *self.lines]
        self._refuse_redundancy()
        self._require_no_mechanism()
        self._warn_if_columns_line_up()

    def _warn_if_columns_line_up(self) -> None:
        places = [[self.work.with_numbers(c) for c in (*column.at, *self.lengths)] for column in self.columns]
        is_held = (
            self.lines or self.tilts or any(e.type != "free" or e.is_elastic for _, e in self.spec.edges)
        )
        if is_held or len(places) < 3 or not all(c.is_number for place in places for c in place):
            return
        shares = np.array([[float(px / a), float(py / b)] for px, py, a, b in places])
        offset = np.linalg.svd(shares - shares.mean(axis=0), compute_uv=False)[-1]
        if offset <= WITHIN_ROUNDING:
            raise ProblemError(
                "it is a mechanism: the columns stand in one line, and the slab can turn about it"
            )
        if offset < NEARLY:
            self.work.warn(
                "supports: the columns stand nearly in one line, so the slab is nearly a mechanism and its forces "
                "hang on that offset; check their places, or hold an edge"
            )

    def _nudged(self, load: Product) -> Product:
        """A slab's integrals of a wave divide by its rate, which may be zero.

        Lévy's series nudges its own copy once more, in `profiles.smoothed`, as it also serves plates that are no slab.
        Two nudges on one rate are harmless: both vanish, and in a limit their sum is one more direction.
        """
        along_x, along_y = (
            replace(profile, shape=self.work.nudged(profile.shape, length))
            if isinstance(profile, Band)
            else profile
            for profile, length in zip(profiles(load), self.lengths, strict=True)
        )
        return replace(load, along_x=along_x, along_y=along_y)

    def extras(self) -> list[str]:
        """What only a plate with a pinned pair of edges can have."""
        spec = self.spec
        extras = {
            "orthotropic": spec.orthotropic is not None,
            "foundation": spec.foundation != 0,
            "GJ": any(edge.GJ != 0 and not edge.holds_slope for _, edge in spec.edges),
            **{f"a {load.type} load": True for load in spec.loads if load.type in ("moment", "temperature")},
        }
        return [what for what, is_given in extras.items() if is_given]

    def refuse_extras(self, beside: str) -> None:
        if extras := self.extras():
            raise ProblemError(f"{extras[0]} is unsupported together with {beside}")

    def column(self, label: str) -> Column | None:
        own = list(self.names)[self.names[label]] if label in self.names else None
        return next((column for column in self.columns if column.label == own), None)

    def meets(self, axis: int, first: Expr, second: Expr) -> Expr:
        """The condition that two values of a coordinate are equal."""
        length, apart = self.lengths[axis], sympy.expand_mul(first - second)
        if self.work.signs.is_positive(apart) or self.work.signs.is_positive(-apart):
            return S.Zero
        return S.One if apart == 0 else IsZero(Gap(first, second, length))

    def coincides(self, first: Place, second: Place) -> Expr:
        return self.meets(0, first[0], second[0]) * self.meets(1, first[1], second[1])

    def _varying_stiffness(self) -> dict[tuple[int, int], Expr]:
        spec, work = self.spec, self.work
        if (spec.D is None) == (spec.E is None or spec.thickness is None) or None not in (spec.D, spec.E):
            raise ProblemError("give either 'D', or 'E' and 'thickness'")
        key, given = ("thickness", spec.thickness) if spec.D is None else ("D", spec.D)
        assert given is not None and spec.nu is not None
        stiffness = (
            given if spec.E is None else work.positive("E", spec.E) * given**3 / (12 * (1 - spec.nu**2))
        )
        if not given.is_polynomial(x, y) or max(map(_degree, [stiffness] * 2, COORDINATES)) > _MAX_DEGREE:
            raise ProblemError(
                f"{key}: a stiffness is unsupported unless it is a polynomial in x and y, of degree {_MAX_DEGREE} at most"
            )
        shares = [Rational(k, _MESHES) for k in range(_MESHES + 1)]
        places = ({x: s * self.plate.a, y: t * self.plate.b} for s, t in itertools.product(shares, shares))
        positive = sympy.Mul(*{Above(exact.tidy(given.xreplace(place))) for place in places})
        message = f"{key} must be positive all over the plate"
        require_as(
            work,
            work.sheet.let(f"{key}_is_positive", positive),
            message,
            lambda: sympy.Gt(given, 0, evaluate=False),
        )
        return {
            (i, j): c
            for i, part in exact.powers_of(stiffness, x).items()
            for j, c in exact.powers_of(part, y).items()
        }

    def _add_support(self, key: str, label: str, support: Support) -> None:
        given, work = support.model_fields_set, self.work
        if len(given & {"at", "x", "y"}) != 1:
            raise ProblemError(f"{key}: give one of 'at' (a column), 'x' and 'y' (a line)")
        needed = {"spring": "k", "beam": "EI"}.get(support.type)
        if needed and needed not in given:
            raise ProblemError(f"{key}: a {support.type} needs its stiffness '{needed}'")
        if not needed and given & {"k", "EI"}:
            raise ProblemError(
                f"{key}: a pinned support is rigid; a stiffness needs the type 'spring' or 'beam'"
            )
        if stray := given & ({"EI"} if support.at else {"size", "kr", "rigid"}):
            raise ProblemError(
                f"{key}: '{min(stray)}' is unsupported on a {'column' if support.at else 'line'}"
            )
        k, bending = work.nonnegative(f"{key}.k", support.k), work.nonnegative(f"{key}.EI", support.EI)
        if support.at:
            along_x, along_y = (
                work.within(f"{key}.at", position, S.Zero, length)
                for position, length in zip(support.at, self.lengths, strict=True)
            )
            at = along_x, along_y
            size = None if support.size == (0, 0) else support.size
            require_capital(work, key, support, bool(self.spec.method and self.spec.method.type == "web"))
            force = capital(work, self.lengths, key, label, at, size) if size else (point_force(at, key),)
            column = Column(label, at, k if needed else None, size, force, has_rigid_capital=support.rigid)
            self.columns.append(column)
            self.tilts |= {
                (column, tilt.lever): tilt for tilt in tilts(work, self.spec, key, column, support)
            }
            return
        axis, position = (0, support.y) if support.x is None else (1, support.x)
        length = self.lengths[1 - axis]
        position = work.joined(key, position, S.Zero, length)
        for gap in (Gap(position, 0, length), Gap(length, position, length)):
            work.require(
                gap, ">", f"{key}: the line lies outside the plate or on an edge; it must be strictly inside"
            )
        self.lines.append(
            Rail(label, axis, position, Edge.model_construct(type=support.type, k=k, EI=bending))
        )

    def _coincidences(self) -> Iterator[tuple[Expr, str, str, str]]:
        """A condition, the labels of the two supports, and the wording."""
        rigid = [column for column in self.columns if column.k is None]
        held = [rail for rail in self.rails if rail.edge.holds_deflection]
        for first, second in itertools.combinations(rigid, 2):
            labels = second.label, first.label
            yield self.coincides(first.at, second.at), *labels, "column {} stands on column {}"
            if first.size and second.size:  # two that are cut off at opposite edges can be alike
                pairs = zip(profiles(first.force[0]), profiles(second.force[0]), strict=True)
                sides = (
                    self.meets(axis, *ends)
                    for axis, pair in enumerate(pairs)
                    for ends in zip(*map(limits, pair), strict=True)
                )
                yield sympy.Mul(*sides), *labels, "the capital of {} is that of {}"
        for column, rail in itertools.product(rigid, held):
            condition = self.meets(1 - rail.axis, column.at[1 - rail.axis], rail.at)
            yield condition, column.label, rail.label, "column {} stands on the held line {}"
        for one, other in itertools.combinations(held, 2):
            if one.axis == other.axis and one.end is other.end is None:
                yield (
                    self.meets(1 - one.axis, one.at, other.at),
                    other.label,
                    one.label,
                    "wall {} stands on wall {}",
                )

    def _refuse_redundancy(self) -> None:
        for condition, first, second, wording in self._coincidences():
            require_as(
                self.work,
                self.work.sheet.let(f"apart_{first}_{second}", 1 - condition),
                f"supports: {wording.format(first, second)}, so it is redundant: nothing shares out the force",
                partial(
                    sympy.Ne,
                    *(sympy.Symbol(f"place of {label}") for label in (first, second)),
                    evaluate=False,
                ),
            )

    def _require_no_mechanism(self) -> None:
        """Whatever resists w = c0 + c1 x/a + c2 y/b adds to a Gram matrix, which must be regular."""
        if self.plate.foundation != 0 and self.work.signs.is_positive(self.plate.foundation):
            return
        rows: list[tuple[Expr, list[Expr]]] = [
            (self.plate.foundation, list(row)) for row in sympy.eye(3).tolist()
        ]
        for column in self.columns:
            shares = [exact.tidy(at / length) for at, length in zip(column.at, self.lengths, strict=True)]
            rows.append((S.One if column.k is None else column.k, [S.One, *shares]))
        rows += [(tilt.k, [S(int(k - 1 == tilt.lever)) for k in range(3)]) for tilt in self.tilts.values()]
        for rail in self.rails:
            along, across = ([S(int(k == axis + 1)) for k in range(3)] for axis in (rail.axis, 1 - rail.axis))
            share = exact.tidy(rail.at / self.lengths[1 - rail.axis])
            holds = S.One if rail.edge.holds_deflection else rail.edge.k
            rows += [(holds, along), (holds, [S.One, across[1] * share, across[2] * share])]
            rows.append((S.One if rail.edge.holds_slope else rail.edge.kr, across))

        def gram(weighted: list[tuple[Expr, list[Expr]]]) -> Matrix:
            return sum((w * Matrix(row) * Matrix(row).T for w, row in weighted), sympy.zeros(3))

        certain = [
            (S.One, row) for k, row in rows if k.is_number and k != 0 and all(v.is_number for v in row)
        ]
        if gram(certain).det() != 0:
            return
        matrix = gram([(Above(k), row) for k, row in rows]).applyfunc(lambda v: self.work.sheet.let("g", v))
        restraint = Gap(matrix.det(method="berkowitz"), 0, matrix.trace() ** 3)
        message = "the plate is a mechanism: it can drop or tilt as a rigid body, and no support resists that"
        shown = sympy.Gt(sympy.Symbol("stiffness against rigid motion"), 0, evaluate=False)
        require_as(self.work, self.work.sheet.let("restraint", restraint), message, lambda: shown)


def _degree(value: Expr, symbol: Expr) -> int:
    """A bound on it, found without expanding."""
    if not value.has(symbol) or value == symbol:
        return int(value == symbol)
    if value.is_Pow:
        return _degree(value.base, symbol) * int(value.exp)
    degrees = [_degree(part, symbol) for part in value.args]
    return max(degrees) if value.is_Add else sum(degrees)

"""A quantity as nodes of the graph: everything that the reference and the evaluator need of it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import sympy
from sympy import Expr, S

from symstat.formula.display import InTheLimit, NearDefaults
from symstat.formula.model import Assumption, Coordinate, Output, Quantity
from symstat.formula.nodes import Above, AtLeast, Gap, IsZero
from symstat.ir.lowering import Lowering
from symstat.ir.ops import Op

_MAX_MARKS = 24
_LINE_PROBES = (
    "37/100",
    "0",
    "1",
    "13/100",
    "61/100",
    "83/100",
    "1/2",
    "1/100",
    "99/100",
    "1/10000",
    "9999/10000",
)
_AREA_PROBES = (
    ("47/100", "53/100"), ("13/100", "17/100"), ("83/100", "29/100"), ("23/100", "79/100"), ("71/100", "89/100"),
    ("43/100", "0"), ("59/100", "1"), ("0", "41/100"), ("1", "57/100"),
)  # fmt: skip


@dataclass(frozen=True)
class Check:
    #: Is 1 where the assumption fails.
    violated: int
    message: str


@dataclass(frozen=True)
class Screen:
    """Quicker tests in place of a target's first checks. A point that passes them passes those too."""

    replaces: int
    tests: tuple[int, ...]
    #: The inputs that are not negative at such a point.
    nonnegative: frozenset[str]


@dataclass(frozen=True)
class Axis:
    name: str
    start: int
    end: int
    divisions: int | None
    #: Where the formula has a jump or a kink along this coordinate.
    marks: tuple[int, ...]


@dataclass(frozen=True)
class Target:
    name: str
    quantity: Quantity
    root: int
    #: What an evaluator computes: the root without the estimate of a truncation, which is a node of its own.
    built: int
    truncation: int | None
    #: What the hoisted kernels compute: that, or when compiling the quantity's stable form.
    stable_root: int
    #: The inputs that the value depends on.
    inputs: frozenset[str]
    checks: tuple[Check, ...]
    axes: tuple[Axis, ...]
    #: Points, one node for each axis, whose largest value stands for the size of the field.
    probes: tuple[tuple[int, ...], ...]
    #: Whether it holds series or blocks, for which very high precision is costly.
    costly: bool
    #: Whether it holds nudges, so that a singular value may still have a limit.
    nudged: bool
    #: Whether the limits of its axes are all that it asks of the point.
    is_boxed: bool
    #: Each coordinate with its Gap from a jump or an edge.
    gaps: tuple[tuple[str, int], ...]
    #: When compiling: the form for people, if it does without the linear system that `built` holds.
    closed_root: int | None = None

    def without_estimate(self) -> "Target":
        """What an evaluator computes."""
        return replace(self, root=self.built, truncation=None)

    @property
    def bits_for_doubles(self) -> int:
        digits = self.quantity.digits
        return (
            math.ceil((digits + 1) * math.log2(10)) if digits < 12 else 43 if self.quantity.estimated else 50
        )


def violation(assumption: Assumption) -> Expr:
    value = assumption.value
    return {">": AtLeast(-value), ">=": Above(-value), "!=": IsZero(value), "==": 1 - IsZero(value)}[
        assumption.relation
    ]


def lower_checks(lower: Lowering, assumptions: Sequence[Assumption]) -> tuple[Check, ...]:
    return tuple(Check(lower(violation(a)), a.message) for a in assumptions)


def lower_quantity(
    lower: Lowering, name: str, quantity: Quantity, shared: Sequence[Check], compiling: bool = False
) -> Target:
    g = lower.graph
    built = root = lower(quantity.value)
    truncation = None if quantity.truncation is None else lower(quantity.truncation)
    if truncation is not None:
        root = g.add(built, g.call(Op.TAIL, truncation))
    inputs = lower.inputs(root)
    own = [a for coordinate in quantity.coordinates for a in limits_of(coordinate)]
    coordinates = quantity.coordinates if inputs & {c.symbol.name for c in quantity.coordinates} else ()
    axes = tuple(_axis(lower, coordinate, root) for coordinate in coordinates)
    probes = [tuple(map(lower, point)) for point in _probe_points(coordinates)]
    if len(axes) == 1 and axes[0].divisions is None:
        probes += [(mark,) for mark in axes[0].marks[:: 1 + len(axes[0].marks) // _MAX_MARKS]]
    checks = lower_checks(lower, [*quantity.assumptions, *own])
    gaps = g.needed([root, *(check.violated for check in checks)], Op.GAP)
    return Target(
        name=name,
        quantity=quantity,
        root=root,
        built=built,
        truncation=truncation,
        stable_root=lower(quantity.stable()) if compiling and quantity.stable else built,
        closed_root=_closed_root(lower, quantity, built) if compiling else None,
        inputs=inputs,
        checks=(*shared, *checks),
        axes=axes,
        probes=tuple(dict.fromkeys(probes)),
        costly=bool(g.needed([root], Op.SUM, Op.BLOCK)),
        nudged=bool(g.needed([root], Op.NUDGE, Op.APPROACH)),
        is_boxed=axes != ()
        and not any(g.mask[c.violated] for c in (*shared, *checks[: len(quantity.assumptions)])),
        gaps=tuple(
            (g.data[point], n)
            for n in gaps
            for point, mark, extent in [g.args[n]]
            if g.op[point] == Op.INPUT and g.mask[point] and not g.mask[mark] | g.mask[extent]
        ),
    )


def _closed_root(lower: Lowering, quantity: Quantity, built: int) -> int | None:
    g = lower.graph
    kinds = {g.data[node].kind for node in g.needed([built], Op.BLOCK)}
    if kinds != {"linear"} or g.needed([built], Op.SUM) or not quantity.shown:
        return None
    shown = sympy.sympify(quantity.shown(lambda condition: condition), strict=True)
    if shown.has(NearDefaults) or _holds_block(lower, shown, set()):
        return None
    root = lower(shown.xreplace({limit: limit.args[0] for limit in shown.atoms(InTheLimit)}))
    return None if g.needed([root], Op.BLOCK, Op.SUM) else root


def _holds_block(lower: Lowering, e: Expr, seen: set[Expr]) -> bool:
    """Without lowering it, as a form for people may hold a block that only explains itself."""
    for name in e.atoms(sympy.Dummy) - seen:
        seen.add(name)
        definition = lower.sheet.definitions.get(name)
        if isinstance(definition, Output) or (
            definition is not None and _holds_block(lower, definition, seen)
        ):
            return True
    return False


def limits_of(c: Coordinate) -> list[Assumption]:
    if not c.bounded:
        return []
    # A triangle's width shrinks to nothing, so rounding is judged by the limits too.
    extent = c.end if c.start == 0 else sympy.Abs(c.end, evaluate=False) + sympy.Abs(c.start, evaluate=False)
    message = f"{c.symbol} is outside the structure"
    return [Assumption(Gap(c.symbol, c.start, extent), ">=", message),
            Assumption(-Gap(c.symbol, c.end, extent), ">=", message)]  # fmt: skip


def _axis(lower: Lowering, coordinate: Coordinate, root: int) -> Axis:
    g, own = lower.graph, lower(coordinate.symbol)
    gaps = (g.args[n] for n in g.needed([root], Op.GAP))
    marks = dict.fromkeys(at for point, at, _ in gaps if point == own and not g.mask[at])
    start, end = lower(coordinate.start), lower(coordinate.end)
    return Axis(coordinate.symbol.name, start, end, coordinate.divisions, tuple(marks))


def _probe_points(coordinates: Sequence[Coordinate]) -> list[list[Expr]]:
    if not coordinates:
        return []
    table = [(share,) for share in _LINE_PROBES] if len(coordinates) == 1 else _AREA_PROBES
    points = []
    for shares in table:
        placed: dict[Expr, Expr] = {}
        for i, c in enumerate(coordinates):
            share = Fraction(shares[i % len(shares)])
            if c.divisions:
                share = Fraction(round(share * c.divisions), c.divisions)
            placed[c.symbol] = (c.start + S(share) * (c.end - c.start)).xreplace(placed)
        points.append(list(placed.values()))
    return points


def resolve_defaults(defaults: Mapping[str, Expr], given: Mapping[str, Expr]) -> dict[str, Expr]:
    """The number of each input that has one. Defaults follow the symbols that they are written in."""
    numbers: dict[str, Expr | None] = {}

    def number(name: str) -> Expr | None:
        if name not in numbers:
            numbers[name] = None  # stays so for a value that is written in terms of itself
            if (value := given.get(name, defaults.get(name))) is not None:
                parts = {symbol: number(symbol.name) for symbol in value.free_symbols}
                numbers[name] = None if None in parts.values() else value.xreplace(parts)
        return numbers[name]

    return {name: value for name in {**defaults, **given} if (value := number(name)) is not None}

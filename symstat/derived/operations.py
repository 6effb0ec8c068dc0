"""New quantities from finished ones, with their coordinates, assumptions and errors."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import sympy
from sympy import Abs, Add, Dummy, Expr, S, Symbol

from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.model import Assumption, Coordinate, Quantity
from symstat.formula.nodes import At, AtLeast, Derived, Gap, If, IsZero, Node, Rate, Search
from symstat.ir.derivatives import NoRule
from symstat.ir.differences import solves_in_doubles
from symstat.ir.ops import Op
from symstat.ir.targets import limits_of

#: Each level may double the formula, and each derivative by differences takes a quarter of the working digits.
MAX_NESTING, MAX_ORDER = 8, 3
#: What an evaluator keeps of a slab's derivative, and of the place of its extreme.
_DIGITS_IN_DOUBLES = 6


def size_of(value: Expr) -> Expr:
    return Abs(value, evaluate=False)


class Operations:
    def __init__(self, work: Workspace) -> None:
        self.work, self._sheet = work, work.sheet
        #: For each name that was made here: how deep its operations nest, and how many of them are derivatives.
        self._depths: dict[Expr, tuple[int, int]] = {}

    def inputs(self, value: Expr) -> frozenset[str]:
        return self.work.lower.inputs(self.work.lower(value))

    def named(self, name: str, quantity: Quantity, is_part: bool = True) -> Quantity:
        """The same, with a name for its value. Formulas show a part by its name alone, and define any other."""
        symbol = self._sheet.name(name, quantity.value)
        self._depths[symbol] = self._depth(quantity.value) if self._is_own(quantity.value) else (0, 0)
        if is_part:
            self._sheet.parts[symbol] = quantity
        return replace(quantity, value=symbol, shown=None, general=None)

    def _is_own(self, value: Expr) -> bool:
        """A family's formula may be long, so this does not search all of it."""
        while value.args and value not in self._depths:
            value = max(value.args, key=lambda part: (part in self._depths, not part.is_Atom))
        return value in self._depths

    def _depth(self, e: Expr) -> tuple[int, int]:
        inner = [self._depth(part) for part in e.args] or [self._depths.get(e, (0, 0))]
        nesting, order = (max(counts) for counts in zip(*inner, strict=True))
        return nesting + isinstance(e, Derived), order + isinstance(e, Rate)

    def _node(self, node: Expr) -> Expr:
        nesting, order = self._depth(node)
        if nesting > MAX_NESTING or order > MAX_ORDER:
            raise ProblemError(
                f"it is nested too deep: the limit is {MAX_NESTING} levels of replacements, extremes and derivatives, "
                f"and {MAX_ORDER} of derivatives"
            )
        return node

    def _name_of(self, quantity: Quantity) -> Expr:
        return quantity.value if quantity.value in self._depths else self.named("f", quantity, False).value

    def combined(self, meaning: str, formula: Expr, parts: Mapping[Expr, Quantity]) -> Quantity:
        """A formula in symbols that stand for named quantities."""
        values, given = {symbol: part.value for symbol, part in parts.items()}, list(parts.values())
        value, coordinates = formula.xreplace(values), dict[Symbol, Coordinate]()
        assumptions = [a for part in given for a in part.assumptions]
        for coordinate in (c for part in given for c in part.coordinates):
            if coordinates.setdefault(coordinate.symbol, coordinate) != coordinate:
                assumptions += limits_of(coordinate)
        doubts = [
            size_of(formula.xreplace(values | {symbol: part.value + part.truncation}) - value)
            for symbol, part in parts.items()
            if part.truncation is not None
        ]

        def stable() -> Expr:
            return formula.xreplace(
                {s: part.stable() if part.stable else part.value for s, part in parts.items()}
            )

        return Quantity(
            meaning,
            value,
            self.ordered(coordinates.values()),
            stable=stable if any(part.stable for part in given) else None,
            assumptions=tuple(dict.fromkeys(assumptions)),
            digits=min((part.digits for part in given), default=12),
            estimated=any(part.estimated for part in given),
            truncation=Add(*doubts) if doubts else None,
            is_linear=all(part.is_linear for part in given) and _is_linear(formula, set(parts)),
        )

    def ordered(self, coordinates: Iterable[Coordinate]) -> tuple[Coordinate, ...]:
        """Each after those that its limits depend on."""
        names = self.work.lower.coordinates
        return tuple(
            sorted(
                coordinates, key=lambda c: (bool(self.inputs(c.end) & set(names)), names.index(c.symbol.name))
            )
        )

    def at(self, quantity: Quantity, places: Mapping[Symbol, Expr], label: str) -> Quantity:
        """What the quantity assumes must hold there too. `label` says where, in messages."""
        names = {symbol.name for symbol in places}

        def there(value: Expr, name: Expr | None = None) -> Expr:
            if name is None and not value.has(Dummy, Node):
                return value.xreplace(places)
            if not names & self.inputs(value):
                return value
            name = self._sheet.name("f", value) if name is None else name
            return At(name, *(part for pair in places.items() for part in pair))

        limits = [a for c in quantity.coordinates if c.symbol in places for a in limits_of(c)]
        shared = [a for a in self.work.assumptions if names & self.inputs(a.value)]
        moved = [
            Assumption(there(a.value), a.relation, f"{label}: {a.message}")
            for a in (*shared, *limits, *quantity.assumptions)
        ]
        return replace(
            quantity,
            value=self._node(there(quantity.value, self._name_of(quantity))),
            coordinates=tuple(
                replace(c, start=there(c.start), end=there(c.end))
                for c in quantity.coordinates
                if c.symbol not in places
            ),
            shown=None,
            general=None,
            stable=None,
            assumptions=tuple(moved),
            truncation=None if quantity.truncation is None else there(quantity.truncation),
            rational=False,
        )

    def rate(self, quantity: Quantity, by: Symbol, defaults_follow: bool) -> Quantity:
        speeds = self._speeds(by) if defaults_follow else {by: S.One}
        moving = {symbol.name for symbol in speeds}
        for tie in (a for a in (*self.work.assumptions, *quantity.assumptions) if a.relation == "=="):
            rate = Rate(
                self._sheet.name("f", tie.value), 1, *(part for pair in speeds.items() for part in pair)
            )
            if moving & self.inputs(tie.value) and self.work.sign(rate) != 0:
                raise ProblemError(
                    f"the derivative by '{by}' is unsupported, as that is held fixed: {tie.message}"
                )
        along = next((c for c in quantity.coordinates if c.symbol == by), None)
        scale = along.end - along.start if along else If(IsZero(by), 1, size_of(by))
        value = self._node(
            Rate(self._name_of(quantity), scale, *(part for pair in speeds.items() for part in pair))
        )
        g, root = self.work.lower.graph, self.work.lower(value)
        return replace(
            quantity,
            value=value,
            shown=None,
            general=None,
            stable=None,
            digits=min(quantity.digits, _DIGITS_IN_DOUBLES)
            if solves_in_doubles(g, root)
            else quantity.digits,
            estimated=quantity.estimated or bool(g.needed([root], Op.TAIL)),
            truncation=None if quantity.truncation is None else 16 * quantity.truncation / scale,
            rational=False,
        )

    def _speeds(self, by: Symbol) -> dict[Symbol, Expr]:
        """An input follows its default for as long as it has that value."""
        speeds = {by: S.One}
        for name, default in self.work.defaults.items():
            if (symbol := Symbol(name)) != by and default.has(*speeds):
                gap = Gap(symbol, default, size_of(symbol))
                rate = Rate(
                    self._sheet.name("f", default), 1, *(part for pair in speeds.items() for part in pair)
                )
                speeds[symbol] = If(AtLeast(gap) * AtLeast(-gap), rate, 0)
        return speeds

    def search(self, quantity: Quantity, sign: int, over: Sequence[Coordinate]) -> list[Quantity]:
        """The extreme, and then each coordinate of its place."""
        axes = [part for c in over for part in (c.symbol, c.start, c.end, c.divisions or 0)]
        name, symbols = self._name_of(quantity), [c.symbol for c in over]
        node = self._node(Search(name, sign, 1, 0, *axes))
        is_proven = len(over) == 1 and not over[0].divisions and self._has_bounds(node, name, symbols[0])
        node = node if is_proven else Search(name, sign, 0, 0, *axes)
        places = [node.part(k) for k in range(1, len(over) + 1)]
        doubt = quantity.truncation
        if doubt is not None:
            doubt = At(
                self._sheet.name("f", doubt), *(p for pair in zip(symbols, places, strict=True) for p in pair)
            )
        # What a field assumes of the point marks out where it exists, and elsewhere it is singular.
        kept = (a for a in quantity.assumptions if not {s.name for s in symbols} & self.inputs(a.value))
        extreme = Quantity(
            quantity.meaning,
            node,
            tuple(c for c in quantity.coordinates if c.symbol not in symbols),
            assumptions=tuple(kept),
            digits=quantity.digits,
            estimated=quantity.estimated or not is_proven,
            truncation=doubt,
            is_linear=False,
        )
        if doubt is None:
            return [extreme, *(replace(extreme, value=place) for place in places)]
        share, digits = sympy.sqrt(doubt / (size_of(node) + doubt)), min(quantity.digits, _DIGITS_IN_DOUBLES)
        return [
            extreme,
            *(
                replace(extreme, value=place, truncation=share * over[0].end, digits=digits)
                for place in places
            ),
        ]

    def _has_bounds(self, node: Expr, name: Expr, along: Symbol) -> bool:
        """Whether the formula can be bounded over intervals, as r log r cannot at the centre of a plate."""
        lower = self.work.lower
        try:
            lower(node)
        except NoRule:
            return False
        g = lower.graph
        risky = (g.args[n][-1] for n in g.needed([lower(name)], Op.DIV, Op.LOG, Op.SQRT))
        if not any(along.name in g.inputs(operand) for operand in risky) or g.mask[lower(node)]:
            return True
        return self.work.is_regular(node)


def _is_linear(e: Expr, parts: set[Expr]) -> bool:
    """Or linear with a constant beside it."""
    holding = [arg for arg in e.args if arg.free_symbols & parts]
    if e.is_Add or (e.is_Mul and len(holding) == 1):
        return all(_is_linear(arg, parts) for arg in holding)
    return not holding

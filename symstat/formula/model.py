"""The parts of a derivation: named intermediates, quantities, assumptions and steps."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import sympy
from sympy import Dummy, Expr, Symbol

#: Turns a condition into 1 or 0 where a branch is being chosen, and else returns it unchanged.
Decide = Callable[[Expr], Expr]


@dataclass(frozen=True, eq=False)
class Block:
    """A computation with several results and no closed form, such as a linear system.

    `kind` names a module in `reference/blocks` and a header in `codegen/runtime/blocks`. Both get
    the whole numbers in `options` and evaluate the real `operands` as they need them, after
    binding any of the `variables`. `shown` says to people what the results are.
    """

    kind: str
    options: tuple[int, ...]
    operands: tuple[Expr, ...]
    outputs: int
    variables: tuple[Symbol, ...] = ()
    shown: Callable[[], Sequence["Line"]] = tuple


@dataclass(frozen=True, eq=False)
class LinearSystem:
    """Sparse rows, real or complex, that are solved numerically for each parameter set."""

    rows: Sequence[Mapping[int, Expr]]
    right_sides: Sequence[Sequence[Expr]]
    unknowns: Sequence[Sequence[Symbol]]


@dataclass(frozen=True)
class Output:
    source: Block | LinearSystem
    position: int


class Sheet:
    """Named intermediates. Each is a Dummy, so a name never collides with a user's symbol.

    SymPy does not see through a name: differentiate first, and name afterwards.
    """

    def __init__(self) -> None:
        self.definitions: dict[Symbol, Expr | Output] = {}
        #: The names that stand for a whole quantity inside another. People see the quantity's name, or its own form.
        self.parts: dict[Symbol, Quantity] = {}
        self._named: dict[Expr, Symbol] = {}

    def name(self, name: str, value: Expr) -> Symbol:
        symbol = Dummy(name)
        self.definitions[symbol] = value
        return symbol

    def let(self, name: str, value: Expr) -> Expr:
        """Like `name`, but a plain number or symbol stays itself, and equal values share a name."""
        value = sympy.sympify(value, strict=True)
        if value.is_Atom:
            return value
        if value not in self._named:
            self._named[value] = self.name(name, value)
        return self._named[value]

    def outputs(self, block: Block, names: Iterable[str]) -> list[Symbol]:
        symbols = [Dummy(name) for name in names]
        self.definitions.update({symbol: Output(block, i) for i, symbol in enumerate(symbols)})
        return symbols

    def solve(
        self, rows: Sequence[Mapping[int, Expr]], right_sides: Sequence[Sequence[Expr]], names: Sequence[str]
    ) -> list[list[Symbol]]:
        """The unknowns of a square system that stays a node, one list for each right side."""
        unknowns = [[Dummy(name) for name in names] for _ in right_sides]
        system = LinearSystem(rows, right_sides, unknowns)
        flat = (symbol for column in unknowns for symbol in column)
        self.definitions.update({symbol: Output(system, i) for i, symbol in enumerate(flat)})
        return unknowns


@dataclass(frozen=True)
class Coordinate:
    """An input that runs over the structure. Its limits may depend on the coordinates before it."""

    symbol: Symbol
    start: Expr
    end: Expr
    #: Whether values beyond the limits are refused. An angle, say, is not bounded.
    bounded: bool = True
    #: Where a discrete model has values: the number of equal steps from start to end.
    divisions: int | None = None


@dataclass(frozen=True)
class Assumption:
    """`value` compared with zero, checked at every evaluation."""

    value: Expr
    relation: Literal[">", ">=", "!=", "=="]
    #: What is wrong where it fails.
    message: str
    #: The same for people, as a comparison, where `value` would tell them nothing.
    shown: Callable[[], Expr] | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Quantity:
    meaning: str
    #: The form to compute with.
    value: Expr
    coordinates: tuple[Coordinate, ...] = ()
    #: The form for people, where it differs. It must have the same value.
    shown: Callable[[Decide], Expr] | None = None
    #: A form that keeps its digits in doubles, for the kernels alone. It must have the same value.
    stable: Callable[[], Expr] | None = None
    #: What this quantity assumes beyond the derivation as a whole.
    assumptions: tuple[Assumption, ...] = ()
    #: The digits of the field that an evaluator must keep.
    digits: int = 12
    #: Whether the formula's Tail is an estimate, and not a proven bound.
    estimated: bool = False
    #: An estimate of what a truncation leaves out, where more work cannot bring that down to `digits`. The
    #: reference adds it to its error. An evaluator keeps its digits of `value`, and the certificate states the rest.
    truncation: Expr | None = None
    #: Whether rational inputs give it a rational value, as in a discrete model.
    rational: bool = False
    #: Whether its responses to several loads add up, as a principal moment's do not.
    is_linear: bool = True
    #: A second form for people, in the constants of the general solution. It serves where the first is long.
    general: Callable[[Decide], Expr] | None = None


@dataclass(frozen=True)
class Line:
    """One displayed equation. A plain word on the left is set as a name."""

    left: Expr | str
    right: Expr
    relation: str = "="


@dataclass(frozen=True)
class Step:
    title: str
    text: str = ""
    lines: Sequence[Line] = field(default_factory=tuple)
    #: If given, the right sides are results over these coordinates, and are shortened as quantities are.
    coordinates: tuple[Coordinate, ...] | None = None

"""A finished formula as a function of a bound variable, by substitution through names."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import cast

from sympy import Abs, Dummy, Expr, Function, Symbol

from symstat.formula.model import Block, Line, LinearSystem, Output, Sheet


class Rebinding:
    """Replaces inputs, and makes a copy of each named intermediate that depends on them."""

    def __init__(self, sheet: Sheet, replacements: Mapping[Symbol, Expr]) -> None:
        self._sheet, self._known = sheet, dict(replacements)
        self._copies: dict[Block | LinearSystem, Block | LinearSystem] = {}

    def __call__(self, e: Expr) -> Expr:
        """Shared parts are visited once, which SymPy's own substitution does not do."""
        if not e.args:
            return self._symbol(e) if e.is_Symbol else e
        if e not in self._known:
            args = tuple(map(self, e.args))
            # SymPy's Abs would search the whole of a long argument for signs.
            rebuilt = partial(Abs, evaluate=False) if isinstance(e, Abs) else e.func
            self._known[e] = e if args == e.args else rebuilt(*args)
        return self._known[e]

    def _symbol(self, symbol: Symbol) -> Expr:
        if symbol not in self._known:
            old = new = self._sheet.definitions.get(symbol)
            if isinstance(old, Output):
                new = Output(self._source(old.source), old.position)
                if symbol in self._known:  # as an unknown of the system's copy
                    return self._known[symbol]
            elif old is not None:
                new = self(old)
            self._known[symbol] = symbol if new == old else Dummy(symbol.name)
            if new is not None and new != old:
                self._sheet.definitions[self._known[symbol]] = new
        return self._known[symbol]

    def _shown(self, block: Block) -> list[Line]:
        return [
            Line(
                line.left if isinstance(line.left, str) else self(line.left), self(line.right), line.relation
            )
            for line in block.shown()
        ]

    def _source(self, source: Block | LinearSystem) -> Block | LinearSystem:
        if source not in self._copies:
            if isinstance(source, Block):
                operands = tuple(map(self, source.operands))
                self._copies[source] = (
                    source
                    if operands == source.operands
                    else replace(source, operands=operands, shown=partial(self._shown, source))
                )
            else:
                rows = [{j: self(entry) for j, entry in row.items()} for row in source.rows]
                sides = [list(map(self, side)) for side in source.right_sides]
                is_same = rows == list(source.rows) and sides == list(map(list, source.right_sides))
                self._copies[source] = source if is_same else self._system(source, rows, sides)
        return self._copies[source]

    def _system(
        self, old: LinearSystem, rows: list[dict[int, Expr]], sides: list[list[Expr]]
    ) -> LinearSystem:
        """With unknowns of its own, which its printed equations share with the formula."""
        unknowns = self._sheet.solve(rows, sides, [symbol.name for symbol in old.unknowns[0]])
        self._known.update(zip(chain(*old.unknowns), chain(*unknowns), strict=True))
        return cast(LinearSystem, cast(Output, self._sheet.definitions[unknowns[0][0]]).source)


def sampled(
    sheet: Sheet,
    value: Expr,
    variables: Sequence[Symbol],
    places: Sequence[Sequence[Expr]],
    names: Sequence[str],
    function: str,
) -> list[Symbol]:
    """A long formula at many places, without a copy of it for each. People see it as a named function."""

    def shown() -> list[Line]:
        return [Line(result, Function(function)(*at)) for result, at in zip(results, places, strict=True)]

    operands = (value, *(part for place in places for part in place))
    block = Block("samples", (len(variables), len(places)), operands, len(places), tuple(variables), shown)
    results = sheet.outputs(block, names)
    return results

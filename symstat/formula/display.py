"""Formulas as people read them: plain SymPy, with the named intermediates listed after them."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy
from sympy import Expr, Piecewise, S, Symbol

from symstat.formula import nodes
from symstat.formula.elementary import Expm1
from symstat.formula.model import Block, Decide, Line, LinearSystem, Output, Sheet

#: A system with more unknowns than this is named and not written out.
_LISTED_UNKNOWNS = 16
#: A second ratio called k_2 would read like a second spring.
_SPELLINGS = {"k": ["k", "rho", "eta", "psi"], "f": ["f", "F", "Phi", "Psi"]}


class Li(nodes.Node):
    """The polylogarithm, for display only."""

    nargs = 2


class Summed(nodes.Node):
    """Summed(term, index, last), for display only."""

    nargs = 3

    def _eval_derivative(self, symbol: Expr) -> Expr:
        term = self.args[0].diff(symbol)
        return Summed(term, *self.args[1:]) if term != 0 else term


class Macaulay(nodes.Node):
    """Macaulay's bracket: its argument where that is positive, and else 0. For display only."""

    nargs = 1


class Labelled(nodes.Node):
    """Labelled(label, value): the left side of an equation, with a word on where it comes from. For display only."""

    def __new__(cls, label: str | Expr, value: Expr, **options: object) -> Any:
        return super().__new__(cls, Symbol(label) if isinstance(label, str) else label, value)


class InTheLimit(nodes.Node):
    """A closed form that is 0/0 at the defaults, and holds there as a limit."""

    nargs = 1


class NearDefaults(nodes.Node):
    """A closed form that was picked from several by its value at the defaults."""

    nargs = 1


def relation(condition: Expr) -> Expr:
    """A condition of 0 or 1, as SymPy's comparisons."""
    if condition.is_Number:
        return sympy.true if condition else sympy.false
    if condition.is_Mul or condition.is_Pow:
        return sympy.And(*(relation(factor.as_base_exp()[0]) for factor in sympy.Mul.make_args(condition)))
    if condition.is_Add and not (1 - condition).is_Add:
        return _negated(relation(1 - condition))
    if not isinstance(condition, nodes.Test):
        return sympy.Ne(plain(condition), 0, evaluate=False)
    kind = {nodes.AtLeast: sympy.Ge, nodes.IsZero: sympy.Eq, nodes.KnownZero: sympy.Eq}.get(
        type(condition), sympy.Gt
    )
    return kind(*sides(condition.args[0]), evaluate=False)


def _negated(test: Expr) -> Expr:
    return sympy.Or(*map(_negated, test.args)) if isinstance(test, sympy.And) else sympy.Not(test)


def sides(value: Expr) -> tuple[Expr, Expr]:
    """A difference as its two sides."""
    if isinstance(value, nodes.Gap):
        return plain(value.args[0]), plain(value.args[1])
    if isinstance(-value, nodes.Gap):
        return sides(-value)[::-1]
    terms = sympy.Add.make_args(plain(value))
    right = sympy.Add(*(-term for term in terms if term.could_extract_minus_sign()))
    return sympy.Add(*terms) + right, right


def plain(expression: Expr, decide: Decide = lambda condition: condition) -> Expr:
    """Without the nodes that only serve computation."""
    done: dict[Expr, Expr] = {}

    def visit(e: Expr) -> Expr:
        if e.is_Atom:
            return e
        if e not in done:
            done[e] = rewrite(e)
        return done[e]

    def rewrite(e: Expr) -> Expr:
        if isinstance(e, nodes.Nudge | nodes.Tail):
            return S.Zero
        if isinstance(e, nodes.Derived):
            return e
        if isinstance(e, nodes.Test):
            return visit(nodes.If(e, S.One, S.Zero))
        if isinstance(e, nodes.If):
            return _branches(decide(e.args[0]), e.args[1], e.args[2])
        if isinstance(e, nodes.Series):
            last = (
                S.Infinity if e.args[2].has(nodes.BITS) or e.args[2].atoms(sympy.Dummy) else visit(e.args[2])
            )
            return Summed(visit(e.args[0]), e.args[1], last)
        args = [visit(arg) for arg in e.args]
        if (
            isinstance(e, sympy.exp)
            and len(logs := [f for f in sympy.Mul.make_args(args[0]) if f.func is sympy.log]) == 1
        ):
            return logs[0].args[0] ** (args[0] / logs[0])
        if type(e) in _PLAIN:
            return _PLAIN[type(e)](*args)
        return e if args == list(e.args) else e.func(*args)

    def _branches(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
        if condition.is_Number:
            return visit(then if condition else otherwise)
        if isinstance(condition, nodes.KnownZero) or (
            isinstance(condition, nodes.IsZero) and then == 0 and otherwise.has(condition.args[0])
        ):
            return visit(otherwise)  # only the guard of a factor that may be zero
        first, second = visit(otherwise), visit(then)
        if first == second:
            return first
        test = _negated(relation(condition))
        if first == 0:
            first, second, test = second, first, relation(condition)
        rest = second.args if isinstance(second, Piecewise) else [(second, True)]
        return Piecewise((first, test), *rest, evaluate=False)

    return visit(expression)


_PLAIN = {
    nodes.Gap: lambda a, b, extent: a - b,
    nodes.Needs: lambda value, witness: value,
    nodes.ComplexSqrt: sympy.sqrt,
    nodes.Polylog: lambda s, d, t: Li(s, sympy.exp(S.Pi * (S.ImaginaryUnit * t - d), evaluate=False)),
    nodes.Slope: lambda value, symbol: sympy.Derivative(value, symbol),
    Expm1: lambda value: sympy.exp(value) - 1,
}


@dataclass
class Passage:
    """Some equations, and what the names in them stand for."""

    lines: list[Line] = field(default_factory=list)
    where: list[Line] = field(default_factory=list)
    #: What defines the names that have no line.
    notes: list[str] = field(default_factory=list)
    #: Where it holds, if not everywhere.
    holds: list[str] = field(default_factory=list)
    #: Whether the lines and their definitions can be evaluated as they stand.
    is_explicit: bool = False


class Glossary:
    """Explains each intermediate once, in however many passages it comes up."""

    def __init__(
        self, sheet: Sheet, decide: Decide, earlier: "Glossary | None" = None, taken: Iterable[str] = ()
    ) -> None:
        """No intermediate gets a name that is `taken`."""
        self._sheet, self._decide = sheet, decide
        self._explained: set[object] = earlier._explained if earlier else set()
        self._renamed: dict[Symbol, Symbol] = earlier._renamed if earlier else {}
        self._taken: set[str] = earlier._taken if earlier else set(taken)
        self._given: dict[Symbol, Expr] = earlier._given if earlier else {}

    def anew(self) -> "Glossary":
        """With the same names, each of which it explains once more."""
        other = Glossary(self._sheet, self._decide, taken=self._taken)
        other._renamed, other._given = dict(self._renamed), dict(self._given)
        return other

    def with_names(self, value: Expr, names: Mapping[Expr, Expr]) -> Expr:
        """Takes further definitions. One that it has had before keeps its earlier symbol, and is not explained again."""
        same: dict[Expr, Expr] = {}
        for name, meaning in names.items():
            meaning = meaning.xreplace(same) if meaning.has(*same) else meaning
            if meaning.is_Add and len(indices := meaning.atoms(sympy.Dummy)) == 1 == len(
                meaning.free_symbols
            ):
                twin = next((m for m in self._given.values() if str(m) == str(meaning)), meaning)
                same[indices.pop()], meaning = twin.atoms(sympy.Dummy).pop(), twin
            earlier = next((known for known, m in self._given.items() if m == meaning), name)
            if earlier is name:
                self._given[name] = meaning
            else:
                same[name] = earlier
        return value.xreplace(same)

    def passage(self, lines: Sequence[Line]) -> Passage:
        self._explained.update(line.left for line in lines if isinstance(line.left, Symbol))
        passage = Passage([self._plain(line) for line in lines])
        pending = list(passage.lines)
        for line in pending:
            both = sympy.Tuple(line.right, *[line.left] * isinstance(line.left, sympy.Basic))
            for symbol in sorted(both.atoms(sympy.Dummy), key=lambda s: s.dummy_index):
                fresh = [self._plain(new) for new in self._explain(symbol, passage.notes)]
                passage.where += fresh
                pending += fresh
        return Passage(
            [*map(self._distinct, passage.lines)], [*map(self._distinct, passage.where)], passage.notes
        )

    def _distinct(self, line: Line) -> Line:
        """Intermediates that share a name get a number each, from the second on."""
        left = line.left if isinstance(line.left, sympy.Basic) else S.Zero
        for symbol in sorted(sympy.Tuple(left, line.right).atoms(sympy.Dummy), key=lambda s: s.dummy_index):
            if symbol not in self._renamed:
                # Indices and unknowns of one name never meet, so they may share it; but not with a defined name.
                is_defined = symbol in self._sheet.definitions or symbol in self._given
                names = itertools.chain(
                    _SPELLINGS.get(symbol.name, [symbol.name]),
                    (f"{symbol.name}_{k}" for k in itertools.count(2)),
                )
                free = (
                    n
                    for n in names
                    if n not in self._taken and not (is_defined and f"bound {n}" in self._taken)
                )
                name = next(free)
                self._taken.add(name if is_defined else f"bound {name}")
                self._renamed[symbol] = symbol if name == symbol.name else sympy.Dummy(name)
        changed = {old: new for old, new in self._renamed.items() if old is not new}
        written = line.left if isinstance(line.left, str) else line.left.xreplace(changed)
        return Line(written, line.right.xreplace(changed), line.relation)

    def _plain(self, line: Line) -> Line:
        left = line.left if isinstance(line.left, str) else plain(line.left, self._decide)
        right = plain(sympy.sympify(line.right, strict=True), self._decide)
        parts = {part: Symbol(part.name) for part in right.atoms(sympy.Dummy) if part in self._sheet.parts}
        return Line(left, right.xreplace(parts), line.relation)

    def _explain(self, symbol: Symbol, notes: list[str]) -> Sequence[Line]:
        definition = self._given.get(symbol, self._sheet.definitions.get(symbol))
        subject = definition.source if isinstance(definition, Output) else symbol
        if definition is None or subject in self._explained:
            return []
        self._explained.add(subject)
        if isinstance(subject, Block):
            return subject.shown()
        if not isinstance(subject, LinearSystem):
            return [Line(symbol, definition)]
        unknowns = subject.unknowns[0]
        if len(unknowns) > _LISTED_UNKNOWNS:
            notes.append(
                f"{unknowns[0].name} to {unknowns[-1].name} solve a linear system of {len(unknowns)} equations, "
                "once for each set of parameters."
            )
            return []
        return [
            Line(sympy.Add(*(entry * column[j] for j, entry in row.items())), value)
            for column, side in zip(subject.unknowns, subject.right_sides, strict=True)
            for row, value in zip(subject.rows, side, strict=True)
        ]


def inlined(expression: Expr, sheet: Sheet, limit: int = 40_000) -> Expr | None:
    """In the inputs alone and in SymPy's own functions, or None if it cannot be or would be huge."""
    values: dict[Symbol, Expr] = {}
    sizes: dict[Expr, int] = {}

    def size(e: Expr) -> int:
        if e not in sizes:
            definition = sheet.definitions.get(e) if e.is_Dummy else None
            if isinstance(e, Li | Summed) or (e.is_Dummy and not isinstance(definition, sympy.Basic)):
                sizes[e] = limit + 1
            elif definition is not None:
                values[e] = plain(definition)
                sizes[e] = size(values[e])
                values[e] = values[e].xreplace(values) if sizes[e] <= limit else e
            else:
                sizes[e] = min(1 + sum(map(size, e.args)), limit + 1)
        return sizes[e]

    shown = plain(expression)
    if size(shown) > limit:
        return None
    result = shown.xreplace(values)
    return None if result.has(nodes.Node, S.NaN, S.ComplexInfinity) else result

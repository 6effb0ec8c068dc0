"""Keeps a frame's formulas short: signs taken from the defaults, and names for what is long."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import sympy
from sympy import Add, Expr, Mul, S, Symbol

from symstat.calculus.algebra.exact import Ring, TooLarge, tidy
from symstat.calculus.rounding import square_root
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.nodes import Gap, when

#: Past so many operations a member's integral gets a name, and past so many terms nobody reads a result.
_NAMED_OPERATIONS = 40
READABLE_TERMS = 64


def with_fewer_cosines(e: Expr) -> Expr:
    """Factored, and with sin^2 + cos^2 = 1 used wherever that shortens it."""
    if e.is_Atom:
        return e
    best = tidy(e)
    for this, other in ((sympy.cos, sympy.sin), (sympy.sin, sympy.cos)):
        squares = {
            p: p.base ** (p.exp % 2) * (1 - other(p.base.args[0]) ** 2) ** (p.exp // 2)
            for p in best.atoms(sympy.Pow)
            if isinstance(p.base, this) and p.exp.is_Integer and p.exp > 1
        }
        if squares:
            best = min(best, tidy(best.xreplace(squares)), key=sympy.count_ops)
    return best


class Direction(NamedTuple):
    """A vector that is free of roots, with its length and the square of that."""

    vector: tuple[Expr, ...]
    size: Expr
    square: Expr

    @property
    def reach(self) -> Expr:
        """The reciprocal of the length, in the form in which the ring sees what cancels."""
        return self.size / self.square if self.size.is_Dummy else 1 / self.size


class Names:
    def __init__(self, work: Workspace, loads: Sequence[Symbol], delicate: Iterable[Symbol]) -> None:
        """At special values of the `delicate` symbols a formula may be 0/0: a taper of zero, say."""
        self.work, self._loads = work, set(loads)
        self._with_nudge = {symbol: symbol + work.nudge() for symbol in sorted(delicate, key=str)}
        self._counts = Counter[str]()
        self._numbered: dict[Expr, Expr] = {}

    def nudged(self, value: Expr) -> Expr:
        """The form to compute with: where it is 0/0, the readers take the limit."""
        if self._with_nudge.keys().isdisjoint(value.free_symbols):
            return value
        return value.xreplace(self._with_nudge | {gap: gap for gap in value.atoms(Gap)})

    def let(self, name: str, value: Expr) -> Expr:
        return value if value.is_Atom else self.work.sheet.let(name, self.nudged(value))

    def name(self, name: str, value: Expr) -> Expr:
        return self.work.sheet.name(name, self.nudged(value))

    def numbered(self, stem: str, value: Expr) -> Expr:
        if value not in self._numbered:
            self._counts[stem] += 1
            self._numbered[value] = self.name(f"{stem}{self._counts[stem]}", value)
        return self._numbered[value]

    def unnamed(self, value: Expr) -> Expr:
        """With the numbered names written out, so that the ring sees what cancels."""
        meanings = {name: meaning for meaning, name in self._numbered.items()}
        while not meanings.keys().isdisjoint(value.free_symbols):
            value = value.xreplace(meanings)
        return value

    def short(self, stem: str, value: Expr, patience: int = 1) -> Expr:
        """Factored; and if it is still long, its loads times a name."""
        value = with_fewer_cosines(value)
        if sympy.count_ops(value) <= patience * _NAMED_OPERATIONS:
            return value
        loads = Mul(*(factor for factor in Mul.make_args(value) if factor in self._loads))
        return loads * self.numbered(stem, value / loads)

    def compact(self, value: Expr, limit: int = READABLE_TERMS) -> Expr:
        """Factored, with a name for each sum in the denominator. Raises TooLarge."""
        ring = Ring([value], last=[Symbol("s")])
        if len(ratio := ring(value)) > 8 * limit:
            raise TooLarge
        factors = [f.as_base_exp() for f in Mul.make_args(with_fewer_cosines(ring.factored(ratio)))]
        if sum(len(base.args) for base, _ in factors if base.is_Add) > limit:
            raise TooLarge
        return Mul(*(self._denominator(b) ** n if n.is_Integer and n < 0 else b**n for b, n in factors))

    def _denominator(self, base: Expr) -> Expr:
        is_long = base.is_Add and sympy.count_ops(base) > 2 and not base.has(Symbol("s"))
        return self.numbered("D", base) if is_long else base

    def by_load(self, parts: Sequence[tuple[Expr, Expr]]) -> Expr:
        """The sum of compact terms, each under its condition. A long factor that recurs gets a name."""
        sums = Counter(f for _, value in parts for f in Mul.make_args(value) if f.is_Add and f != value)
        groups = {
            f: self.numbered("G", f)
            for f, count in sums.items()
            if count > 1 and sympy.count_ops(f) > 4 and not f.has(Symbol("s"))
        }
        return Add(*(when(condition, value.xreplace(groups)) for condition, value in parts))

    def sign(self, value: Expr, what: str) -> int:
        """At the defaults. Without them, symbols are taken for lengths and angles for acute."""
        if (sign := self.work.sign(value)) is not None:
            return sign
        guesses = {
            a: sympy.Dummy(positive=True) for a in value.atoms(Symbol, sympy.sin, sympy.cos, sympy.tan)
        }
        for sign in (1, -1):
            if self.work.signs.is_positive(sign * value) or (sign * value).xreplace(guesses).is_positive:
                return sign
        if not (missing := self.work.missing(value)):
            raise ProblemError(f"{what} is undefined at the default values")
        raise ProblemError(f"{what} is open: a value for {' and '.join(map(repr, missing))} would settle it")

    def kept_sign(self, value: Expr, what: str) -> int:
        """The sign, which becomes an assumption unless it is 0."""
        if sign := self.sign(value, what):
            self.work.require(
                sign * value, ">", f"{what} differs from the derivation's; solve again with these values"
            )
        return sign

    def size(self, value: Expr) -> Expr:
        """The absolute value, with bars only round the factors whose sign may change."""
        signs, factors = self.work.signs, []
        for factor in Mul.make_args(tidy(value)):
            known = [f for f in (factor, -factor) if signs.is_nonnegative(f)]
            factors.append(known[0] if known else sympy.Abs(factor, evaluate=False))
        return Mul(*factors)

    def norm(self, name: str, vector: Sequence[Expr], message: str) -> Expr:
        """The length of a vector that must not be zero."""
        outside, root = self._length(vector, message)
        if root.is_Pow and root.base.is_Rational and root.base.q > 10**15:
            return outside * self.let(name, root)
        return outside * root if root.is_number else self.let(name, outside * root)

    def direction(self, name: str, vector: Sequence[Expr], message: str) -> Direction:
        """A unit vector, unless that would take a root."""
        outside, root = self._length(vector, message)
        factor, root = root.as_coeff_Mul()
        parts = tuple(with_fewer_cosines(part / (outside * factor)) for part in vector)
        return Direction(parts, self.let(name, root), with_fewer_cosines(Add(*(part**2 for part in parts))))

    def _length(self, vector: Sequence[Expr], message: str) -> tuple[Expr, Expr]:
        """A factor and a root. Squares leave the root with their signs at the defaults."""
        square = Add(*(part**2 for part in vector))
        tangents = {t: sympy.sin(t.args[0]) / sympy.cos(t.args[0]) for t in square.atoms(sympy.tan)}
        square = with_fewer_cosines(square.xreplace(tangents))
        if square == 0 or self.work.sign(square) == 0:
            raise ProblemError(message)
        outside, inside = S.One, S.One
        for base, n in (factor.as_base_exp() for factor in Mul.make_args(square)):
            if base.is_number or not n.is_Integer or n % 2:
                inside *= base**n
            else:
                outside *= self._positive(base, message) ** (n // 2)
        self.work.require(inside, ">", message)
        return outside, square_root(inside)

    def _positive(self, value: Expr, message: str) -> Expr:
        try:
            value *= self.sign(value, message)
        except ProblemError:
            value = sympy.Abs(value, evaluate=False)
        self.work.require(value, ">", f"{message}, or has turned round; solve again with these values")
        return value

"""The SymPy nodes that a formula may hold besides arithmetic and elementary functions.

A condition is an expression with the value 0 or 1: a product is "and", and 1 - c is "not".
SymPy's own Piecewise is kept for people; it is too slow to compute with.
"""

from typing import Any

import sympy
from sympy import Expr, Function, S

#: How many bits a truncated process (a series, a quadrature, a search) should get right.
BITS = sympy.Dummy("bits")


class Node(Function):
    """A real-or-complex scalar that only symstat's own readers evaluate."""

    is_commutative = True

    def _eval_evalf(self, prec: int) -> None:
        return None


class Nudge(Node):
    """Nudge(j) is zero, except that it is tiny and positive while a limit is being taken.

    Where a formula is 0/0 or infinite term by term, the readers evaluate it twice with different
    tiny nudges. If the two agree, that is the value; if not, the point is singular. A family adds
    a nudge, times a natural size, wherever the true solution is known to be continuous.
    """

    nargs = 1
    #: Or SymPy would take a number with a nudge on it for one that it can compare.
    is_number = False


class Approach(Nudge):
    """A nudge that moves the point of evaluation, where a plain Nudge moves a parameter."""


class Gap(Node):
    """Gap(a, b, extent) is a - b, and exactly 0 where that is within rounding of the extent."""

    nargs = 3

    @classmethod
    def eval(cls, a: Expr, b: Expr, extent: Expr) -> Expr | None:
        return S.Zero if a == b else None

    def _eval_derivative(self, symbol: Expr) -> Expr:
        return (self.args[0] - self.args[1]).diff(symbol)


class Test(Node):
    """A condition on the sign of its argument."""

    nargs = 1
    signs: tuple[int, ...] = ()

    @classmethod
    def eval(cls, value: Expr) -> Expr | None:
        return S(int(sympy.sign(value) in cls.signs)) if value.is_Rational else None

    def _eval_derivative(self, symbol: Expr) -> Expr:
        return S.Zero


class AtLeast(Test):
    """1 where the argument is >= 0."""

    signs = (0, 1)


class Above(Test):
    """1 where the argument is > 0."""

    signs = (1,)


class IsZero(Test):
    """1 where the argument is exactly 0."""

    signs = (0,)


class KnownZero(Test):
    """1 only where the argument is known to be exactly 0, and never undecided: it skips needless work."""

    signs = (0,)


class RoughlyAbove(Test):
    """1 where the argument is about > 0: the switch between two forms that are both right near it."""

    signs = (1,)


class If(Node):
    """If(condition, a, b). The branch that does not apply may be singular, and is never seen."""

    nargs = 3

    @classmethod
    def eval(cls, condition: Expr, then: Expr, otherwise: Expr) -> Expr | None:
        if condition is S.One or then == otherwise:
            return then
        return otherwise if condition is S.Zero else None

    def _eval_derivative(self, symbol: Expr) -> Expr:
        condition, then, otherwise = self.args
        return If(condition, then.diff(symbol), otherwise.diff(symbol))


class Needs(Node):
    """Needs(value, witness) is the value, but singular wherever the witness is."""

    nargs = 2


class Slope(Node):
    """Slope(value, symbol) is the derivative, taken through named intermediates but not through blocks."""

    nargs = 2


class Real(Node):
    """The real part. Symbols are real; complex values come from I, ComplexSqrt and Polylog."""

    nargs = 1

    @classmethod
    def eval(cls, value: Expr) -> Expr | None:
        return S.Zero if value is S.Zero else None

    def _eval_derivative(self, symbol: Expr) -> Expr:
        return self.func(self.args[0].diff(symbol))


class Imag(Real):
    """The imaginary part."""


class ComplexSqrt(Node):
    """A square root with real part >= 0, of any number. On the negative axis its sign is arbitrary."""

    nargs = 1


class Polylog(Node):
    """Polylog(s, d, t) is Li_s(exp(pi (-d + i t))), for an integer s, d >= 0 and real t."""

    nargs = 3


class Series(Node):
    """Series(term, index, count) is the sum of the term for index = 1, ..., floor(count).

    The count is a formula in BITS; a Tail beside the series bounds what it leaves out. A count
    Needs(enough, most) says that at this point the terms after `enough` are zero, so a reader may stop at either.
    """

    nargs = 3

    @classmethod
    def eval(cls, term: Expr, index: Expr, count: Expr) -> Expr | None:
        return S.Zero if term is S.Zero else None

    def _eval_derivative(self, symbol: Expr) -> Expr:
        term, index, count = self.args
        return Series(term.diff(symbol), index, count)


class Tail(Node):
    """Tail(bound) is zero give or take the bound: the error of cutting a process short."""

    nargs = 1

    @classmethod
    def eval(cls, bound: Expr) -> Expr | None:
        return S.Zero if bound is S.Zero else None


class Worse(Node):
    """The greater of two values, in an envelope. SymPy's Max would try to compare them."""

    nargs = 2

    @classmethod
    def eval(cls, a: Expr, b: Expr) -> Expr | None:
        return a if a == b else None

    def _sympystr(self, printer: Any) -> str:
        return f"max({', '.join(map(printer._print, self.args))})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return _raised(rf"\max\left({', '.join(map(printer._print, self.args))}\right)", exp)


class Derived(Node):
    """Made from a finished formula, through its names and blocks. The first argument is that formula's name."""

    is_number = False

    def pairs(self, skipped: int = 1) -> dict[Expr, Expr]:
        return dict(zip(self.args[skipped::2], self.args[skipped + 1 :: 2], strict=True))


class At(Derived):
    """At(name, input, value, ...): with those inputs replaced, all at once."""

    def _sympystr(self, printer: Any) -> str:
        places = ", ".join(f"{printer._print(s)} = {printer._print(v)}" for s, v in self.pairs().items())
        return f"{printer._print(self.args[0])}({places})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        places = ", ".join(f"{printer._print(s)} = {printer._print(v)}" for s, v in self.pairs().items())
        return _raised(rf"{printer._print(self.args[0])}\left({places}\right)", exp)


class Rate(Derived):
    """Rate(name, scale, input, speed, ...): the derivative while those inputs move at these speeds.

    `scale` is a natural size of the first input, whose speed is 1.
    """

    def _sympystr(self, printer: Any) -> str:
        return f"diff({printer._print(self.args[0])}, {printer._print(self.args[2])})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        top, bottom = printer._print(self.args[0]), printer._print(self.args[2])
        return _raised(rf"\frac{{\partial\, {top}}}{{\partial {bottom}}}", exp)


class Search(Derived):
    """Search(name, sign, is_proven, part, input, start, end, divisions, ...): the greatest value of sign times a formula.

    Part 0 is the formula's value there, and 1 and 2 are the coordinates of the place.
    """

    def axes(self) -> list[tuple[Expr, ...]]:
        return [self.args[k : k + 4] for k in range(4, len(self.args), 4)]

    def part(self, number: int) -> "Search":
        return Search(*self.args[:3], number, *self.args[4:])

    def _word(self) -> str:
        return ("arg" if self.args[3] else "") + ("max" if self.args[1] > 0 else "min")

    def _sympystr(self, printer: Any) -> str:
        over = ", ".join(printer._print(axis[0]) for axis in self.axes())
        return f"{self._word()}_over(({over}), {printer._print(self.args[0])})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        over = ", ".join(printer._print(axis[0]) for axis in self.axes())
        return _raised(rf"\operatorname{{{self._word()}}}_{{{over}}} {printer._print(self.args[0])}", exp)


def _raised(latex: str, exponent: str | None) -> str:
    return rf"\left({latex}\right)^{{{exponent}}}" if exponent else latex


def when(condition: Any, value: Any) -> Expr:
    return If(condition, value, S.Zero)


def switched(factor: Expr, value: Expr) -> Expr:
    """factor * value, and 0 where the factor is 0 even if the value is singular."""
    return If(IsZero(factor), S.Zero, factor * value)

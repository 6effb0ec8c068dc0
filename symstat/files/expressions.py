"""Numbers and expressions, however they are given, as exact SymPy in plain symbols."""

import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

import sympy
from sympy import Expr, Rational, S, Symbol

from symstat.errors import ProblemError
from symstat.files.syntax import FUNCTIONS, RESERVED, Tree, is_name, parse, shortened

#: Gets a name, the arguments without a keyword, and those with one.
Caller = Callable[[str, Sequence[Expr], Mapping[str, Expr]], Expr]
MAX_EXPONENT = 1000
_MAX_BITS = 13_000
_NAMES = {"abs": "Abs", "min": "Min", "max": "Max"}
_GROWING = {"exp", "sinh", "cosh"}
_ALLOWED = {getattr(sympy, _NAMES.get(name, name)) for name in FUNCTIONS if name != "sqrt"}
_ALLOWED |= {sympy.Add, sympy.Mul, sympy.Pow, sympy.cot, sympy.coth}


def exact_float(value: float, forgiving: bool = False) -> Rational:
    """What was typed, if it can have been: 0.1 is 1/10. A computed double keeps its binary value, unless
    `forgiving` and it just misses a short decimal, as 0.1 + 0.2 does."""
    if not math.isfinite(value):
        raise ProblemError(f"{value} is not a finite number")
    typed, short = f"{value:.15g}", f"{value:.10g}"
    if forgiving and abs(float(short) - value) <= 2 * math.ulp(value):
        return Rational(short)
    return Rational(typed) if float(typed) == value else Rational(value)


def from_cell(text: str) -> float | str:
    """A table's cell as an input. With 16 or 17 digits it is a double, and counts as rounded."""
    digits = len(text.partition("e")[0].replace(".", "").strip("+-0"))
    return float(text) if "/" not in text and 16 <= digits <= 17 else text


@dataclass
class Reader:
    """Reads the expressions of one problem, and remembers the symbols in them."""

    #: Every name in order of appearance, with the caller's own Symbol if it gave one.
    symbols: dict[str, Symbol] = field(default_factory=dict)
    #: For each expression, the reciprocals, roots and logarithms in it as it was typed.
    hazards: list[Expr] = field(default_factory=list)
    #: For the numbers of a problem, where a position must not miss a support by a rounding error.
    forgiving: bool = False

    def read(self, value: object, call: Caller | None = None) -> Expr:
        """`call` gives a meaning to functions that are not built in."""
        self.hazards = []
        result = (
            self._build(parse(value, call is not None), call)
            if isinstance(value, str)
            else self._convert(value)
        )
        if result.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity):
            raise ProblemError(f"{shortened(str(value))} is infinite or undefined")
        if result.has(S.ImaginaryUnit) or (result.is_number and result.is_extended_real is False):
            raise ProblemError(f"{shortened(str(value))} is not a real number")
        return result

    def symbol(self, name: str, own: Symbol | None = None) -> Symbol:
        if name in RESERVED:
            raise ProblemError(f"'{name}' is reserved and cannot be a symbol")
        if not is_name(name):
            raise ProblemError(f"{shortened(name)} is not a name")
        if name not in self.symbols or own is not None:
            self.symbols[name] = Symbol(name) if own is None else own
        return Symbol(name)

    def _convert(self, value: object) -> Expr:
        if isinstance(value, sympy.Expr):
            return self._adopt(value)
        if isinstance(value, Decimal):
            return self.read(str(value)) if value.is_finite() else exact_float(float(value))
        if isinstance(value, numbers.Rational) and not isinstance(value, bool):
            return _bounded(Rational(int(value.numerator), int(value.denominator)))
        if hasattr(value, "_mpf_"):
            sign, mantissa, exponent, bits = value._mpf_
            if bits < 0 or abs(exponent) > 10**6:
                raise ProblemError(f"{value} is not a finite number of a usable size")
            return (-1) ** sign * Rational(int(mantissa)) * Rational(2) ** int(exponent)
        if isinstance(value, numbers.Real) and not isinstance(value, bool):
            return exact_float(float(value), self.forgiving)
        raise ProblemError(f"expected a number or an expression, not {shortened(str(value))}")

    def _adopt(self, e: Expr) -> Expr:
        for part in sympy.preorder_traversal(e):
            if not part.is_Atom and type(part) not in _ALLOWED:
                raise ProblemError(f"the function '{type(part).__name__}' is unsupported")
        floats = {
            f: exact_float(float(f), self.forgiving) if f._prec <= 53 else Rational(str(f))
            for f in e.atoms(sympy.Float)
        }
        return e.xreplace(floats | {s: self.symbol(s.name, s) for s in sorted(e.free_symbols, key=str)})

    def _build(self, tree: Tree, call: Caller | None) -> Expr:
        if tree.kind == "number":
            return _fraction(tree.number)
        if tree.kind == "use" and call:
            places = {p.label: self._build(p.parts[0], call) for p in tree.parts if p.kind == "keyword"}
            arguments = [self._build(p, call) for p in tree.parts if p.kind != "keyword"]
            if len(places) + len(arguments) < len(tree.parts):
                raise ProblemError(f"{tree.label}(...) names one input twice")
            return call(tree.label, arguments, places)
        if tree.kind == "name" and "." in tree.label:
            return Symbol(tree.label)
        if tree.kind == "name":
            return {"pi": S.Pi, "deg": S.Pi / 180}.get(tree.label) or self.symbol(tree.label)
        parts = [self._build(part, call) for part in tree.parts]
        if tree.kind in "+*":
            return _bounded((sympy.Add if tree.kind == "+" else sympy.Mul)(*parts))
        if tree.kind == "negative":
            return -parts[0]
        if tree.kind == "call":
            result = _function(tree.label, parts)
        else:
            result = _power(parts[0], S.NegativeOne if tree.kind == "reciprocal" else parts[1])
        if result.free_symbols and not (tree.kind == "^" and parts[1].is_Integer and parts[1] > 0):
            self.hazards.append(result)
        return result


def _fraction(value: Fraction) -> Rational:
    return Rational(value.numerator, value.denominator)


def _bits(e: Expr) -> int:
    return max((max(abs(int(r.p)), int(r.q)).bit_length() for r in e.atoms(Rational)), default=1)


def _bounded(e: Expr) -> Expr:
    if _bits(e) > _MAX_BITS:
        raise ProblemError(f"a number grows beyond {_MAX_BITS * 3 // 10} digits")
    return e


def _power(base: Expr, exponent: Expr) -> Expr:
    if exponent.is_number and exponent.is_finite:
        size = abs(exponent.evalf(5))
        if size > MAX_EXPONENT or size * (_bits(base) - 1) > _MAX_BITS:
            raise ProblemError(
                f"a power is too large: exponents end at {MAX_EXPONENT}, and numbers at about 3900 digits"
            )
    if base.is_Rational and base > 0 and not exponent.is_Integer and _bits(base) > 200:
        return sympy.exp(
            exponent * sympy.log(base, evaluate=False), evaluate=False
        )  # SymPy would factorise it
    result = base**exponent
    if result.is_Pow and result.exp.is_Rational and abs(result.exp) > MAX_EXPONENT:
        raise ProblemError(f"a power is too large: exponents end at {MAX_EXPONENT}")
    return _bounded(result)


def _function(name: str, parts: list[Expr]) -> Expr:
    if name == "sqrt":
        return _power(parts[0], S.Half)
    first = parts[0]
    if first.is_number and first.is_finite and abs(first.evalf(5)) > (9000 if name in _GROWING else 10**300):
        raise ProblemError(f"the argument of {name} is too large")
    try:
        return getattr(sympy, _NAMES.get(name, name))(*parts)
    except (ValueError, TypeError):
        raise ProblemError(f"{name} needs real arguments") from None

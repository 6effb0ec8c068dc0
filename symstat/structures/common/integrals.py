"""Integrals along straight lines, circles and parabolas, term by term.

A function of s is a sum of coefficients times basis functions. The sine and cosine of a circle, and
the root and the area sine of a parabola, are symbols of their own until a value of s is put in.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import reduce

import sympy
from sympy import Add, Dummy, Expr, Mul, S, Symbol

from symstat.calculus.algebra.exact import is_zero, powers_of, tidy
from symstat.calculus.algebra.exppoly import MAX_DEGREE, recognise
from symstat.errors import ProblemError
from symstat.formula.model import Block, Line, Sheet

s = Symbol("s")
#: Of angle (s - 1/2), on a circle.
SIN, COS = Dummy("sin"), Dummy("cos")
#: sqrt(1 + p^2) and asinh(p) of the slope p, on a parabola.
ROOT, ARSINH = Dummy("root"), Dummy("arsinh")
_VARYING = frozenset({s, SIN, COS, ROOT, ARSINH})
_SLOPE, _SAMPLE = Dummy("p"), Dummy("σ")
Terms = dict[Expr, Expr]


class NoClosedForm(Exception):
    """None of the rules here finds the integral."""


def varies(e: Expr) -> bool:
    return not _VARYING.isdisjoint(e.free_symbols)


def _gathered(pairs: Iterable[tuple[Expr, Expr]]) -> Terms:
    parts = defaultdict(list)
    for basis, coefficient in pairs:
        parts[basis].append(coefficient)
    return {basis: total for basis, listed in parts.items() if (total := Add(*listed)) != 0}


def _product(a: Terms, b: Terms) -> Terms:
    return _gathered(
        (basis, c * d * e) for f, c in a.items() for g, d in b.items() for basis, e in _reduced(f * g).items()
    )


def _reduced(basis: Expr) -> Terms:
    """A product of basis functions may be a sum again: a root squared, or cos^2 = 1 - sin^2."""
    factors = Mul.make_args(basis)
    if any(
        f.is_Add or (f.is_Number and f != 1) or not (f == 1 or varies(f)) or _is_multiple(f) for f in factors
    ):
        return terms(basis)
    return {basis: S.One}


def _is_multiple(e: Expr) -> bool:
    return bool(e.is_Pow and e.exp.is_Integer and e.exp > 1 and (e.base.is_Add or e.base == COS))


def terms(e: Expr) -> Terms:
    """The coefficient of each basis function."""
    if not varies(e):
        return {S.One: e} if e != 0 else {}
    if e.is_Add:
        return _gathered(pair for part in e.args for pair in terms(part).items())
    if e.is_Mul:
        return reduce(_product, map(terms, e.args))
    if not _is_multiple(e):
        return {e: S.One}
    if e.exp > MAX_DEGREE:
        raise ProblemError(f"a degree above {MAX_DEGREE} along a member is unsupported")
    if e.base == COS:
        return terms(COS ** (e.exp % 2) * (1 - SIN**2) ** (e.exp // 2))
    return reduce(_product, [terms(e.base)] * int(e.exp))


def summed(parts: Terms) -> Expr:
    return Add(*(coefficient * basis for basis, coefficient in parts.items()))


def linear_parts(e: Expr) -> tuple[Expr, Expr] | None:
    """a and b of a + b s."""
    parts = terms(e)
    return (parts.get(S.One, S.Zero), parts[s]) if parts.keys() - {S.One} == {s} else None


class Integrator:
    """For one axis: give a circle's `angle`, or a parabola's `slope` as a linear function of s."""

    def __init__(self, sheet: Sheet, angle: Expr = S.Zero, slope: Expr = S.Zero) -> None:
        self._sheet, self._angle, self._slope = sheet, angle, slope
        self._primitives: dict[Expr, Expr | None] = {}
        self._meanings: dict[Expr, dict[Expr, Expr]] = {}
        self._quadratures: dict[tuple[Expr, Expr, Expr], Expr] = {}

    @property
    def has_quadratures(self) -> bool:
        return bool(self._quadratures)

    def at(self, e: Expr, place: Expr = s) -> Expr:
        if place not in self._meanings:
            turn = self._angle * (place - S.Half)
            turn = sympy.expand_mul(turn) if place.is_number else turn
            sine, cosine = sympy.sin(turn), sympy.cos(turn)
            if place.is_number and turn.has(sympy.atan, sympy.asin, sympy.acos):
                sine, cosine = tidy(sympy.expand_trig(sine)), tidy(sympy.expand_trig(cosine))
            slope = tidy(self._slope.xreplace({s: place}))
            self._meanings[place] = {
                s: place,
                SIN: sine,
                COS: cosine,
                ROOT: sympy.sqrt(1 + slope**2),
                ARSINH: sympy.asinh(slope),
            }
        return sympy.sympify(e.xreplace(self._meanings[place]), strict=True)

    def finite_part(self, e: Expr, place: Expr) -> Expr:
        """The value, without the logarithms and negative powers of what vanishes at an end. See `profiles`."""
        if place not in (0, 1):
            return self.at(e, place)
        singular = (f for f in e.atoms(sympy.log, sympy.Pow) if f.is_Function or not f.exp.is_positive)
        zeros = (f for f in singular if varies(f.args[0]) and is_zero(self.at(f.args[0], place)))
        return self.at(e.xreplace(dict.fromkeys(zeros, S.Zero)), place)

    def primitive(self, e: Expr) -> Expr:
        """An antiderivative. Raises NoClosedForm."""
        found = [(self._known(basis), coefficient) for basis, coefficient in terms(e).items()]
        if any(primitive is None for primitive, _ in found):
            raise NoClosedForm
        return Add(*(coefficient * primitive for primitive, coefficient in found))

    def between(self, e: Expr, start: Expr, end: Expr) -> Expr:
        """The definite integral, with a quadrature for each term that needs one. `end` may be s itself."""
        parts = []
        for basis, coefficient in terms(e).items() if start != end else ():
            if (primitive := self._known(basis)) is None:
                parts.append(coefficient * self._quadrature(basis, start, end))
            else:
                upper = primitive if end == s else self.finite_part(primitive, end)
                parts.append(coefficient * (upper - self.finite_part(primitive, start)))
        return Add(*parts)

    def _quadrature(self, basis: Expr, start: Expr, end: Expr) -> Expr:
        key = (self.at(basis, _SAMPLE), start, end)
        if key not in self._quadratures:
            self._quadratures[key] = quadrature(self._sheet, f"Q{len(self._sheet.definitions)}", *key)
        return self._quadratures[key]

    def _known(self, basis: Expr) -> Expr | None:
        if basis not in self._primitives:
            try:
                self._primitives[basis] = self._by_rule(basis)
            except NoClosedForm:
                self._primitives[basis] = None
        return self._primitives[basis]

    def _by_rule(self, basis: Expr) -> Expr:
        # SymPy leaves s s^n as two factors.
        powers = {} if basis == 1 else _gathered(factor.as_base_exp() for factor in Mul.make_args(basis))
        if powers.keys() <= {s} and not varies(powers.get(s, S.Zero)):
            return _power_primitive(s, powers.get(s, S.Zero))
        if all(n.is_Integer and (n > 0 or base == ROOT) for base, n in powers.items()):
            k, sines, cosines, roots, areas = (int(powers.get(b, 0)) for b in (s, SIN, COS, ROOT, ARSINH))
            if powers.keys() <= {s, SIN, COS}:
                return self._on_circle(k, sines, cosines)
            if powers.keys() <= {s, ROOT, ARSINH}:
                return self._on_parabola(k, roots, areas)
        if all(linear_parts(base) and not varies(n) for base, n in powers.items()):
            return self._of_linear_factors(powers)
        try:
            return recognise(self.at(basis), s, "").antiderivative().at(s)
        except ProblemError:
            raise NoClosedForm from None

    def _on_circle(self, k: int, sines: int, cosines: int) -> Expr:
        """Of s^k sin^sines cos^cosines, with one cosine at most."""
        if k:
            waves = terms(self.primitive(SIN**sines * COS**cosines))
            mean = waves.pop(s, S.Zero)
            rest = summed(waves)
            return mean * s ** (k + 1) / (k + 1) + s**k * rest - k * self.primitive(s ** (k - 1) * rest)
        if cosines:
            return SIN ** (sines + 1) / ((sines + 1) * self._angle)
        lower = (sines - 1) * self.primitive(SIN ** (sines - 2)) if sines > 1 else S.Zero
        return (lower - SIN ** (sines - 1) * COS / self._angle) / sines

    def _on_parabola(self, k: int, roots: int, areas: int) -> Expr:
        """Of s^k root^roots arsinh^areas, over the slope."""
        first, rate = self._slope.xreplace({s: S.Zero}), tidy(self._slope.diff(s))
        parts = powers_of(((_SLOPE - first) / rate) ** k / rate, _SLOPE)
        total = Add(*(c * _over_slope(n, roots, areas) for n, c in parts.items()))
        total = total.xreplace({_SLOPE: self._slope})
        return summed({basis: tidy(c) for basis, c in terms(total).items() if basis != 1})

    def _of_linear_factors(self, powers: dict[Expr, Expr]) -> Expr:
        """Of a product of powers of linear functions: partial fractions, and then a substitution."""
        hard = [base for base, n in powers.items() if not (n.is_Integer and n > 0)]
        lines = [linear_parts(base) or (S.Zero, S.One) for base in hard]
        whole = Mul(*(base**n for base, n in powers.items()))
        if not hard:
            return self.primitive(whole)
        if len(hard) == 1:
            (a, b), base = lines[0], hard[0]
            rest = Mul(*(other**n for other, n in powers.items() if other != base))
            parts = powers_of(rest.xreplace({s: (_SLOPE - a) / b}), _SLOPE)
            return Add(*(c * _power_primitive(base, powers[base] + n, a) / b for n, c in parts.items()))
        (a, b), (c, d) = lines[:2]
        if not all(n.is_Integer for n in powers.values()) or is_zero(a * d - b * c):
            raise NoClosedForm
        first, second = (self.primitive(whole * base) for base in hard[:2])
        return (d * first - b * second) / (a * d - b * c)


def _power_primitive(base: Expr, exponent: Expr, start: Expr = S.Zero) -> Expr:
    """With respect to the base, which is `start` at s = 0 and so keeps that sign."""
    if exponent != -1:
        return base ** (exponent + 1) / (exponent + 1)
    return sympy.log(base if start == 0 else base / start)


def _over_slope(n: int, roots: int, areas: int) -> Expr:
    """The integral of p^n root^roots arsinh^areas dp."""
    p = _SLOPE
    if areas:
        inner = sympy.expand(_over_slope(n, roots, 0))
        if inner.has(sympy.log, sympy.atan):
            raise NoClosedForm
        own = inner.coeff(ARSINH)
        rest = sympy.expand(inner - own * ARSINH)
        total = own * ARSINH ** (areas + 1) / (areas + 1) + ARSINH**areas * rest
        for term in Add.make_args(rest) if rest != 0 else ():
            powers = term.as_powers_dict()
            total -= (
                areas * term.as_coeff_Mul()[0] * _over_slope(int(powers[p]), int(powers[ROOT]) - 1, areas - 1)
            )
        return total
    if roots == 0:
        return p ** (n + 1) / (n + 1)
    if n > 1:
        half = n // 2
        return Add(
            *(
                math.comb(half, j) * (-1) ** (half - j) * _over_slope(n % 2, roots + 2 * j, 0)
                for j in range(half + 1)
            )
        )
    if n == 1:
        return sympy.log(ROOT) if roots == -2 else ROOT ** (roots + 2) / (roots + 2)
    if roots > 0:
        return (p * ROOT**roots + roots * _over_slope(0, roots - 2, 0)) / (roots + 1)
    if roots < -2:
        return ((roots + 3) * _over_slope(0, roots + 2, 0) - p * ROOT ** (roots + 2)) / (roots + 2)
    return ARSINH if roots == -1 else sympy.atan(p)


def quadrature(sheet: Sheet, name: str, integrand: Expr, start: Expr, end: Expr) -> Expr:
    """Its error is an estimate, so the quantities that hold it must say so."""

    def shown() -> list[Line]:
        return [Line(result, sympy.Integral(integrand, (_SAMPLE, start, end)))]

    (result,) = sheet.outputs(Block("quadrature", (), (integrand, start, end), 1, (_SAMPLE,), shown), [name])
    return result

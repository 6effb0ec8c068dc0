"""Rewrites a solution in decaying exponentials as a textbook prints it: in cosh, sinh, cos and sin."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import sympy
from sympy import Add, Dummy, Expr, I, Mul, S

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.exppoly import ComplexParts

#: Exponentials count as powers of one another up to this degree.
_RELATED = 12
_MAX_TERMS = 400


def _as_powers(value: Expr, roots: Sequence[Expr]) -> tuple[Expr, dict[Expr, Expr]]:
    """The value with symbols for its exponentials, and the exponent that each symbol stands for."""
    exponents = {
        e: sympy.expand(e.args[0]).as_coefficients_dict() for e in value.atoms(sympy.exp) if e.has(*roots)
    }
    multiples = defaultdict(list)
    for terms in exponents.values():
        for term, c in terms.items():
            multiples[term].append(c)
    units = {
        term: S(math.gcd(*(c.p for c in cs))) / math.lcm(*(c.q for c in cs)) for term, cs in multiples.items()
    }
    symbols: defaultdict[Expr, Expr] = defaultdict(Dummy)

    def power(term: Expr, c: Expr) -> Expr:
        if not term.has(*roots):
            return sympy.exp(c * term)
        unit = units[term] if max(map(abs, multiples[term])) <= _RELATED * units[term] else abs(c)
        return symbols[unit * term] ** (c / unit)

    replaced = value.xreplace(
        {e: Mul(*(power(*item) for item in terms.items())) for e, terms in exponents.items()}
    )
    return replaced, {symbol: exponent for exponent, symbol in symbols.items()}


class _Rewriting:
    def __init__(
        self, value: Expr, forms: Mapping[Expr, ComplexParts], first: Sequence[Expr], last: Sequence[Expr]
    ) -> None:
        replaced, exponents = _as_powers(value, list(forms))
        self.ring = exact.Ring([replaced])
        self.ratio, self.order = self.ring(replaced), (first, last)
        self.exponents = {k: exponents[atom] for k, atom in enumerate(self.ring.atoms) if atom in exponents}
        self.forms = {root: form.re + I * form.im for root, form in forms.items()}

    def centre(self, polynomial: Any) -> dict[int, Expr]:
        powers = {k: [int(monomial[k]) for monomial in polynomial.monoms()] for k in self.exponents}
        return {k: S(min(found) + max(found)) / 2 for k, found in powers.items()}

    def _argument(self, value: Expr) -> tuple[Expr, int]:
        """Factored, and with the sign that its first term gives it taken out."""
        ring = exact.Ring([value], *self.order)
        ratio = ring(value)
        sign = (
            -1
            if ratio and (ratio.num.leading_coefficient() < 0) != (ratio.den.leading_coefficient() < 0)
            else 1
        )
        return ring.factored(ratio if sign > 0 else -ratio), sign

    def parts(self, polynomial: Any, centre: Mapping[int, Expr], hyperbolic: bool) -> tuple[Expr, Expr]:
        """The real and the imaginary part, after dividing by the exponential at the centre."""
        groups: defaultdict[Expr, dict[tuple[int, ...], Any]] = defaultdict(dict)
        for powers, c in polynomial.terms():
            exponent = Add(
                *((int(powers[k]) - centre.get(k, 0)) * unit for k, unit in self.exponents.items())
            )
            rest, group = (
                tuple(0 if k in self.exponents else n for k, n in enumerate(powers)),
                groups[exponent],
            )
            group[rest] = group.get(rest, 0) + c
        real, imaginary = [], []
        for exponent, terms in groups.items():
            coefficient = _split(
                self.ring.polynomial(self.ring.context.from_dict(terms)).xreplace(self.forms)
            )
            growth = _split(exponent.xreplace(self.forms))
            (a, a_sign), (b, b_sign) = self._argument(growth.re), self._argument(growth.im)
            size = sympy.cosh(a) + a_sign * sympy.sinh(a) if hyperbolic else sympy.exp(a_sign * a)
            term = coefficient * ComplexParts(sympy.cos(b), b_sign * sympy.sin(b)) * size
            real.append(term.re)
            imaginary.append(term.im)
        return exact.tidy(Add(*real), *self.order), exact.tidy(Add(*imaginary), *self.order)


def _split(value: Expr) -> ComplexParts:
    expanded = sympy.expand(value) if value.has(I) else value
    real, imaginary = expanded.as_independent(I, as_Add=True)
    return ComplexParts(real, sympy.expand_mul(imaginary / I))


def textbook(
    value: Expr,
    forms: Mapping[Expr, ComplexParts],
    hyperbolic: bool,
    first: Sequence[Expr] = (),
    last: Sequence[Expr] = (),
) -> Expr:
    """`forms` gives each root's real and imaginary part. `hyperbolic` suits roots that come in pairs +-r."""
    rewriting = _Rewriting(value, forms, first, last)
    ratio = rewriting.ratio
    if not ratio:
        return S.Zero
    if len(ratio) > _MAX_TERMS:
        raise exact.TooLarge
    centre = rewriting.centre(ratio.den) if hyperbolic else {}
    (a, b), (c, d) = (rewriting.parts(part, centre, hyperbolic) for part in (ratio.num, ratio.den))
    return exact.tidy(a / c if d == 0 else b / d if c == 0 else (a * c + b * d) / (c**2 + d**2), first, last)

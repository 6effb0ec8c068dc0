"""Groups the terms of a rational function: over one denominator, or one term for each effect."""

import itertools
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import sympy
from sympy import Add, Expr, Mul, Rational, S

from symstat.calculus.algebra.exact import Ratio, Ring, TooLarge, factors_of
from symstat.calculus.simplify.length import NAMED, length

MAX_TERMS = 260
_DEPTH = 4
size = partial(length, argument=NAMED)


def with_tangents(product: Expr) -> Expr:
    powers = {factor.as_base_exp()[0]: factor.as_base_exp()[1] for factor in Mul.make_args(product)}
    for sine, cosine, tangent in ((sympy.sinh, sympy.cosh, sympy.tanh), (sympy.sin, sympy.cos, sympy.tan)):
        for base in [base for base in powers if isinstance(base, sine)]:
            other = cosine(base.args[0])
            if powers[base].is_Integer and powers[base] > 0 > powers.get(other, 0):
                product *= (tangent(base.args[0]) * other / base) ** min(powers[base], -powers[other])
    return product


def with_squares(product: Expr) -> Expr:
    """(a - b) (a + b) is a^2 - b^2."""
    sums = {
        b: n for b, n in (f.as_base_exp() for f in Mul.make_args(product)) if b.is_Add and len(b.args) == 2
    }
    for a, b in itertools.combinations(sums, 2):
        if sums[a] == sums[b] and sums[a].is_Integer and not (a + b).is_Add and not (a - b).is_Add:
            joined = Add(*(p * q for p in a.args for q in b.args))
            return with_squares(product / (a * b) ** sums[a] * joined ** sums[a])
    return product


def times(factor: Expr, total: Expr) -> Expr:
    """At least half of the sum's terms are positive, and of two ways the one without a sign in front wins."""
    negative = 2 * sum(term.as_coeff_Mul()[0].is_negative for term in Add.make_args(total))
    if total.is_Add and negative + factor.as_coeff_Mul()[0].is_negative > len(total.args):
        factor, total = -factor, -total
    return factor * total


def pulled(total: Expr) -> Expr:
    """With the factors that all terms have in front."""
    terms = [term.as_coeff_Mul(rational=True) for term in Add.make_args(total)]
    powers = [dict(factor.as_base_exp() for factor in Mul.make_args(rest)) for _, rest in terms]
    common = S.One
    for base in powers[0]:
        found = [each.get(base, S.Zero) for each in powers]
        if all(n.is_Rational for n in found) and (min(found) > 0 or max(found) < 0):
            common *= base ** min(found, key=abs)
    numbers = sorted({S.One, *(abs(c) for c, _ in terms)})
    forms = (times(c * common, Add(*(t / (c * common) for t in Add.make_args(total)))) for c in numbers)
    return min(forms, key=size)


class Grouping:
    def __init__(self, ring: Ring) -> None:
        self.ring = ring
        self._functions = [
            g for g, atom in zip(ring.context.gens(), ring.atoms, strict=False) if atom.is_Function
        ]
        self._flat: dict[str, Expr] = {}

    def flat(self, value: Ratio) -> Expr:
        """Factored, over one denominator."""
        if len(value) > MAX_TERMS:
            raise TooLarge
        if (key := f"{value.num}/{value.den}") not in self._flat:
            product = with_squares(with_tangents(self.ring.factored(value)))
            total = next((f for f in Mul.make_args(product) if f.is_Add and f != product), None)
            self._flat[key] = product if total is None else times(product / total, total)
        return self._flat[key]

    def _splits(self, value: Ratio) -> Iterator[tuple[Ratio, Ratio]]:
        """The longest factor above, divided with a remainder by a factor below or by one of its functions."""
        core = max((factor for factor, _ in factors_of(value.num)[1]), key=len, default=None)
        if core is None or len(core) < 2:
            return
        others, seen = value.num / core, set()
        for divisor in (*(factor for factor, _ in factors_of(value.den)[1]), *self._functions):
            rest = divmod(core, divisor)[1]
            if not rest.is_zero() and rest != core and len(rest) <= len(core) and str(rest) not in seen:
                seen.add(str(rest))
                yield Ratio(others * (core - rest), value.den), Ratio(others * rest, value.den)

    def best(self, value: Ratio, depth: int = _DEPTH) -> Expr:
        whole = self.flat(value)
        ranked = (
            sorted(self._splits(value), key=lambda pair: size(pulled(Add(*map(self.flat, pair)))))
            if depth
            else []
        )
        forms = [self._collected(value)]
        for pair in ranked[: 3 if depth == _DEPTH else 1]:
            parts = [self.best(part, depth - 1) for part in pair]
            forms += [Add(*parts), pulled(Add(*parts))]
            forms.append(pulled(Add(*(term for part in parts for term in _multiplied_out(part)))))
        shortest = min(forms, key=size)
        # A polynomial reads best over one denominator, unless parting it gains much.
        return (
            shortest if size(shortest) < size(whole) * (1 if whole.atoms(sympy.Function) else 0.85) else whole
        )

    def _collected(self, value: Ratio) -> Expr:
        """Each long factor by itself, with its terms collected where their coefficient has factors."""
        product = self.flat(value)
        if value.den.is_one() and product.is_Add:
            return min((product, *self._by_one_atom(value.num)), key=size)
        factors = (factor.as_base_exp() for factor in Mul.make_args(product))
        return Mul(
            *(
                self._shorter_sum(base) ** n if base.is_Add and len(base.args) > 2 else base**n
                for base, n in factors
            )
        )

    def _shorter_sum(self, total: Expr) -> Expr:
        try:
            value = self.ring(total)
        except KeyError:
            return total
        return min((total, *self._by_one_atom(value.num)), key=size) if value.den.is_one() else total

    def _by_one_atom(self, polynomial: Any) -> Iterator[Expr]:
        whole, unit = Ratio(polynomial, self.ring.one.den), self.ring.one.den
        for atom, degree in zip(self.ring.atoms, polynomial.degrees(), strict=False):
            if degree > 0 and len(polynomial) <= 40:
                parts = self.ring.coefficients(whole, atom)
                collected = Add(*(self.flat(Ratio(c.num, unit)) * atom**n for n, c in parts.items()))
                if atom.is_Function or size(collected) < 0.8 * size(self.flat(whole)):
                    yield collected


def _multiplied_out(product: Expr) -> Sequence[Expr]:
    """The terms of its one sum, each times the other factors."""
    sums = [factor for factor in Mul.make_args(product) if factor.is_Add]
    return [with_tangents(product / sums[0] * term) for term in sums[0].args] if len(sums) == 1 else [product]


def grouped(e: Expr, first: Sequence[Expr], last: Sequence[Expr], quickly: bool = False) -> Expr:
    ring = Ring([e], first, last)
    grouping = Grouping(ring)
    return grouping.flat(ring(e)) if quickly else grouping.best(ring(e))


def reduced_power(e: Expr, atom: Expr, degree: int, power: Expr) -> Expr:
    """With atom^degree = power put in, above and below."""
    ring = Ring([e, power])
    value, unit = ring(e), ring.one.den
    if len(value) > 4 * MAX_TERMS:
        raise TooLarge

    def reduce(polynomial: Any) -> Ratio:
        parts = ring.coefficients(Ratio(polynomial, unit), atom).items()
        return sum(
            (c * ring(atom) ** (n % degree) * ring(power) ** (n // degree) for n, c in parts), ring.zero
        )

    return ring.expanded(reduce(value.num) / reduce(value.den)) if atom in ring.atoms else e


def without_surds_below(e: Expr) -> Expr:
    """Square roots of numbers leave the denominator, by its conjugate."""
    for surd in sorted(
        (p for p in e.atoms(sympy.Pow) if p.base.is_Integer and p.exp == Rational(1, 2)), key=str
    )[:3]:
        top, bottom = sympy.fraction(reduced_power(e, surd, 2, surd.base))
        conjugate = bottom.xreplace({surd: -surd}) if bottom.has(surd) else S.One
        ring = Ring([top, bottom, conjugate])
        e = ring.expanded(ring(top) * ring(conjugate)) / ring.expanded(ring(bottom) * ring(conjugate))
    return e

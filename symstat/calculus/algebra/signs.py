"""Proves signs from what a derivation has assumed. A failure to prove is harmless: it costs a branch."""

from fractions import Fraction
from functools import lru_cache

import sympy
from sympy import Expr, S

Form = dict[Expr, Fraction]
_MAX_STEPS = 300


def _form(value: Expr) -> Form:
    coefficient, rest = value.as_coeff_Mul()
    terms = {rest: coefficient} if rest.is_Symbol else sympy.expand_mul(value).as_coefficients_dict()
    return {term: Fraction(int(c.p), int(c.q)) for term, c in terms.items() if c}


@lru_cache(4096)
def _text(term: Expr) -> str:
    return str(term)


class Signs:
    def __init__(self) -> None:
        #: For each term, the forms that hold it, by their terms without the constant. Each is the tightest one so far.
        self._forms: dict[Expr, dict[frozenset[tuple[Expr, Fraction]], tuple[Form, bool]]] = {}
        self._signed: dict[Expr, Expr] = {}

    def assume(self, value: Expr, strict: bool) -> None:
        """value > 0, or value >= 0."""
        if value.is_number or not (form := _form(value)):
            return
        size = max((abs(c) for term, c in form.items() if term is not S.One), default=1)
        form = {term: c / size for term, c in form.items()}
        key = frozenset(item for item in form.items() if item[0] is not S.One)
        for term, _ in key:
            forms = self._forms.setdefault(term, {})
            forms[key] = min(
                forms.get(key, (form, strict)), (form, strict), key=lambda f: (f[0].get(S.One, 0), not f[1])
            )
        (term, coefficient), *others = form.items()
        if not others and term.is_Symbol and (strict or term not in self._signed):
            stand_in = sympy.Dummy(positive=True) if strict else sympy.Dummy(nonnegative=True)
            self._signed[term] = stand_in if coefficient > 0 else -stand_in

    def is_positive(self, value: Expr) -> bool:
        return self._proves(value, True)

    def is_nonnegative(self, value: Expr) -> bool:
        return self._proves(value, False)

    def _proves(self, value: Expr, strict: bool) -> bool:
        if value.is_Rational:
            return bool(value > 0 if strict else value >= 0)
        if self._combines(form := _form(value), strict):
            return True
        if all(term.is_Atom for term in form) and not value.has(sympy.Dummy, sympy.NumberSymbol):
            return False  # nothing below could add to that
        if value.is_Mul or value.is_Pow:
            coefficient, rest = value.as_coeff_Mul()
            factors = [f for f in sympy.Mul.make_args(rest) if strict or not (f.is_Pow and f.exp.is_even)]
            bases = [factor.args[0] if factor.is_Pow else factor for factor in factors]
            if bases != [value] and all(self._proves(base, strict) for base in bases):
                return bool(coefficient > 0)
        if value.is_Add and all(self._proves(term, False) for term in value.args):
            return not strict or any(self._proves(term, True) for term in value.args)
        signed = value.xreplace(self._signed)
        return bool(signed.is_positive if strict else signed.is_nonnegative)

    def _combines(self, form: Form, strict: bool) -> bool:
        """Looks for a positive combination of the assumed forms, cancelling one term at a time."""
        queue: list[tuple[Form, bool]] = [(form, False)]
        seen: set[frozenset[tuple[Expr, Fraction]]] = set()
        while queue and len(seen) < _MAX_STEPS:
            rest, gained = queue.pop()
            term = min(
                (t for t in rest if t is not S.One), key=lambda t: (rest[t] > 0, _text(t)), default=None
            )
            if term is None:
                constant = rest.get(S.One, 0)
                if constant > 0 or (constant == 0 and (gained or not strict)):
                    return True
                continue
            for other, is_strict in sorted(
                self._forms.get(term, {}).values(), key=lambda item: -len(item[0])
            ):
                if other.get(term, 0) * rest[term] > 0:
                    share = rest[term] / other[term]
                    left = {t: c for t in rest | other if (c := rest.get(t, 0) - share * other.get(t, 0))}
                    if (key := frozenset(left.items())) not in seen:
                        seen.add(key)
                        queue.append((left, gained or is_strict))
        return False

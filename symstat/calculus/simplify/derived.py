"""Explicit forms at a place, of a derivative, and of an extreme."""

import itertools
import math
from collections.abc import Iterator, Mapping

import sympy
from sympy import Dummy, Expr, Mul, Rational, S, Symbol
from sympy.core.relational import Relational

from symstat.calculus.algebra import exact
from symstat.calculus.simplify import regions
from symstat.calculus.simplify.placing import Placing
from symstat.calculus.simplify.shorten import Form, as_root
from symstat.calculus.workspace import Workspace
from symstat.formula.display import Summed
from symstat.formula.nodes import At, Rate, Search

#: A share of the extent, to stand beside a place.
_BESIDE = Rational(1, 10**9)


def placed(work: Workspace, form: Form, places: Mapping[Expr, Expr]) -> Form:
    """A name whose meaning changes becomes a new one."""
    coordinates = set(map(Symbol, work.lower.coordinates))
    limits = {s: v for s, v in places.items() if v == 0 and s not in coordinates}
    new = Placing(work, {s: v for s, v in places.items() if s not in limits}, limits)(form, False)
    renamed: dict[Expr, Expr] = {}
    for name, meaning in new.names.items():
        if meaning != form.names[name] or meaning.has(*renamed):
            renamed[name] = Dummy(name.name)
    return Form(
        new.value.xreplace(renamed), {renamed.get(n, n): v.xreplace(renamed) for n, v in new.names.items()}
    )


def slope(form: Form, speeds: Mapping[Expr, Expr]) -> Expr:
    """Through the names, which stay."""
    speeds = dict(speeds)

    def total(e: Expr) -> Expr:
        real = {s: Dummy(s.name, real=True) for s in e.free_symbols if e.has(sympy.Abs, sympy.Max, sympy.Min)}
        back = {new: old for old, new in real.items()}
        return sympy.Add(
            *(v * e.xreplace(real).diff(real.get(s, s)).xreplace(back) for s, v in speeds.items())
        )

    for name, meaning in form.names.items():
        root = as_root(meaning)
        speeds[name] = name * exact.tidy(total(root[0]) / root[0]) / root[1] if root else total(meaning)
    return total(form.value)


class Top:
    """Where a field has its extreme at the defaults, and the branch of the field that holds there."""

    def __init__(self, work: Workspace, search: Search, field: Form) -> None:
        self._work, self._search, self._names = work, search, field.names
        self._numbers = {Symbol(name): value for name, value in work.trial_numbers.items()}
        self._relations = field.value.atoms(Relational)
        self.found = {axis[0]: work.rough(search.part(k)) for k, axis in enumerate(search.axes(), 1)}
        self.value = work.rough(search.part(0))
        is_finite = all(map(math.isfinite, [self.value, *self.found.values()]))
        self.branch = self._branch(field.value) if is_finite else None

    def _number(self, e: Expr, point: Mapping[Expr, Expr] | None = None) -> complex:
        for name in reversed(list(self._names)):
            e = e.xreplace({name: self._names[name]})
        number = e.xreplace(point or {}).xreplace(self._numbers).evalf(30)
        return complex(number) if number.is_number and number.is_finite else math.nan

    def _branch(self, field: Expr) -> Expr | None:
        """The side of a jump that has the value."""
        exactly = {x: Rational(at) for x, at in self.found.items()}
        for sides in itertools.product((1, -1), repeat=len(exactly)):
            near = {
                x: exactly[x] + side * _BESIDE * end
                for (x, _, end, _), side in zip(self._search.axes(), sides, strict=True)
            }

            def truth(relation: Relational, near: Mapping[Expr, Expr] = near) -> Expr:
                gap = self._number(relation.lhs - relation.rhs, near).real
                return relation.func(gap if math.isfinite(gap) else 0, 0)

            branch = regions.settled(field, truth)
            if branch.has(Summed) and not self._relations:
                return branch
            if abs(self._number(branch, exactly) - self.value) <= 1e-9 * (abs(self.value) or 1):
                return branch
        return None

    def closed(self, x: Expr, start: Expr, end: Expr) -> Expr | None:
        """One coordinate of the place, if it has a closed form."""
        size = abs(self._number(end - start, self.found))

        def fits(place: Expr) -> bool:
            return abs(self._number(place, self.found) - self.found[x]) <= 1e-9 * size

        if root := [place for place in self._roots(x) if fits(place)]:
            return exact.tidy(root[0])
        gaps = (relation.lhs - relation.rhs for relation in sorted(self._relations, key=str))
        marks = [sympy.expand_mul(x - gap * gap.diff(x)) for gap in gaps if gap.diff(x) in (1, -1)]
        return next(
            (
                p
                for p in (start, end, (start + end) / 2, *marks)
                if fits(p) and self._lasts(x, p, start, end, marks)
            ),
            None,
        )

    def is_stationary(self, x: Expr, extent: Expr) -> bool:
        """Whether the branch's slope has a root at the place. At a kink it only changes its sign."""
        assert self.branch is not None
        rise = self.branch.diff(x)
        is_small = abs(self._number(rise * extent, self.found)) <= 1e-8 * (abs(self.value) or 1)
        return is_small and rise.has(x) and not rise.has(sympy.Heaviside, sympy.Derivative, sympy.sign)

    def _roots(self, x: Expr) -> Iterator[Expr]:
        if self.branch is None or len(self.found) > 1 or not self.branch.is_polynomial(x):
            return
        for factor in Mul.make_args(exact.tidy(self.branch.diff(x))):
            yield from low_roots(factor.as_base_exp()[0], x)

    def _lasts(self, x: Expr, place: Expr, start: Expr, end: Expr, marks: list[Expr]) -> bool:
        """Whether the extreme stays there as the inputs change, and does not just pass by at the defaults."""
        if place in (start, end):
            return True
        name, work = self._search.args[0], self._work
        others = {y: a + (b - a) * Rational(3, 7) for y, a, b, _ in self._search.axes()} | {x: place}
        rise = At(
            work.sheet.name("f", Rate(name, end - start, x, 1)), *(p for pair in others.items() for p in pair)
        )
        if place in marks and abs(work.rough(rise) * self._number(end - start)) > 1e-6 * abs(self.value):
            return True
        return work.vanishes(rise)


def root_of(square: Expr) -> Expr:
    """Up to its sign."""
    powers = [factor.as_base_exp() for factor in Mul.make_args(square)]
    outside = Mul(*(base ** (n // 2) for base, n in powers if n.is_Integer))
    return outside * sympy.sqrt(square / outside**2)


def low_roots(polynomial: Expr, x: Expr) -> list[Expr]:
    """Those of a polynomial of degree 1 or 2 in x or in its square; else none."""
    parts = exact.powers_of(polynomial, x) if polynomial.is_polynomial(x) else {}
    if parts.keys() <= {0, 2, 4} and 4 in parts:
        squares = low_roots(sympy.Add(*(c * x ** (n // 2) for n, c in parts.items())), x)
        return [sign * root_of(exact.tidy(square)) for square in squares for sign in (1, -1)]
    c0, c1, c2 = (parts.get(n, S.Zero) for n in range(3))
    if max(parts, default=0) != 2:
        return [-c0 / c1] if max(parts, default=0) == 1 else []
    root = root_of(exact.tidy(c1**2 - 4 * c0 * c2))
    return [(root - c1) / (2 * c2), (-root - c1) / (2 * c2)]

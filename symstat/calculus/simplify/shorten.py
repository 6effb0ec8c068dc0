"""The search for a short form: identities first, then names for dimensionless groups and for what recurs."""

import contextlib
import itertools
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from operator import methodcaller
from typing import NamedTuple

import sympy
from sympy import Add, Dummy, Expr, Mul, Pow, Rational, S

from symstat.calculus.algebra import exact
from symstat.calculus.simplify import identities, sums
from symstat.calculus.simplify.grouping import grouped, pulled, reduced_power, size, without_surds_below
from symstat.calculus.simplify.length import length
from symstat.formula.display import Macaulay, Summed

#: A name costs the reader this much, beyond its definition.
_BURDEN = 3
#: Seconds of this thread's work, after which the search keeps what it has.
_SECONDS = 2.5
_HOLDERS = (sympy.Piecewise, Summed, Macaulay)


_FUNCTIONS = (*identities.WAVES, sympy.tan, sympy.tanh)


class Group(NamedTuple):
    """name = meaning, solved for one of its symbols."""

    name: Expr
    meaning: Expr
    symbol: Expr
    solved: Expr


@dataclass(frozen=True)
class Form:
    value: Expr
    #: Each after those that it uses.
    names: Mapping[Expr, Expr] = field(default_factory=dict)

    def used(self) -> dict[Expr, Expr]:
        needed = set(self.value.atoms(Dummy))
        for name in reversed(list(self.names)):
            if name in needed:
                needed |= self.names[name].atoms(Dummy)
        return {name: value for name, value in self.names.items() if name in needed}

    def length(self) -> int:
        return length(self.value) + sum(2 + _BURDEN + length(value) for value in self.used().values())


def as_root(value: Expr) -> tuple[Expr, int] | None:
    """The radicand and the degree, if it is a positive multiple of a square root or a fourth root."""
    for degree in (2, 4):
        factors = [factor.as_base_exp() for factor in Mul.make_args(value)]
        is_radical = any(not n.is_Integer and not base.is_number for base, n in factors)
        if is_radical and all(
            (n * degree).is_Integer and (not n.is_Integer or b.is_positive) for b, n in factors
        ):
            return exact.tidy(Mul(*(base ** (n * degree) for base, n in factors))), degree
    return None


class Shortener:
    def __init__(self, loads: Sequence[Expr], middles: Mapping[Expr, Expr], first: Sequence[Expr]) -> None:
        """`middles` gives the middle of each coordinate's range. Factors are signed so that `first` comes out positive."""
        self.loads, self.middles = loads, middles
        self.order = (first, list(middles))
        self._deadline = time.thread_time() + _SECONDS

    def _has_time(self) -> bool:
        return time.thread_time() < self._deadline

    def __call__(self, form: Form) -> Form:
        names = dict(form.names)
        roots = {name: found for name, value in names.items() if (found := as_root(value))}
        names |= {name: Pow(base, Rational(1, n), evaluate=False) for name, (base, n) in roots.items()}
        value = self._series(_multiplied_in(form.value), names)
        form = Form(self._each_part(value, lambda e: self._by_identities(e, roots), names), names)
        for step in (self._with_named_arguments, self._with_named_ratios, self._with_named_repeats):
            with contextlib.suppress(exact.TooLarge, ZeroDivisionError):
                form = step(form)
        return Form(form.value, form.used())

    def _series(self, e: Expr, names: dict[Expr, Expr]) -> Expr:
        if not e.has(Summed):
            return e
        e = e.func(*(self._series(arg, names) for arg in e.args))
        if not isinstance(e, Summed):
            return e
        e = Summed(identities.with_tidy_arguments(e.args[0], *self.order), *e.args[1:])
        with contextlib.suppress(exact.TooLarge, ZeroDivisionError):
            if (closed := sums.summed_logarithms(e)) != e:
                return closed
            parts = [Summed(part, *e.args[1:]) for part in self._by_load(e.args[0])]
            odd = [sums.over_odd_terms(part, names) for part in parts]
            if e.has(sympy.cosh, sympy.sinh) and len({part.args[1] for part in odd}) > 1:
                odd = parts  # with one index, they can share the names of their arguments
            return Add(*(self._summed(part, names) for part in odd))
        return e

    def _summed(self, series: Expr, names: dict[Expr, Expr]) -> Expr:
        if series.args[0].has(*_HOLDERS, *self.middles):
            return series
        return sums.summed_powers(
            Summed(self._by_identities(series.args[0], {}, True), *series.args[1:]), names
        )

    def _by_load(self, e: Expr) -> list[Expr]:
        """One part for each load, if it is linear in them."""
        present = [load for load in self.loads if e.has(load)]
        if len(present) < 2:
            return [e]
        none = dict.fromkeys(present, S.Zero)
        parts = [e.xreplace(none), *(e.xreplace(none | {load: load}) for load in present)]
        is_linear = parts[0] == 0 and not any(
            f.has(*present) for f in e.atoms(sympy.Function) if not isinstance(f, _HOLDERS)
        )
        if is_linear and (e.has(*_HOLDERS) or exact.is_zero(e - Add(*parts))):
            is_product = any(sum(arg.has(*present) for arg in m.args) > 1 for m in e.atoms(Mul))
            if not is_product and not any(p.base.has(*present) for p in e.atoms(Pow)):
                return parts[1:]
        return [e]

    def _each_part(self, e: Expr, rewrite: Callable[[Expr], Expr], names: dict[Expr, Expr]) -> Expr:
        """Rewrites each region, each term of a series and each load's part on its own."""

        def visit(e: Expr, is_nested: bool = False) -> Expr:
            if e.is_Piecewise:
                return sympy.Piecewise(*((visit(value), test) for value, test in e.args), evaluate=False)
            if isinstance(e, Summed):
                term = e.args[0]
                series = Summed(visit(term, is_nested=isinstance(term, Summed)), *e.args[1:])
                return series if is_nested else sums.with_scale_in_front(series, names)
            if isinstance(e, Macaulay):
                return e
            if not e.has(*_HOLDERS):
                return Add(*map(rewrite, self._by_load(e)))
            if not (e.is_Add or e.is_Mul):
                return e.func(*(visit(arg) if isinstance(arg, Expr) else arg for arg in e.args))
            holders = [visit(arg) for arg in e.args if arg.has(*_HOLDERS)]
            rest = e.func(*(arg for arg in e.args if not arg.has(*_HOLDERS)))
            if e.is_Add:
                return Add(visit(rest), *holders)
            factors = Mul.make_args(Mul(rest, *holders))
            inner = Mul(*(f for f in factors if f.has(*_HOLDERS)))
            return visit(Mul(*(f for f in factors if not f.has(*_HOLDERS)))) * inner

        return visit(e)

    def _by_identities(self, e: Expr, roots: Mapping[Expr, tuple[Expr, int]], flat: bool = False) -> Expr:
        if e.is_Atom or not self._has_time():
            return e
        factors = [(f, f.atoms(*identities.WAVES)) for f in Mul.make_args(e) if f.has(*identities.WAVES)]
        symbols = [set().union(*(w.free_symbols for w in waves)) for f, waves in factors if f.is_Add]
        if len(symbols) > 1 and len(factors) > 3:  # products of several series' factors would multiply out
            rest = e / Mul(*(f for f, _ in factors))
            return Mul(*(self._by_identities(f, roots, flat) for f in (rest, *(f for f, _ in factors))))
        found = {e: None}
        with contextlib.suppress(exact.TooLarge, ZeroDivisionError):
            inner = {
                f: f.func(self._by_identities(f.args[0], roots, True)) for f in e.atoms(sympy.log, sympy.Abs)
            }
            radicals = (p for p in e.atoms(Pow) if p.exp.is_Rational and p.exp.q > 1 and p.base.is_Add)
            inner |= {p: self._by_identities(p.base, {}, True) ** p.exp for p in radicals}
            start = without_surds_below(identities.with_tidy_arguments(e.xreplace(inner), *self.order))
            ranked = sorted(dict.fromkeys(self._variants(start)), key=_burden)
            for variant in ranked[: 1 if flat else 3]:
                variant = self._by_roots(variant, roots)
                found[variant if flat or not self._has_time() else grouped(variant, *self.order)] = None
        best = min(list(found)[1:] or [e], key=_burden)
        return best if _burden(e) > 0.9 * _burden(best) else e

    def _flat(self, e: Expr) -> Expr:
        e = identities.with_tidy_arguments(e, *self.order)
        return identities.with_tidy_arguments(
            grouped(identities.joined_logarithms(e), *self.order, True), *self.order
        )

    def _variants(self, e: Expr) -> Iterator[Expr]:
        yield (e := self._flat(e))
        rising = [f for f in e.atoms(sympy.cosh, sympy.sinh) if f.has(*self.middles)]
        is_symmetric = rising and all(exact.is_zero(f.args[0].xreplace(self.middles)) for f in rising)
        if is_symmetric or not e.has(*identities.WAVES) or not self._has_time():
            return
        in_waves = {
            x: middle
            for x, middle in self.middles.items()
            if any(f.has(x) for f in e.atoms(sympy.cosh, sympy.sinh))
        }
        origins = [{}, in_waves, {x: 2 * middle for x, middle in in_waves.items()}] if in_waves else [{}]
        with contextlib.suppress(exact.TooLarge, ZeroDivisionError):
            yield self._flat(identities.linearised(e, *self.order))
        for halved, origin in itertools.product((False, True), origins):
            if not self._has_time() or (halved and e.has(*in_waves)):
                continue
            with contextlib.suppress(exact.TooLarge, ZeroDivisionError):
                best = min(map(self._flat, identities.about(e, origin, halved)), key=_burden, default=e)
                yield best
                if best != e and not origin:
                    yield self._flat(identities.linearised(best, *self.order))

    def _by_roots(self, e: Expr, roots: Mapping[Expr, tuple[Expr, int]]) -> Expr:
        """A named root gives a relation, which may take out its powers or one of the symbols under it."""
        for name, (radicand, degree) in roots.items():
            if e.has(name):
                forms = [e, reduced_power(e, name, degree, radicand)]
                forms += [
                    e.xreplace({symbol: solved})
                    for symbol in sorted(radicand.free_symbols, key=str)
                    if (solved := _solved(radicand, symbol, name**degree)) is not None
                    and not any(f.has(symbol) for f in e.atoms(sympy.Function))
                ]
                forms = [grouped(form, *self.order, True) for form in forms]
                # Of equal forms, the one with the lowest power of the root.
                e = min(
                    forms, key=lambda f: (size(f), sum(abs(p.exp) for p in f.atoms(Pow) if p.base == name))
                )
                e = identities.with_tidy_arguments(e, *self.order)
        return e

    def _renamed(self, form: Form, groups: Sequence[Group], quickly: bool) -> Form:
        """With each group's symbol in terms of its name. A function's argument changes only if it becomes names alone."""
        names = {**form.names, **{group.name: group.meaning for group in groups}}
        indices = {series.args[1] for series in form.value.atoms(Summed)}
        scopes = [sums.bound_names(index, names) for index in indices]

        def replaced(e: Expr) -> Expr:
            for group in reversed(groups):
                e = e.xreplace({group.symbol: group.solved})
            return e

        def rewrite(e: Expr) -> Expr:
            # A name that depends on an index means nothing outside that index's series.
            foreign = {name for scope in scopes if not e.has(*scope) for name in scope}
            if any(group.name in foreign for group in groups):
                return e
            functions = {f: f.func(exact.tidy(replaced(f.args[0]))) for f in e.atoms(*_FUNCTIONS)}
            shields = {f: Dummy() for f in functions}
            back = {
                shields[f]: new if new.free_symbols <= names.keys() else f for f, new in functions.items()
            }
            new = replaced(e.xreplace(shields)).xreplace(back)
            return (
                e
                if new == e
                else grouped(identities.with_tidy_arguments(new, *self.order), *self.order, quickly)
            )

        return Form(self._each_part(form.value, rewrite, names), names)

    def _best_group(
        self, form: Form, earlier: Sequence[Group], name: Expr, meaning: Expr, symbols: Iterable[Expr]
    ) -> Group | None:
        """Of the symbols that the name could take the place of, the one that leaves the shortest formula."""
        solutions = ((s, _solved(meaning, s, name)) for s in sorted(symbols, key=str))
        groups = [Group(name, meaning, s, solved) for s, solved in solutions if solved is not None]
        if not self._has_time():
            return None

        def burden(group: Group) -> tuple[bool, int]:
            renamed = self._renamed(form, [*earlier, group], True)
            divides = form.value.has(Summed) and any(
                p.base == name and p.exp < 0 for p in renamed.value.atoms(Pow)
            )
            return divides, renamed.length()

        return min(groups, key=burden, default=None)

    def _with_named_arguments(self, form: Form) -> Form:
        """Those without a coordinate go first. A name may pay only together with the next."""
        counts = Counter(f.args[0] for f in sympy.preorder_traversal(form.value) if isinstance(f, _FUNCTIONS))
        hyperbolic = {f.args[0] for f in form.value.atoms(sympy.cosh, sympy.sinh, sympy.tanh)}
        arguments = [a for a in counts if length(a) > 2 and (counts[a] > 1 or a in hyperbolic)]
        arguments.sort(key=lambda a: (a.has(*self.middles), -counts[a], length(a), str(a)))
        groups, forms = list[Group](), [form]
        for argument in arguments[:5]:
            used = {group.symbol for group in groups}
            symbols = [x for x in self.middles if argument.has(x)] or [
                s for s in argument.free_symbols if not s.is_Dummy
            ]
            is_new = all((argument / group.meaning).free_symbols for group in groups) and len(groups) < 3
            if is_new and (
                group := self._best_group(
                    form, groups, Dummy("utv"[len(groups)]), argument, set(symbols) - used
                )
            ):
                groups.append(group)
                forms.append(self._renamed(form, groups, False))
        best = min(forms, key=Form.length)
        # Outside a series, a reader knows beta x and beta L by sight.
        return best if form.value.has(Summed) or best.length() < 0.75 * form.length() else form

    def _with_named_ratios(self, form: Form) -> Form:
        """The terms of a sum have one dimension, so the ratio of two is a dimensionless group."""
        for _ in range(3):
            below = (p.base for p in form.value.atoms(Pow) if p.exp.is_negative and p.base.is_Add)
            ratios = {
                ratio
                for total in below
                for a, b in itertools.permutations(total.args[:8], 2)
                if 3 <= len((ratio := (a / b).as_coeff_Mul()[1]).free_symbols) <= 4
                and not (ratio.atoms(sympy.Function, Dummy) or ratio.has(*self.middles, *self.loads))
            }
            ratios = set(sorted(ratios, key=lambda r: (length(r), str(r)))[:6])
            name = Dummy("k")
            groups = (self._best_group(form, [], name, r, r.free_symbols) for r in sorted(ratios, key=str))
            found = (self._renamed(form, [group], False) for group in groups if group)
            fewer = [f for f in found if len(f.value.free_symbols) < len(form.value.free_symbols)]
            best = min(fewer, key=Form.length, default=None)
            if best is None or best.length() > max(form.length() + 9, 1.1 * form.length()):
                break
            form = best
        return form

    def _with_named_repeats(self, form: Form) -> Form:
        constants = [name for name in form.names if name.name.startswith("C")]
        for _ in range(6):
            values = (part for value in _values(form.value) for part in _outside_functions(value))
            counts = Counter(part for part in values if part.is_Add and not part.has(*_HOLDERS, *constants))
            gains = {part: (n - 1) * (length(part) - 1) - 4 - 2 * _BURDEN for part, n in counts.items()}
            part = max(sorted(gains, key=str), key=gains.__getitem__, default=None)
            if part is None or gains[part] <= 0:
                break
            name = Dummy("f" if part.has(*self.middles) else "G")
            names = {**form.names, name: part}
            form = Form(self._each_part(form.value, methodcaller("xreplace", {part: name}), names), names)
        if (
            form.value.is_Add
            and len(self._by_load(form.value)) == 1
            and size(pulled(form.value)) < size(form.value) - 4
        ):
            return Form(pulled(form.value), form.names)
        return form


def _burden(e: Expr) -> int:
    """Each further argument is one more thing to keep in mind."""
    return size(e) + (length(e) - size(e)) // 3 + 4 * len({f.args[0] for f in e.atoms(*_FUNCTIONS)})


def _outside_functions(e: Expr) -> Iterator[Expr]:
    yield e
    for part in () if isinstance(e, (*_FUNCTIONS, sympy.exp)) else e.args:
        yield from _outside_functions(part)


def _multiplied_in(e: Expr) -> Expr:
    """A factor before a sum with series in it goes to each term, where it may cancel."""
    factor, rest = e.as_independent(Summed, as_Add=False)
    return Add(*(factor * term for term in rest.args)) if rest.is_Add else e


def _values(e: Expr) -> list[Expr]:
    """Without the conditions of its regions."""
    return [value for value, _ in e.args] if e.is_Piecewise else [e]


def _solved(meaning: Expr, symbol: Expr, name: Expr) -> Expr | None:
    """For a symbol, from meaning = name, if that is linear in it or in its reciprocal."""
    if any(f.has(symbol) for f in meaning.atoms(sympy.Function)):
        return None
    equation = sympy.numer(exact.tidy(meaning - name))
    if not equation.is_polynomial(symbol):
        return None
    powers = exact.powers_of(equation, symbol)
    return -powers[0] / powers[1] if powers.keys() == {0, 1} else None

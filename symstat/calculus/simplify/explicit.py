"""A formula in its inputs alone: names written out, small systems solved, and roots in closed form where they have one."""

import math
from collections.abc import Sequence
from fractions import Fraction

import sympy
from sympy import Dummy, Expr, Mul, Rational, S
from sympy.core.function import AppliedUndef

from symstat.calculus.algebra import exact
from symstat.calculus.simplify.derived import Top, low_roots, placed, slope
from symstat.calculus.simplify.length import length
from symstat.calculus.simplify.shorten import Form, as_root
from symstat.calculus.workspace import Workspace
from symstat.formula import nodes
from symstat.formula.display import InTheLimit, Li, NearDefaults, Summed, plain
from symstat.formula.model import Block, Decide, LinearSystem, Output

_MOST_LENGTH, _MOST_UNKNOWNS, _MOST_TERMS, _MOST_NAMES = 4000, 8, 120, 40


class NotExplicit(Exception):
    """It rests on something that has no closed form, or whose closed form nobody could read."""


def _outermost(e: Expr) -> list[Expr]:
    if isinstance(e, nodes.Derived) or not e.has(nodes.Derived):
        return [e] * isinstance(e, nodes.Derived)
    return [node for part in e.args for node in _outermost(part)]


class Explicit:
    def __init__(self, work: Workspace, decide: Decide, roots: dict[Expr, Expr] | None = None) -> None:
        """If `roots` is given, the place of an extreme may stay a name. It goes there with its equation."""
        self._roots = roots
        self._work, self._decide = work, decide
        self._values: dict[Expr, Expr] = {}
        self._solved: dict[LinearSystem, list[Expr]] = {}
        #: The roots, which keep their names.
        self.names: dict[Expr, Expr] = {}
        #: Whether a closed form was picked from several by its value at the defaults.
        self.is_local = False
        #: The names that stay, besides those of roots.
        self.kept = {"D"}

    def form(self, value: Expr) -> Form:
        return Form(self._written(value), self.names)

    def has_written(self, names: set[str]) -> bool:
        return any(symbol.name in names for symbol in self._values)

    def _written(self, value: Expr) -> Expr:
        e = plain(sympy.sympify(value, strict=True), self._decide)
        self.is_local |= e.has(NearDefaults)
        e = e.replace(lambda f: isinstance(f, InTheLimit | NearDefaults), lambda f: f.args[0])
        e = e.replace(nodes.Worse, self._worse)
        e = e.xreplace({node: self._derived(node) for node in _outermost(e)})
        definitions = self._work.sheet.definitions
        named = sorted(e.atoms(Dummy) & definitions.keys(), key=lambda s: s.dummy_index)
        e = e.xreplace({symbol: self._value(symbol) for symbol in named})
        e = e.replace(
            nodes.Worse,
            lambda a, b: sympy.Piecewise((a, sympy.Ge(a, b, evaluate=False)), (b, True), evaluate=False),
        )
        e = e.xreplace(
            {f: f.args[0] for f in e.atoms(nodes.Real) if type(f) is nodes.Real and self._is_real(f)}
        )
        foreign = (f for f in e.atoms(nodes.Node, Li, AppliedUndef) if not isinstance(f, Summed))
        if (
            length(e) > _MOST_LENGTH
            or len(self.names) > _MOST_NAMES
            or any(foreign)
            or e.has(S.ImaginaryUnit, S.NaN, S.ComplexInfinity, sympy.Derivative)
        ):
            raise NotExplicit
        return e

    def _worse(self, a: Expr, b: Expr) -> Expr:
        """Between two numbers, the one that governs at the defaults."""
        lower = self._work.lower
        if lower.graph.mask[lower(a - b)] or not math.isfinite(gap := self._work.rough(a - b)):
            return nodes.Worse(a, b)
        self.is_local = True
        return a if gap >= 0 else b

    def _inner(self, name: Expr, moved: set[Expr]) -> Form:
        """With the conditions on these inputs left open."""
        lower, names = self._work.lower, {symbol.name for symbol in moved}

        def decide(condition: Expr) -> Expr:
            factors = Mul.make_args(condition)
            return Mul(*(f if names & lower.inputs(lower(f)) else self._decide(f) for f in factors))

        inner = Explicit(self._work, decide)
        form = inner.form(name)
        if inner.is_local and names - set(lower.coordinates):
            raise NotExplicit
        self.is_local |= inner.is_local
        return form

    def _adopted(self, form: Form) -> Expr:
        """Its names join those here, unless they are here already."""
        same: dict[Expr, Expr] = {}
        for name, meaning in form.used().items():
            meaning = meaning.xreplace(same)
            same[name] = next((known for known, other in self.names.items() if other == meaning), name)
            self.names.setdefault(same[name], meaning)
        return form.value.xreplace(same)

    def _derived(self, node: Expr) -> Expr:
        """A name for its form, so that what is written out stays as it is."""
        if isinstance(node, nodes.Rate):
            speeds = {symbol: self._written(speed) for symbol, speed in node.pairs(2).items()}
            if self._roots:
                raise NotExplicit
            inner = Explicit(self._work, self._decide)
            form = inner.form(node.args[0])
            self.is_local |= inner.is_local
            found = Form(slope(form, speeds), form.names)
        elif isinstance(node, nodes.At):
            places = {symbol: self._written(value) for symbol, value in node.pairs().items()}
            found = placed(self._work, self._inner(node.args[0], set(places)), places)
        else:
            found = self._extreme(node)
        symbol = self._work.sheet.name("f", node)
        self._values[symbol] = self._adopted(found)
        return symbol

    def _extreme(self, search: Expr) -> Form:
        work, field = self._work, self._inner(search.args[0], {axis[0] for axis in search.axes()})
        if work.lower.graph.mask[work.lower(search)] or (top := Top(work, search, field)).branch is None:
            raise NotExplicit
        places = {x: top.closed(x, self._written(a), self._written(b)) for x, a, b, _ in search.axes()}
        self.is_local = True
        for x in (x for x, place in places.items() if place is None):
            if (
                self._roots is None
                or len(places) > 1
                or not top.is_stationary(x, self._written(search.axes()[0][2]))
            ):
                raise NotExplicit
            places[x] = Dummy(f"{x.name}_m")
            self._roots[places[x]] = self._adopted(Form(top.branch.diff(x), field.names)).xreplace(places)
        if search.args[3]:
            return Form(list(places.values())[search.args[3] - 1], field.names)
        return placed(work, Form(top.branch, field.names), places)

    def _is_real(self, part: Expr) -> bool:
        radicals = (
            p for p in part.args[0].xreplace(self.names).atoms(sympy.Pow) if p.exp.is_Rational and p.exp.q > 1
        )
        return not part.has(S.ImaginaryUnit) and all(
            self._work.signs.is_nonnegative(p.base) for p in radicals
        )

    def _value(self, symbol: Expr) -> Expr:
        if symbol not in self._values:
            definition = self._work.sheet.definitions[symbol]
            if (part := self._work.sheet.parts.get(symbol)) is not None:
                value = self._written(part.shown(self._decide) if part.shown else part.value)
            elif not isinstance(definition, Output):
                value = self._written(definition)
                is_imaginary = definition.has(nodes.ComplexSqrt) and not self._is_real(nodes.Real(value))
                if is_imaginary:
                    raise NotExplicit
                # A name inside a series would be taken for a constant.
                is_constant = value.atoms(Dummy) <= self.names.keys() and not value.has(sympy.Piecewise)
                if is_constant and (as_root(value) or symbol.name in self.kept):
                    self.names[symbol], value = value, symbol
            elif isinstance(definition.source, Block):
                value = self._closed_root(symbol, definition.source)
            else:
                value = self._solution(definition.source)[definition.position]
            self._values[symbol] = value
        return self._values[symbol]

    def _solution(self, system: LinearSystem) -> list[Expr]:
        if system not in self._solved:
            if len(system.rows) > _MOST_UNKNOWNS:
                raise NotExplicit
            rows = [{j: self._written(entry) for j, entry in row.items()} for row in system.rows]
            sides = [list(map(self._written, side)) for side in system.right_sides]
            try:
                solved = exact.solve(rows, sides, _MOST_TERMS)
            except exact.TooLarge:
                solved = None
            if solved is None:
                raise NotExplicit
            self._solved[system] = [value for column in solved for value in column]
        return self._solved[system]

    def _closed_root(self, root: Expr, block: Block) -> Expr:
        """Where the characteristic equation has a factor sin or cos that vanishes, its argument is a multiple of pi."""
        lines, work = block.shown() if block.outputs == 1 else (), self._work
        if len(lines) != 1 or lines[0].right != 0 or isinstance(lines[0].left, str):
            raise NotExplicit
        factors = Mul.make_args(lines[0].left)
        for wave in (
            f for f in (factor.as_base_exp()[0] for factor in factors) if isinstance(f, sympy.sin | sympy.cos)
        ):
            if not math.isfinite(turns := work.trial(2 * wave.args[0] / S.Pi)):
                continue
            quarters = round(turns)
            if quarters == 0 or abs(turns - quarters) > 1e-12 or quarters % 2 != isinstance(wave, sympy.cos):
                continue
            inner = Explicit(work, self._decide)
            inner._values[root] = unknown = Dummy()
            argument = inner.form(wave.args[0])
            for degree in (2, 4):
                power = argument.value**degree
                for name, value in reversed(argument.used().items()):
                    power = power.xreplace({name: value})
                equation = sympy.numer(exact.tidy(power - (Rational(Fraction(quarters, 2)) * S.Pi) ** degree))
                if equation.is_polynomial(unknown) and (c := exact.powers_of(equation, unknown)).keys() == {
                    0,
                    1,
                }:
                    others = sympy.Tuple(*factors).free_symbols - wave.free_symbols
                    self.is_local |= bool(others) or exact.tidy(power / unknown).has(unknown)
                    return exact.tidy(-c[0] / c[1])
        return self._algebraic_root(root, factors)

    def _algebraic_root(self, root: Expr, factors: Sequence[Expr]) -> Expr:
        """A factor without waves may vanish instead, as where a column tips over against a spring."""
        for factor in (f.as_base_exp()[0] for f in factors if not f.atoms(sympy.Function)):
            inner = Explicit(self._work, self._decide)
            inner._values[root] = unknown = Dummy()
            form = inner.form(factor)
            equation = form.value
            for name, value in reversed(form.used().items()):
                equation = equation.xreplace({name: value})
            for found in low_roots(sympy.numer(exact.tidy(equation)), unknown):
                if math.isclose(self._work.trial(found), self._work.trial(root), rel_tol=1e-12):
                    self.is_local = True
                    return exact.tidy(found)
        raise NotExplicit

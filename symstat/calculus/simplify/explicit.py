"""A formula in its inputs alone: names written out, small systems solved, and roots in closed form where they have one."""

import math
from fractions import Fraction

import sympy
from sympy import Dummy, Expr, Mul, Rational, S

from symstat.calculus.algebra import exact
from symstat.calculus.simplify.length import length
from symstat.calculus.simplify.shorten import Form, as_root
from symstat.calculus.workspace import Workspace
from symstat.formula import nodes
from symstat.formula.display import InTheLimit, Li, NearDefaults, Summed, plain
from symstat.formula.model import Block, Decide, LinearSystem, Output

_MOST_LENGTH, _MOST_UNKNOWNS, _MOST_TERMS = 4000, 8, 120


class NotExplicit(Exception):
    """It rests on something that has no closed form, or whose closed form nobody could read."""


class Explicit:
    def __init__(self, work: Workspace, decide: Decide) -> None:
        self._work, self._decide = work, decide
        self._values: dict[Expr, Expr] = {}
        self._solved: dict[LinearSystem, list[Expr]] = {}
        #: The roots, which keep their names.
        self.names: dict[Expr, Expr] = {}
        #: Whether a closed form was picked from several by its value at the defaults.
        self.is_local = False

    def form(self, value: Expr) -> Form:
        return Form(self._written(value), self.names)

    def _written(self, value: Expr) -> Expr:
        e = plain(sympy.sympify(value, strict=True), self._decide)
        self.is_local |= e.has(NearDefaults)
        e = e.replace(lambda f: isinstance(f, InTheLimit | NearDefaults), lambda f: f.args[0])
        definitions = self._work.sheet.definitions
        named = sorted(e.atoms(Dummy) & definitions.keys(), key=lambda s: s.dummy_index)
        e = e.xreplace({symbol: self._value(symbol) for symbol in named})
        e = e.xreplace(
            {f: f.args[0] for f in e.atoms(nodes.Real) if type(f) is nodes.Real and self._is_real(f)}
        )
        foreign = (f for f in e.atoms(nodes.Node, Li) if not isinstance(f, Summed))
        if (
            length(e) > _MOST_LENGTH
            or any(foreign)
            or e.has(S.ImaginaryUnit, S.NaN, S.ComplexInfinity, sympy.Derivative)
        ):
            raise NotExplicit
        return e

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
            if not isinstance(definition, Output):
                value = self._written(definition)
                is_imaginary = definition.has(nodes.ComplexSqrt) and not self._is_real(nodes.Real(value))
                if is_imaginary:
                    raise NotExplicit
                if as_root(value) or (symbol.name == "D" and not value.has(sympy.Piecewise)):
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
        raise NotExplicit

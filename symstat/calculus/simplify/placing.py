"""A formula with inputs replaced by expressions: its branch there, and its limit where it needs one."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import sympy
from sympy import Dummy, Expr, Rational, S, Symbol
from sympy.core.relational import Relational

from symstat.calculus.simplify import regions
from symstat.calculus.simplify.limits import is_finite, limit
from symstat.calculus.simplify.shorten import Form, as_root
from symstat.calculus.workspace import Workspace
from symstat.formula.display import Summed
from symstat.ir.targets import resolve_defaults

#: Stands for infinity where a branch is chosen.
FAR = S(10) ** 30


@dataclass
class Placing:
    work: Workspace
    #: The inputs that are replaced, all at once, and then those that tend to 0 or to infinity.
    replaced: dict[Expr, Expr]
    limits: dict[Expr, Expr]
    #: The comparisons that the defaults settled, as they came out.
    taken: list[Expr] = field(default_factory=list)

    @classmethod
    def of(cls, work: Workspace, at: Mapping[str, Expr]) -> "Placing":
        given = {Symbol(name): value for name, value in at.items() if value != Symbol(name)}
        for _ in given:  # x=a a=L/2 puts x at L/2
            given = {
                s: v
                if v.has(s)
                else v.xreplace({k: w for k, w in given.items() if not w.has(k) and _is_plain(w)})
                for s, v in given.items()
            }
        coordinates = set(map(Symbol, work.lower.coordinates))
        limits = {
            s: v
            for s, v in given.items()
            if (not v.is_finite and v.is_number) or (v == 0 and s not in coordinates)
        }
        return cls(work, {s: v for s, v in given.items() if s not in limits}, limits)

    def numbers(self) -> dict[Expr, Expr]:
        """Of the symbols that are left."""
        far = {s.name: v if v.is_finite else sympy.sign(v) * FAR for s, v in self.limits.items()}
        return {Symbol(name): value for name, value in resolve_defaults(self.work.defaults, far).items()}

    def number(self, e: Expr, names: Mapping[Expr, Expr]) -> Expr:
        for name in reversed(list(names)):
            e = e.xreplace({name: names[name]})
        return e.xreplace(self.numbers())

    def __call__(self, form: Form, at_defaults: bool) -> Form:
        names = {name: value.xreplace(self.replaced) for name, value in form.names.items()}

        def truth(relation: Relational) -> Expr:
            gap = sympy.expand_mul((relation.lhs - relation.rhs).xreplace(self.replaced))
            placed = relation.func(*(side.xreplace(self.replaced) for side in relation.args))
            if gap.is_number:
                return relation.func(gap, 0)
            if (proven := self._proven(relation.func, gap)) is not None:
                return proven
            try:
                found = self.number(placed, names) if at_defaults else placed
            except TypeError:  # undefined at the defaults
                return placed
            if found not in (sympy.true, sympy.false):
                return placed
            if not placed.has(*self.limits):
                self.taken.append(placed if found else placed.negated)
            return found

        # The conditions are replaced apart from the values, as a branch that does not apply may be singular.
        shield = {relation: Dummy() for relation in form.value.atoms(Relational)}
        verdicts = {relation: truth(relation) for relation in sorted(shield, key=str)}
        value = regions.settled(form.value, verdicts.__getitem__)
        return self._limits(self._replaced(value, form.names), names)

    def _proven(self, kind: type, gap: Expr) -> Expr | None:
        signs = self.work.signs
        for sign in (1, -1):
            if signs.is_positive(sign * gap):
                return kind(S(sign), 0)
            if signs.is_nonnegative(sign * gap) and kind(S(sign), 0) == kind(S.Zero, 0):
                return kind(S.Zero, 0)
        return None

    def _replaced(self, e: Expr, names: Mapping[Expr, Expr]) -> Expr:
        if e.is_Piecewise:
            return sympy.Piecewise(*((self._replaced(v, names), test) for v, test in e.args), evaluate=False)
        if e.has(sympy.Piecewise):
            return e.func(*(self._replaced(arg, names) for arg in e.args))
        if _is_finite(direct := e.xreplace(self.replaced)):
            return direct
        for symbol, target in self.replaced.items():
            e = self._limit(e, symbol, target, names)
        return e

    def _limits(self, e: Expr, names: dict[Expr, Expr]) -> Form:
        for symbol, target in self.limits.items():
            e = self._limit(e, symbol, target, names)
        return Form(e, names)

    def _limit(self, e: Expr, symbol: Expr, target: Expr, names: Mapping[Expr, Expr]) -> Expr:
        moving = [symbol]
        for name, value in names.items():
            if value.has(*moving):
                moving.append(name)
        for name in reversed(moving[1:]):
            root = as_root(names[name])
            e = e.xreplace({name: root[0] ** Rational(1, root[1]) if root else names[name]})
        numbers = self.numbers() | {Symbol(n): v for n, v in self.work.stand_ins.items()}
        is_positive = {s: s.is_Dummy or s == symbol or numbers.get(s, S.Zero) > 0 for s in e.free_symbols}
        signed = {s: Dummy(s.name, positive=True) for s, yes in is_positive.items() if yes}
        back = {stand_in: s for s, stand_in in signed.items()}

        def estimate(value: Expr) -> float:
            value = self.number(value.xreplace(back), names)
            return float(value.xreplace(dict.fromkeys(value.free_symbols, Rational(1, 3))))

        return limit(
            e.xreplace(signed), signed.get(symbol, symbol), target.xreplace(signed), estimate
        ).xreplace(back)


def _is_plain(value: Expr) -> bool:
    return bool(value != 0 and is_finite(value))


def _is_finite(e: Expr) -> bool:
    """A series may run to infinity."""
    return is_finite(e.replace(Summed, lambda term, *_: term))

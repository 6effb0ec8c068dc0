"""The steps from the conditions of the supports to the constants of a general solution."""

import contextlib
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy
from sympy import Add, Dummy, Expr, Mul, Rational, S

from symstat.calculus.algebra import exact
from symstat.calculus.simplify import identities
from symstat.calculus.simplify.length import length
from symstat.calculus.workspace import Workspace
from symstat.formula.display import Labelled
from symstat.formula.model import Line, Step
from symstat.structures.common.outline import rounded

#: Constants with more terms, or longer ones, are given as numbers.
_MOST_TERMS, _MOST_LENGTH = 120, 260
_MOST_DETERMINANT = 400


@dataclass(frozen=True)
class Statement:
    """A condition, such as w(0) = 0, with the support that it comes from."""

    label: str
    left: Expr
    right: Expr

    def line(self, number: int) -> Line:
        return Line(Labelled(f"({number}) {self.label}", self.left), self.right)


def by_function(value: Expr, *variables: Expr) -> Expr:
    """One term for each product of functions, of the variables if any are given."""
    functions = [f for f in value.atoms(sympy.Function) if not variables or f.has(*variables)]
    names = {f: Dummy() for f in functions}
    groups = defaultdict[Expr, Expr](lambda: S.Zero)
    for term in Add.make_args(sympy.expand_mul(value.xreplace(names))):
        factor, product = term.as_independent(*names.values(), as_Add=False) if names else (term, S.One)
        groups[product] += factor
    total = Add(*(exact.tidy(factor) * product for product, factor in groups.items()))
    return total.xreplace({name: f for f, name in names.items()})


def _common_factor(entries: Sequence[Expr]) -> Expr:
    """A number and powers of symbols, with the sign of the first entry."""
    if not entries:
        return S.One
    numbers, rests = zip(*(entry.as_content_primitive() for entry in entries), strict=True)
    powers = [sympy.factor_terms(rest).as_powers_dict() for rest in rests]
    symbols = (s for s in powers[0] if s.is_Symbol and all(s in own for own in powers))
    number = Rational(math.gcd(*(n.p for n in numbers)), math.gcd(*(n.q for n in numbers)))
    return Mul(
        -number if entries[0].could_extract_minus_sign() else number,
        *(s ** min(own[s] for own in powers) for s in symbols),
    )


class Constants:
    def __init__(
        self, work: Workspace, unknowns: Sequence[Expr], residuals: Sequence[Expr], first: Sequence[Expr] = ()
    ) -> None:
        """The `residuals` are linear in the unknowns. Factors are signed so that `first` comes out positive."""
        self.work, self.unknowns, self._first = work, unknowns, first
        self.rows: list[dict[int, Expr]] = []
        self.sides: list[Expr] = []
        for residual in residuals:
            residual = identities.with_tidy_arguments(residual, first, ())
            row = {j: exact.tidy(residual.diff(c), first) for j, c in enumerate(unknowns) if residual.has(c)}
            row = {j: entry for j, entry in row.items() if entry != 0}
            common = _common_factor(list(row.values()))
            self.rows.append({j: self._collected(entry / common) for j, entry in row.items()})
            self.sides.append(self._shortest(-residual.xreplace(dict.fromkeys(unknowns, S.Zero)) / common))

    def _collected(self, value: Expr) -> Expr:
        return min(exact.tidy(value, self._first), by_function(value), key=length)

    def _shortest(self, value: Expr) -> Expr:
        forms = [value, exact.tidy(value, self._first), by_function(value)]
        with contextlib.suppress(exact.TooLarge, ZeroDivisionError):
            forms += [exact.tidy(form, self._first) for form in identities.expanded(value, False)]
        return min(forms, key=length)

    @cached_property
    def closed(self) -> list[Expr] | None:
        """Unless they would be too long to read."""
        with contextlib.suppress(exact.TooLarge):
            if solved := exact.solve(self.rows, [self.sides], _MOST_TERMS, self._first):
                values = [self._shortest(value) for value in solved[0]]
                return values if max(map(length, values)) <= _MOST_LENGTH else None
        return None

    @cached_property
    def named(self) -> Sequence[Expr]:
        """As the unknowns of a system that stays in a formula."""
        return self.work.sheet.solve(self.rows, [self.sides], [c.name for c in self.unknowns])[0]

    def equations(self) -> list[Line]:
        return [
            Line(Labelled(f"({k})", Add(*(entry * self.unknowns[j] for j, entry in row.items()))), side)
            for k, (row, side) in enumerate(zip(self.rows, self.sides, strict=True), 1)
        ]

    def determinant(self) -> Expr | None:
        """Its factors that may vanish, if they are short enough to read."""

        def factors(value: Expr) -> list[Expr]:
            powers = (factor.as_base_exp() for factor in Mul.make_args(exact.tidy(value, self._first)))
            return [base.primitive()[1] for base, n in powers if n > 0 and _may_vanish(base)]

        with contextlib.suppress(exact.TooLarge, ZeroDivisionError):
            value = exact.determinant(self.rows, _MOST_DETERMINANT)
            forms = [value, *identities.expanded(value, False), *identities.expanded(value, True)]
            forms.append(identities.linearised(min(forms, key=length), self._first, ()))
            found = [own for own in map(factors, forms) if own]
            best = min(
                found,
                key=lambda own: (max(len(Add.make_args(f)) for f in own), length(Mul(*own))),
                default=None,
            )
            if best and length(Mul(*best)) <= 2 * _MOST_LENGTH:
                return Mul(
                    *(
                        min(
                            factor,
                            -factor,
                            key=lambda f: sum(t.could_extract_minus_sign() for t in Add.make_args(f)),
                        )
                        for factor in best
                    )
                )
        return None

    def steps(self, statements: Sequence[Statement], text: str = "") -> list[Step]:
        return [
            Step("Conditions", text, [statement.line(k) for k, statement in enumerate(statements, 1)]),
            Step(
                "Equations for the constants",
                "The general solution in each condition, less common factors.",
                self.equations(),
            ),
        ]

    def solution(self, may_be_closed: bool = True) -> Step:
        if may_be_closed and self.closed:
            return Step("Constants", "", [*map(Line, self.unknowns, self.closed)], ())
        text = "Their closed form would be too long to read, so these equations are solved for each set of values."
        numbers = [rounded(self.work, c) for c in self.named]
        if None in numbers:
            return Step("Constants", text)
        return Step("Constants", f"{text} At the defaults:", [*map(Line, self.unknowns, numbers)])


def _may_vanish(factor: Expr) -> bool:
    """Symbols are sizes and stiffnesses here, so a sum without a minus sign or a circular function is positive."""
    if (
        not factor.atoms(sympy.Function)
        and len(factor.free_symbols) > 1
        and all(s.is_Dummy for s in factor.free_symbols)
    ):
        return False  # two roots meet, and the general solution is not one
    return (
        bool(factor.has(sympy.sin, sympy.cos))
        or len({t.as_coeff_Mul()[0] > 0 for t in Add.make_args(factor)}) > 1
    )

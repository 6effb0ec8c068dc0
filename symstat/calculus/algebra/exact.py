"""Exact rational functions over python-flint. Whatever is not a polynomial operation is an atom."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy
from flint import fmpz_mpoly_ctx
from sympy import Add, Expr, Mul, Rational, S


class Ratio:
    """A quotient of polynomials with whole coefficients, in lowest terms."""

    __slots__ = ("den", "num")

    def __init__(self, num: Any, den: Any, reduced: bool = False) -> None:
        if not reduced and not den.is_one() and not (common := num.gcd(den)).is_one():
            num, den = num / common, den / common
        self.num, self.den = num, den

    def __bool__(self) -> bool:
        return not self.num.is_zero()

    def __len__(self) -> int:
        return len(self.num) + len(self.den)

    def __neg__(self) -> "Ratio":
        return Ratio(-self.num, self.den, True)

    def __add__(self, other: "Ratio") -> "Ratio":
        if self.den == other.den:
            return Ratio(self.num + other.num, self.den)
        common = self.den.gcd(other.den)
        mine, theirs = self.den / common, other.den / common
        return Ratio(self.num * theirs + other.num * mine, self.den * theirs, common.is_one())

    def __sub__(self, other: "Ratio") -> "Ratio":
        return self + -other

    def __mul__(self, other: "Ratio") -> "Ratio":
        a, b = Ratio(self.num, other.den), Ratio(other.num, self.den)
        return Ratio(a.num * b.num, a.den * b.den, True)

    def __truediv__(self, other: "Ratio") -> "Ratio":
        return self * other**-1

    def __pow__(self, n: int) -> "Ratio":
        if n < 0 and not self:
            raise ZeroDivisionError
        return Ratio(self.num**n, self.den**n, True) if n >= 0 else Ratio(self.den**-n, self.num**-n, True)


def factors_of(polynomial: Any) -> tuple[Any, list[tuple[Any, int]]]:
    """The content and the factors. python-flint 0.9 overflows as it sorts some with long coefficients."""
    try:
        return polynomial.factor()  # type: ignore[no-any-return]
    except OverflowError:
        content, primitive = polynomial.primitive()
        return content, [(primitive, 1)]


def _as_power(e: Expr) -> tuple[Expr, int]:
    if e.is_Pow and e.exp.is_Rational:
        return (e.base if e.exp.q == 1 else sympy.Pow(e.base, Rational(1, e.exp.q))), int(e.exp.p)
    return e, 1


class Ring:
    """The rational functions of the atoms in some expressions.

    Relations between atoms, such as sqrt(2)^2 = 2, are not known to it. Factors are signed so that
    the atoms in `first` come out positive: L - a, and not a - L.
    """

    def __init__(
        self, expressions: Iterable[Expr], first: Sequence[Expr] = (), last: Sequence[Expr] = ()
    ) -> None:
        atoms: set[Expr] = set()
        seen: set[Expr] = set()
        stack = [sympy.sympify(e, strict=True) for e in expressions]
        while stack:
            if (e := stack.pop()) in seen or e.is_Rational:
                continue
            seen.add(e)
            base, _ = _as_power(e)
            if e.is_Add or e.is_Mul or base != e:
                stack.extend([base] if e.is_Pow else e.args)
            else:
                atoms.add(e)
        ranks = {atom: i - len(first) for i, atom in enumerate(first)} | {
            atom: i + 1 for i, atom in enumerate(last)
        }
        self.atoms = sorted(atoms, key=lambda a: (ranks.get(a, 0), sympy.default_sort_key(a)))
        self.context = fmpz_mpoly_ctx.get(("t", max(len(atoms), 1)), "lex")
        self._unit = self.context.constant(1)
        self._known = {
            atom: Ratio(gen, self._unit) for atom, gen in zip(self.atoms, self.context.gens(), strict=False)
        }
        self.zero, self.one = self(S.Zero), self(S.One)

    def __call__(self, e: Expr) -> Ratio:
        if (known := self._known.get(e)) is None:
            known = self._known[e] = self._convert(sympy.sympify(e, strict=True))
        return known

    def _convert(self, e: Expr) -> Ratio:
        if e.is_Rational:
            return Ratio(self.context.constant(int(e.p)), self.context.constant(int(e.q)), True)
        if e.is_Add or e.is_Mul:
            return reduce(Ratio.__add__ if e.is_Add else Ratio.__mul__, map(self, e.args))
        base, exponent = _as_power(e)
        if base == e:
            raise KeyError(e)
        return self(base) ** exponent

    def polynomial(self, p: Any) -> Expr:
        return Add(
            *(
                Mul(
                    sympy.Integer(int(c)),
                    *(a ** int(n) for a, n in zip(self.atoms, powers, strict=False) if n),
                )
                for powers, c in p.terms()
            )
        )

    def expanded(self, value: Ratio) -> Expr:
        return self.polynomial(value.num) / self.polynomial(value.den)

    def factored(self, value: Ratio) -> Expr:
        if not value:
            return S.Zero
        coefficient, factors = Fraction(1), []
        for polynomial, sign in ((value.num, 1), (value.den, -1)):
            content, parts = factors_of(polynomial)
            coefficient *= Fraction(int(content)) ** sign
            factors += [self.polynomial(part) ** (sign * int(n)) for part, n in parts]
        return Mul(Rational(coefficient.numerator, coefficient.denominator), *factors)

    def coefficients(self, value: Ratio, atom: Expr) -> dict[int, Ratio]:
        """By powers of one atom, which the denominator may hold as a plain factor only."""
        if atom not in self.atoms:
            return {0: value} if value else {}
        k = self.atoms.index(atom)
        shift = int(value.den.degrees()[k])
        den = value.den / self.context.gens()[k] ** shift
        parts: dict[int, dict[tuple[int, ...], Any]] = {}
        for powers, c in value.num.terms():
            parts.setdefault(int(powers[k]) - shift, {})[(*powers[:k], 0, *powers[k + 1 :])] = c
        return {n: Ratio(self.context.from_dict(terms), den) for n, terms in sorted(parts.items())}


def tidy(e: Expr, first: Sequence[Expr] = (), last: Sequence[Expr] = ()) -> Expr:
    """Over one denominator, and factored."""
    ring = Ring([e], first, last)
    return ring.factored(ring(e))


def powers_of(e: Expr, atom: Expr) -> dict[int, Expr]:
    """The factored coefficient of each power, negative ones included."""
    ring = Ring([e])
    return {n: ring.factored(c) for n, c in ring.coefficients(ring(e), atom).items()}


def is_zero(e: Expr) -> bool:
    """Whether it is zero for all values of its symbols, as far as algebra shows."""
    ring = Ring([e])
    value = ring(e)
    return not value or (any(a.is_Pow for a in ring.atoms) and sympy.expand(ring.polynomial(value.num)) == 0)


class TooLarge(Exception):
    """The closed form would be longer than anyone can read."""


Row = dict[int, Ratio]


def eliminate(rows: list[Row], columns: int, limit: float = math.inf) -> dict[int, Row]:
    """Reduced row echelon form in the first `columns`: for each pivot column, the rest of its row.

    Consumes `rows`, which keeps those without a pivot. Raises TooLarge past `limit` terms in an entry.
    """
    pivots: dict[int, Row] = {}
    for j in range(columns):
        holders = [i for i, row in enumerate(rows) if j in row]
        if not holders:
            continue
        best = min(holders, key=lambda i: sum(len(v) for k, v in rows[i].items() if k < columns))
        pivot = rows[best].pop(j) ** -1
        pivots[j] = {k: value * pivot for k, value in rows[best].items()}
        for i in holders:
            if i != best:
                _subtract(rows[i], j, pivots[j], limit)
        del rows[best]
    for j in reversed(pivots):
        for k in [k for k in pivots[j] if k in pivots]:
            _subtract(pivots[j], k, pivots[k], limit)
    return pivots


def _subtract(row: Row, column: int, pivot_row: Row, limit: float) -> None:
    factor = -row.pop(column)
    for k, value in pivot_row.items():
        row[k] = row[k] + factor * value if k in row else factor * value
        if len(row[k]) > limit:
            raise TooLarge
        if not row[k]:
            del row[k]


def solve(
    rows: Sequence[Mapping[int, Expr]],
    right_sides: Sequence[Sequence[Expr]],
    limit: float = math.inf,
    first: Sequence[Expr] = (),
) -> list[list[Expr]] | None:
    """The factored solution of a square system for each right side, or None if it is singular."""
    ring = Ring(
        [*(v for row in rows for v in row.values()), *(v for side in right_sides for v in side)], first
    )
    n = len(rows)
    entries = [
        {**row, **{n + s: side[i] for s, side in enumerate(right_sides)}} for i, row in enumerate(rows)
    ]
    pivots = eliminate([{j: r for j, v in row.items() if (r := ring(v))} for row in entries], n, limit)
    if len(pivots) < n:
        return None
    return [
        [ring.factored(pivots[j].get(n + s, ring.zero)) for j in range(n)] for s in range(len(right_sides))
    ]


def null_space(rows: Sequence[Mapping[int, Expr]], columns: int) -> list[dict[int, Expr]]:
    """A basis of the vectors that all rows take to zero."""
    ring = Ring(v for row in rows for v in row.values())
    pivots = eliminate([{j: r for j, v in row.items() if (r := ring(v))} for row in rows], columns)
    return [
        {free: S.One} | {j: ring.factored(-rest[free]) for j, rest in pivots.items() if free in rest}
        for free in range(columns)
        if free not in pivots
    ]


def determinant(rows: Sequence[Mapping[int, Expr]], limit: float = math.inf) -> Expr:
    """Factored, and up to its sign."""
    ring = Ring(v for row in rows for v in row.values())
    matrix = [{j: r for j, v in row.items() if (r := ring(v))} for row in rows]
    product = ring.one
    for j in range(len(rows)):
        if not (holders := [row for row in matrix if j in row]):
            return S.Zero
        matrix = [row for row in matrix if row is not holders[0]]
        product *= (pivot := holders[0].pop(j))
        scaled = {k: value / pivot for k, value in holders[0].items()}
        for row in holders[1:]:
            _subtract(row, j, scaled, limit)
    return ring.factored(product)

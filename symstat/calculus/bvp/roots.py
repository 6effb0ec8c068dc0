"""The roots of a characteristic polynomial, named, and the operator that they belong to."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import sympy
from sympy import Add, Dummy, Expr, I, Mul, Rational, S, Symbol

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.exppoly import ComplexParts, taylor
from symstat.calculus.bvp.operators import Operator, Root
from symstat.calculus.workspace import Workspace
from symstat.formula.display import plain
from symstat.formula.model import Block, Line
from symstat.formula.nodes import ComplexSqrt, Imag, Real, RoughlyAbove

_S = Dummy("r")


def polynomial_roots(
    work: Workspace, coefficients: Sequence[Expr], name: str = "r", real: bool = True
) -> list[Expr]:
    """All complex roots of a polynomial, lowest power first, by rising real and then imaginary part.

    If it need not be `real`, they come by rising size, and roots of one size in any order.
    Equal roots are undecided, so nudge a coefficient where they can occur.
    """
    degree, unknown = len(coefficients) - 1, Dummy(name)

    def shown() -> list[Line]:
        order = "real part" if real else "size"
        words = f"the real and imaginary parts of its roots, by rising {order}"
        return [
            Line(Add(*(c * unknown**n for n, c in enumerate(coefficients))), S.Zero),
            Line(sympy.Tuple(*parts), sympy.Symbol(words)),
        ]

    operands = coefficients if real else [*map(Real, coefficients), *map(Imag, coefficients)]
    block = Block("roots", (degree, int(not real)), tuple(operands), 2 * degree, shown=shown)
    parts = work.sheet.outputs(
        block, (f"{part}_{name}{k + 1}" for k in range(degree) for part in ("re", "im"))
    )
    return [work.sheet.name(f"{name}{k + 1}", parts[2 * k] + I * parts[2 * k + 1]) for k in range(degree)]


@dataclass
class _Found:
    roots: list[Root] = field(default_factory=list)
    #: Each root that has a closed form, as people write it: its real and its imaginary part.
    textbook: dict[Expr, ComplexParts] = field(default_factory=dict)
    closed: bool = True


def _radical(work: Workspace, name: str, value: Expr, degree: int = 2) -> Expr:
    """For people, who need no particular sign: the root of a perfect power is written out."""
    value = exact.tidy(plain(value))
    factors = [factor.as_base_exp() for factor in Mul.make_args(value)]
    root = Mul(*(base ** (power / degree) for base, power in factors))
    whole = all(base.is_Number or (power / degree).is_Integer for base, power in factors)
    simple = whole and root.as_independent(*root.free_symbols, as_Add=False)[0].is_Rational
    return root if simple else work.sheet.let(name, value ** Rational(1, degree))


def _written(work: Workspace, suffix: str, square: Expr) -> ComplexParts:
    """A root as people write it: with a real wave number if its square is negative at the defaults."""
    if work.sign(square) == -1 or work.signs.is_positive(-exact.tidy(plain(square))):
        return ComplexParts(S.Zero, _radical(work, f"kappa{suffix}", -square))
    return ComplexParts(_radical(work, f"lambda{suffix}", square))


def _square_root(work: Workspace, name: str, square: Expr, found: _Found) -> Expr:
    """Real where that is certain."""
    real = work.signs.is_nonnegative(exact.tidy(plain(square)))
    root = work.sheet.let(name, sympy.sqrt(square, evaluate=False) if real else ComplexSqrt(square))
    found.textbook[root] = _written(work, "", square)
    return root


def _pair_roots(work: Workspace, monic: Sequence[Expr], found: _Found) -> list[Expr]:
    """One root of each pair +-r, for a polynomial in r^2."""
    let = work.sheet.let
    if len(monic) == 2:
        return [_square_root(work, "r", -monic[0], found)]
    if len(monic) > 3:
        found.closed = False
        return [let(f"r{k}", ComplexSqrt(p)) for k, p in enumerate(polynomial_roots(work, monic, "p"), 1)]
    mean, product = exact.tidy(-monic[1] / 2), monic[0]
    discriminant = exact.tidy(mean**2 - product)
    spread = ComplexSqrt(discriminant)
    roots = [let(f"r{k}", ComplexSqrt(mean + sign * spread)) for k, sign in ((1, 1), (2, -1))]
    if work.sign(discriminant) == 1 and mean == 0:
        size = _radical(work, "beta", -product, 4)
        found.textbook |= {roots[0]: ComplexParts(size), roots[1]: ComplexParts(S.Zero, size)}
        return roots
    if work.sign(discriminant) == 1:
        for k, (root, sign) in enumerate(zip(roots, (1, -1), strict=True), 1):
            found.textbook[root] = _written(
                work, str(k), mean + sign * sympy.sqrt(exact.tidy(plain(discriminant)))
            )
        return roots
    if mean == 0:
        decay = wave = _radical(work, "beta", product / 4, 4)
    else:
        decay, wave = (
            let(n, plain(sympy.sqrt((sympy.sqrt(product) + s * mean) / 2)))
            for n, s in (("alpha", 1), ("beta", -1))
        )
    found.textbook |= {roots[0]: ComplexParts(decay, wave), roots[1]: ComplexParts(decay, -wave)}
    return roots


def _other_roots(work: Workspace, monic: Sequence[Expr], found: _Found) -> list[Expr]:
    if len(monic) > 3:
        found.closed = False
        return polynomial_roots(work, monic)
    if len(monic) == 2:
        root = work.sheet.let("r", -monic[0])
        found.textbook[root] = ComplexParts(root)
        return [root]
    mean = -monic[1] / 2
    spread = _square_root(work, "delta", exact.tidy(mean**2 - monic[0]), found)
    roots = [work.sheet.name(f"r{k}", mean + sign * spread) for k, sign in ((1, 1), (2, -1))]
    found.textbook |= {
        root: ComplexParts(mean) + found.textbook[spread] * sign
        for root, sign in zip(roots, (1, -1), strict=True)
    }
    return roots


def _pairs(roots: Sequence[Expr], multiplicity: int = 1) -> list[Root]:
    return [Root(sign * root, multiplicity, S(int(sign < 0))) for root in roots for sign in (-1, 1)]


def _stripped(coefficients: Sequence[Expr]) -> tuple[int, list[Expr]]:
    """The number of roots that are zero whatever the values, and the coefficients without them."""
    kept = [k for k, c in enumerate(coefficients) if not exact.is_zero(c)]
    return kept[0], [c if k in kept else S.Zero for k, c in enumerate(coefficients)][kept[0] : kept[-1] + 1]


def _operator(coefficients: Sequence[Expr], zeros: int, found: _Found) -> Operator:
    roots = ([Root(S.Zero, zeros, S.One)] if zeros else []) + found.roots
    return Operator(
        (*[S.Zero] * zeros, *coefficients), tuple(roots), found.textbook if found.closed else None
    )


def operator_for(
    work: Workspace, coefficients: Sequence[Expr], extent: Expr, loads: Sequence[ComplexParts] = ()
) -> Operator:
    """Factors the polynomial, and nudges each factor so that roots which meet at some values give a limit.

    A factor that one of the `loads`' exponents is always a root of stays as it is, for true resonance.
    """
    zeros, rest = _stripped(coefficients)
    found, product = _Found(), rest[-1]
    for factor in Mul.make_args(exact.tidy(Add(*(c * _S**n for n, c in enumerate(rest))))):
        base, multiplicity = factor.as_base_exp()
        if not base.has(_S):
            continue
        powers = exact.powers_of(base, _S)
        degree = max(powers)
        monic = [exact.tidy(powers.get(n, S.Zero) / powers[degree]) for n in range(degree + 1)]
        resonant = any(taylor([ComplexParts(c) for c in monic], load)[0].is_zero() for load in loads)
        if not resonant and not all(c.is_Rational for c in rest):
            monic[0] -= (-1) ** (degree // 2 + 1) * work.nudge() / extent**degree
        if all(c == 0 for c in monic[1::2]):
            roots = _pairs(_pair_roots(work, monic[::2], found), int(multiplicity))
        else:
            roots = [
                Root(r, int(multiplicity), 1 - RoughlyAbove(Real(r)))
                for r in _other_roots(work, monic, found)
            ]
        found.roots += roots
        # In terms of the roots, the algebra sees what cancels; resonance needs the coefficients themselves.
        by_roots = found.closed and not resonant
        written = (
            Mul(*(_S - r.value for r in roots))
            if by_roots
            else Add(*(c * _S**n for n, c in enumerate(monic)))
        )
        product *= written**multiplicity
    powers = exact.powers_of(product, _S)
    return _operator([powers.get(n, S.Zero) for n in range(len(rest))], zeros, found)


def even_operator(
    work: Workspace, coefficients: Sequence[Expr], parameters: Mapping[Symbol, Expr], linear: bool
) -> tuple[Operator, dict[Symbol, Expr]]:
    """For a polynomial in r^2, written in symbols that stand for the (nudged) `parameters`.

    Returns what to put for those symbols. If the polynomial is `linear` in them and they are as many as
    the pairs of roots, that is in terms of the roots, which is how a textbook gets its short formulas.
    """
    zeros, rest = _stripped(coefficients)
    found, meaning = _Found(), dict(parameters)
    monic = [exact.tidy(c / rest[-1]).xreplace(parameters) for c in rest[::2]]
    roots = _pair_roots(work, monic, found) if len(rest) > 1 else []
    found.roots = _pairs(roots)
    if linear and roots and found.closed and len(parameters) == len(roots):
        values = [Add(*(c * root**n for n, c in enumerate(rest))) for root in roots]
        rows = [{j: value.diff(p) for j, p in enumerate(parameters)} for value in values]
        solved = exact.solve(rows, [[-value.xreplace(dict.fromkeys(parameters, S.Zero)) for value in values]])
        meaning = dict(zip(parameters, solved[0], strict=True)) if solved else meaning
    return _operator([exact.tidy(c.xreplace(meaning)) for c in rest], zeros, found), meaning


def companion(operator: Sequence[Expr], states: Sequence[Sequence[Expr]]) -> list[list[Expr]]:
    """The matrix H of the first-order system y' = H y, for states y that are polynomials in d/dx."""
    order = len(states)
    padded = [[*state, *[S.Zero] * order][:order] for state in states]
    slopes = [[[S.Zero, *s][n] - s[-1] * operator[n] / operator[order] for n in range(order)] for s in padded]
    solved = exact.solve([{j: s[n] for j, s in enumerate(padded)} for n in range(order)], slopes, math.inf)
    assert solved is not None
    return solved

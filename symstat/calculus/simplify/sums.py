"""Series: over odd terms alone where the others vanish, with the scale in front, and summed where a closed sum is known."""

from collections.abc import Iterable

import sympy
from sympy import Add, Dummy, Expr, Mul, Rational, S

from symstat.calculus.algebra import exact
from symstat.calculus.simplify.grouping import reduced_power
from symstat.formula.display import Summed


def _with_parity(term: Expr, m: Expr, is_odd: bool, sign: Expr) -> Expr:
    """`sign` stands for sin(m pi/2) where m is odd, and for cos(m pi/2) where it is even."""
    values = {p: S(-1 if is_odd else 1) for p in term.atoms(sympy.Pow) if p.base == -1 and p.exp == m}
    for f in term.atoms(sympy.sin, sympy.cos):
        if (quarters := exact.tidy(2 * f.args[0] / (m * S.Pi))).is_Integer:
            at_first = f.func(quarters * S.Pi / 2 * (1 if is_odd else 2))
            values[f] = at_first * (sign if is_odd else -sign) if quarters % 2 else at_first
    value = term.xreplace(values)
    return (
        reduced_power(value, sign, 2, S.One)
        if value.has(sign) and not value.has(sympy.Piecewise, Summed)
        else value
    )


def over_odd_terms(series: Expr, names: dict[Expr, Expr]) -> Expr:
    """Adds m = 2 n - 1 to the names, where the even terms vanish."""
    term, m, last = series.args
    sign = Dummy()
    if last is not S.Infinity:
        return series
    ring = exact.Ring([even := _with_parity(term, m, False, sign)])
    if ring(even):
        whole = Dummy(integer=True)
        return Summed(term.xreplace({m: whole}).xreplace({whole: m}), m, last)
    odd = next((name for name in names if name.name == m.name and names[name].is_Add), None)
    if odd is None:
        odd = Dummy(m.name)
        names[odd] = 2 * Dummy("n" if m.name == "m" else "j") - 1
    (n,) = names[odd].free_symbols
    alternating = sympy.Pow(-1, n - 1, evaluate=False)
    return Summed(_with_parity(term, m, True, sign).xreplace({m: odd, sign: alternating}), n, last)


def bound_names(index: Expr, names: dict[Expr, Expr]) -> list[Expr]:
    """The index, and the names that depend on it."""
    bound = [index]
    for name, value in names.items():
        if value.has(*bound):
            bound.append(name)
    return bound


def with_scale_in_front(series: Expr, names: dict[Expr, Expr]) -> Expr:
    term, index, last = series.args
    if isinstance(term, Summed):
        scale, rest = term.args[0].as_independent(*bound_names(index, names), term.args[1], as_Add=False)
        return scale * Summed(Summed(rest, *term.args[1:]), index, last)
    if term == 0:
        return S.Zero
    scale, rest = term.as_independent(*bound_names(index, names), as_Add=False)
    return scale * Summed(rest, index, last)


def _power_sum(power: int, is_odd: bool, alternates: bool) -> Expr | None:
    """Of 1/m^power. It is a multiple of pi^power for half of the powers (Euler)."""
    if is_odd and alternates:
        if power % 2 == 0 or power < 1:
            return None
        return abs(sympy.euler(power - 1)) * (S.Pi / 2) ** power / (2 * sympy.factorial(power - 1))
    if power % 2 or power < 2:
        return None
    return sympy.zeta(power) * (
        1 - Rational(1, 2**power) if is_odd else 1 - Rational(2, 2**power) if alternates else 1
    )


def summed_powers(series: Expr, names: dict[Expr, Expr]) -> Expr:
    """The terms that are plain powers of the index are summed, if that is all of them or the others die out."""
    term, n, last = series.args
    m = next((name for name, value in names.items() if value == 2 * n - 1), n)
    signs = {p: p.xreplace({n: S.One}) for p in term.atoms(sympy.Pow) if p.base == -1 and p.has(n)}
    circular = [f for f in term.atoms(sympy.sin, sympy.cos, sympy.Piecewise, Summed) if f.has(m, n)]
    if last is not S.Infinity or circular:
        return series
    sign = Dummy()
    general = term.xreplace({p: first * sign for p, first in signs.items()})
    waves = [f for f in general.atoms(sympy.Function) if f.has(m)]
    ring = exact.Ring([general])
    value, gens = ring(general), dict(zip(ring.atoms, ring.context.gens(), strict=False))
    below = Mul(*(f for f in Mul.make_args(exact.tidy(ring.polynomial(value.den))) if f.has(*waves)))
    quotient = divmod(value.num, ring(below).num)[0] if waves and below != 1 and gens else value.num
    plain = ring.polynomial(quotient) * below / ring.polynomial(value.den)
    plain = exact.tidy(plain)
    if (
        plain == 0
        or (waves and plain.has(*waves))
        or sympy.denom(plain).as_independent(m)[1].as_base_exp()[0] != m
    ):
        return series
    total = S.Zero
    for alternates, part in exact.powers_of(plain, sign).items():
        for power, factor in exact.powers_of(part, m).items():
            if (known := _power_sum(-power, m != n, bool(alternates % 2))) is None:
                return series
            total += factor * known
    rest = exact.tidy(general - plain).xreplace({sign: sympy.Pow(-1, n - 1, evaluate=False)})
    return total + (Summed(rest, n, last) if rest != 0 else 0)


def summed_logarithms(series: Expr) -> Expr:
    """The sum of rho^m cos(m phi + psi)/(m + k) is the real part of a logarithm, less its first terms."""
    term, m, last = series.args
    waves = [f for f in term.atoms(sympy.sin, sympy.cos) if f.has(m)]
    powers = [p for p in term.atoms(sympy.Pow, sympy.exp) if p.exp.has(m)]
    if last is not S.Infinity or len(waves) != 1 or not powers or any(p.base.has(m) for p in powers):
        return series
    wave, ratios = waves[0], {p: Dummy() for p in powers}
    ratio = sympy.Dummy()
    general = term.xreplace({wave: S.One} | {p: p.xreplace({m: S.Zero}) * ratios[p] for p in powers})
    growth = Mul(
        *(p.base ** (p.exp.diff(m) * exact.tidy(general.diff(r) * r / general)) for p, r in ratios.items())
    )
    rational = exact.tidy(general.xreplace(dict.fromkeys(ratios.values(), S.One)))
    if (
        growth.has(m, ratio, *ratios.values())
        or not rational.is_rational_function(m)
        or term.xreplace({wave: 0}) != 0
    ):
        return series
    rho, phi = exact.tidy(growth), wave.args[0].diff(m)
    psi = wave.args[0].xreplace({m: S.Zero}) - (S.Pi / 2 if isinstance(wave, sympy.sin) else 0)
    poles = _simple_poles(rational, m)
    if poles is None or phi.has(m):
        return series
    norm = 1 - 2 * rho * sympy.cos(phi) + rho**2
    real, imaginary = -sympy.log(norm) / 2, sympy.atan2(rho * sympy.sin(phi), 1 - rho * sympy.cos(phi))
    parts = []
    for k, residue in poles:
        head = Add(*(rho ** (j - k) * sympy.cos(psi + (j - k) * phi) / j for j in range(1, k + 1)))
        parts.append(
            residue
            * ((real * sympy.cos(psi - k * phi) - imaginary * sympy.sin(psi - k * phi)) / rho**k - head)
        )
        rational -= residue / (m + k)
    if (constant := exact.tidy(rational)).has(m):
        return series
    return Add(*parts) + constant * rho * (sympy.cos(psi + phi) - rho * sympy.cos(psi)) / norm


def _simple_poles(rational: Expr, m: Expr) -> Iterable[tuple[int, Expr]] | None:
    """Each k with the residue at m = -k, if all poles are of that form."""
    poles = []
    for factor in Mul.make_args(sympy.denom(rational)):
        if factor.has(m):
            if not ((k := factor - m).is_Integer and k >= 0):
                return None
            poles.append((int(k), exact.tidy(rational * factor).xreplace({m: -k})))
    return poles

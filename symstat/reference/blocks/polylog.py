"""Li_s(exp(mu)) with mu = pi (-d + i t). Option: s >= 2. Operands: d, t. Results: real and imaginary part.

Far from the unit circle it is the defining series. Near it,
Li_s = sum of zeta(s - k) mu^k / k!, with a term in log(-mu) in place of zeta(1).
"""

import math
from collections.abc import Sequence
from functools import lru_cache

from flint import acb, acb_poly, arb, ctx

from symstat.reference.machine import Machine

_FAR = 0.5


def evaluate(machine: Machine, options: Sequence[int], operands: Sequence[int]) -> list[arb] | None:
    s, d, t = options[0], machine.value(operands[0]), machine.value(operands[1])
    if not (d.rad() < 0.01 and t.rad() < 0.01):
        return None
    t -= 2 * (t.mid() / 2 + 0.5).mid().floor()
    mu = acb(-d, t) * arb.pi()
    value = _far(s, mu) if d.mid() > _FAR else _near(s, mu)
    return [value.real, value.imag]


def _terms(s: int, ratio: float) -> int:
    """Enough for terms like ratio^k, and rounded up so that the polynomials are shared."""
    count: float = (ctx.prec + 8) / -math.log2(ratio) + 3 * s
    return 8 * math.ceil(count / 8)


def _spread(radius: arb) -> acb:
    return acb(arb(0, radius.abs_upper()), arb(0, radius.abs_upper()))


def _at(polynomial: acb_poly, point: acb) -> acb:
    return acb(polynomial(point))


def _far(s: int, mu: acb) -> acb:
    z = mu.exp()
    count = _terms(s, max(float(abs(z)), 1e-30))
    # Beyond `count` the terms at least halve.
    tail = 2 * abs(z) ** count * arb(count) ** -s
    return _at(_powers(s, count, ctx.prec), z) + _spread(tail)


def _near(s: int, mu: acb) -> acb:
    if mu.is_zero():
        return acb(arb(s).zeta())
    ratio = abs(mu) / (2 * arb.pi())
    count = _terms(s, max(float(ratio), 1e-3))
    # |zeta(s - k)| <= 4 (k - s)! / (2 pi)^(k - s + 1), and the ratio of terms stays below 3/4.
    tail = 16 * (2 * arb.pi()) ** (s - 1) * ratio.abs_upper() ** count
    regular = _at(_zetas(s, count, ctx.prec), mu) + _spread(tail)
    if mu.contains(0):  # |mu log(-mu)| <= 2 sqrt|mu| for small mu
        return regular + _spread((s + 6) * abs(mu).abs_upper().sqrt())
    harmonic = sum((arb(1) / k for k in range(1, s)), arb(0))
    return regular + mu ** (s - 1) / math.factorial(s - 1) * (harmonic - (-mu).log())


@lru_cache(maxsize=512)
def _powers(s: int, count: int, precision: int) -> acb_poly:
    return acb_poly([0, *(arb(k) ** -s for k in range(1, count))])


@lru_cache(maxsize=512)
def _zetas(s: int, count: int, precision: int) -> acb_poly:
    return acb_poly([0 if s - k == 1 else _zeta(s - k, precision) / arb.fac_ui(k) for k in range(count)])


@lru_cache(maxsize=8192)
def _zeta(n: int, precision: int) -> arb:
    return arb(n).zeta()

"""Polynomials whose coefficients are balls, lowest power first."""

import itertools
from collections.abc import Sequence

from flint import arb

Polynomial = Sequence[arb]
_ZERO = arb(0)


def at(p: Polynomial, x: arb) -> arb:
    total = _ZERO
    for c in reversed(p):
        total = total * x + c
    return total


def derivative(p: Polynomial) -> Polynomial:
    return [n * c for n, c in enumerate(p) if n]


def plus(p: Polynomial, q: Polynomial) -> Polynomial:
    return [a + b for a, b in itertools.zip_longest(p, q, fillvalue=_ZERO)]


def times(p: Polynomial, q: Polynomial) -> Polynomial:
    product = [_ZERO] * (len(p) + len(q) - 1) if p and q else []
    for (i, a), (j, b) in itertools.product(enumerate(p), enumerate(q)):
        product[i + j] += a * b
    return product


def composed(rows: Sequence[Polynomial], inner: Polynomial) -> Polynomial:
    """The sum of rows[n] inner^n."""
    total: Polynomial = []
    for row in reversed(rows):
        total = plus(times(total, inner), row)
    return total


def inner_points(degree: int) -> list[arb]:
    return [arb(2 * k + 1) / (2 * degree + 2) for k in range(degree + 1)]


def through(places: Sequence[arb], values: Sequence[arb]) -> Polynomial:
    """By divided differences."""
    differences = list(values)
    for order in range(1, len(places)):
        for k in reversed(range(order, len(places))):
            differences[k] = (differences[k] - differences[k - 1]) / (places[k] - places[k - order])
    total: Polynomial = []
    for place, difference in zip(reversed(places), reversed(differences), strict=True):
        total = plus(times(total, [-place, arb(1)]), [difference])
    return total


def _sign(value: arb) -> int:
    return int(value > 0) - int(value < 0)


def crossings(p: Polynomial, precision: int, rising: bool) -> list[arb]:
    """The roots between 0 and 1 in order, without their errors. Those of the derivative bracket them."""
    if all(c.contains(0) for c in p[1:]):
        return []
    places = [_ZERO, *crossings(derivative(p), precision, True), arb(1)]
    signs, roots = [_sign(at(p, x)) for x in places], []
    for k, (low, high) in enumerate(itertools.pairwise(places)):
        if k and not signs[k]:
            roots.append(low)
        elif signs[k] * signs[k + 1] < 0 and (rising or signs[k] > 0):
            roots.append(_root(p, low, high, signs[k], precision))
    return roots


def _root(p: Polynomial, low: arb, high: arb, sign_below: int, precision: int) -> arb:
    """Newton's method, kept inside the bracket."""
    slope, x = derivative(p), ((low + high) / 2).mid()
    for _ in range(2 * precision):
        if not (sign := _sign(value := at(p, x))):
            break
        low, high = (x, high) if sign == sign_below else (low, x)
        step = (x - value / at(slope, x)).mid()
        if step == x:
            break
        x = step if low < step < high else ((low + high) / 2).mid()
    return x


def summits(slope: Polynomial, precision: int) -> list[arb]:
    """Balls round the places between 0 and 1 where a function with this slope may stop rising."""
    found = []
    for root in crossings(slope, precision, False):
        reach = arb(2) ** (8 - precision)
        while reach < 1 and not at(slope, root - reach) > 0 > at(slope, root + reach):
            reach *= 16
        found.append(root + arb(0, reach))
    return found

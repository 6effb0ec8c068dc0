"""All roots of a polynomial. Options: the degree, and 1 if it is complex.

Operands: the coefficients, lowest first, and then any imaginary parts. Results: the real and imaginary part of
each root, by rising real and then imaginary part; those of a complex polynomial about by rising size. Each root
lies within degree times its Weierstrass correction of the estimate, provided these discs are apart.
"""

import functools
import itertools
import math
from collections.abc import Sequence

from flint import acb, acb_poly, arb, ctx

from symstat.reference.machine import Machine


def evaluate(machine: Machine, options: Sequence[int], operands: Sequence[int]) -> list[arb] | None:
    parts, count = [machine.value(operand) for operand in operands], options[0] + 1
    coefficients = [acb(*parts[k::count]) for k in range(count)]
    if not all(c.is_finite() for c in coefficients) or coefficients[-1].contains(0):
        return None
    middle = acb_poly([c.mid() for c in coefficients])
    try:
        estimates = [z.mid() for z in middle.roots(maxprec=2 * ctx.prec)]
    except ValueError:
        return None
    for _ in range(ctx.prec.bit_length() + 8):
        steps = _corrections(middle, estimates)
        estimates = [(z - step).mid() for z, step in zip(estimates, steps, strict=True)]
        if all(step.contains(0) for step in steps):
            break
    radii = [(options[0] * abs(step)).abs_upper() for step in _corrections(acb_poly(coefficients), estimates)]
    if not all(radius.is_finite() for radius in radii):
        return None
    roots = [z + acb(arb(0, radius), arb(0, radius)) for z, radius in zip(estimates, radii, strict=True)]
    if any(a.overlaps(b) for a, b in itertools.combinations(roots, 2)):
        return None
    roots.sort(key=(lambda z: abs(z).mid()) if options[1] else functools.cmp_to_key(_order))
    return [part for z in roots for part in (z.real, z.imag)]


def _corrections(polynomial: acb_poly, estimates: list[acb]) -> list[acb]:
    lead = polynomial[polynomial.degree()]
    return [
        polynomial(z) / math.prod((z - other for k, other in enumerate(estimates) if k != i), start=lead)
        for i, z in enumerate(estimates)
    ]


def _order(a: acb, b: acb) -> int:
    return -1 if (a.imag < b.imag if a.real.overlaps(b.real) else a.real < b.real) else 1

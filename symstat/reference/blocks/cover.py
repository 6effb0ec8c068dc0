"""The integral of the positive part of a piecewise polynomial.

Options: the degree, and the number of breaks. Operands: the variable, the function, and the breaks in any order.
"""

import itertools
from collections.abc import Sequence

from flint import arb

from symstat.reference import polynomials as poly
from symstat.reference.machine import Machine


def evaluate(machine: Machine, options: Sequence[int], operands: Sequence[int]) -> list[arb] | None:
    breaks, total = [machine.value(node) for node in operands[2:]], arb(0)
    if not all(value.is_finite() for value in breaks):
        return None
    places = poly.inner_points(options[0])
    for start, end in itertools.pairwise(sorted(breaks, key=arb.mid)):
        if (end - start).contains(0):
            continue
        samples = []
        for place in places:
            machine.set_variable(operands[0], start + (end - start) * place)
            samples.append(machine.value(operands[1]))
        if not all(value.is_finite() for value in samples):
            return None
        total += (end - start) * _positive_part(poly.through(places, samples), machine.attempt.precision)
    return [total]


def _positive_part(p: poly.Polynomial, precision: int) -> arb:
    """From 0 to 1. Between a root and its approximation the polynomial is no larger than at the latter."""
    roots = poly.crossings(p, precision, True)
    primitive = [arb(0), *(c / n for n, c in enumerate(p, 1))]
    areas = (
        poly.at(primitive, b) - poly.at(primitive, a) for a, b in itertools.pairwise([arb(0), *roots, arb(1)])
    )
    slack = sum((abs(poly.at(p, root)) for root in roots), 2 * sum((c.rad() for c in p), arb(0)))
    return sum((area.max(0) for area in areas), arb(0, slack.abs_upper()))

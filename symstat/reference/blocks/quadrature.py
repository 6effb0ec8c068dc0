"""An integral by the tanh-sinh rule. The step is halved until two rules agree, and their
difference is the error: an estimate, and not a proven bound.

Operands: the variable, the integrand, and the two limits.
"""

import math
from collections.abc import Sequence

from flint import arb

from symstat.reference.machine import Machine

_LEAST_LEVEL, _LAST_LEVEL = 4, 11


def evaluate(machine: Machine, options: Sequence[int], operands: Sequence[int]) -> list[arb] | None:
    variable, integrand = operands[:2]
    start, end = map(machine.value, operands[2:])
    if (end - start).is_zero():
        return [arb(0)]
    bits = min(machine.attempt.bits + 8, machine.attempt.precision - 12)
    reach = math.asinh((bits + 12) * math.log(2) / math.pi)
    total = size = estimate = arb(0)
    for level in range(_LAST_LEVEL + 1):
        for k in range(1 if level else 0, int(reach * 2**level) + 1, 2 if level else 1):
            t = arb(k) / 2**level
            share = 1 / (1 + (arb.pi() * t.sinh()).exp())
            weight = arb.pi() * t.cosh() * share * (1 - share) * (end - start)
            for place in (start + share * (end - start), end - share * (end - start))[: 2 if k else 1]:
                machine.set_variable(variable, place)
                term = weight * machine.value(integrand)
                total, size = total + term, size + abs(term)
        if not total.is_finite():
            return None
        change, estimate = abs(total.mid() / 2**level - estimate.mid()), total / 2**level
        allowed = size.abs_upper() / arb(2) ** (level + bits)
        if level >= _LEAST_LEVEL and not change > allowed + estimate.rad():
            break
    return [estimate + arb(0, (change + allowed).abs_upper())]

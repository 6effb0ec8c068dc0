"""The least of the buckling loads in M = 1, 2, 3 and more half-waves.

Operands: variables for M and for a trial load; the first trial load; the greatest M to try; the buckling load for M;
the number of loads for M below the trial; and a count that is 0 only if this and all greater M have none below it.
"""

from collections.abc import Sequence

from flint import arb

from symstat.reference.machine import Machine


def evaluate(machine: Machine, options: Sequence[int], operands: Sequence[int]) -> list[arb] | None:
    waves, trial, guess, most, load, below, bound = operands
    machine.set_variable(waves, arb(1))
    machine.set_variable(trial, machine.value(guess).mid())
    best, last, tried = machine.value(load), float(machine.value(most)), {1}
    # Long strides come first, and spare the short ones each M that only leads down to the least load.
    for stride in (1.25, 1):
        m = 1
        while True:
            m = int(m * stride) + 1
            if m > last or not best.is_finite():
                return None
            machine.set_variable(waves, arb(m))
            machine.set_variable(trial, (best.mid() + 2 * best.rad()).mid())
            if machine.value(bound).is_zero():
                break
            if m not in tried and not machine.value(below).is_zero():
                best = best.min(machine.value(load))
            tried.add(m)
    return [best]

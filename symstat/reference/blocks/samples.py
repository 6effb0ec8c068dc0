"""A function of bound variables at several places.

Options: the numbers of variables and of places.
Operands: the variables, the function, and then each place's values of the variables.
"""

from collections.abc import Sequence

from flint import arb

from symstat.reference.machine import Machine


def evaluate(machine: Machine, options: Sequence[int], operands: Sequence[int]) -> list[arb]:
    count, places = options
    results = []
    for k in range(places):
        for variable, node in zip(operands[:count], operands[(k + 1) * count + 1 :], strict=False):
            machine.set_variable(variable, machine.value(node))
        results.append(machine.value(operands[count]))
    return results

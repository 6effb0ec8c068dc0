"""One row of a table. Operands: the row's number from 1, then the rows. Option: the length of a row."""

from collections.abc import Sequence

from flint import arb

from symstat.reference.machine import Machine


def evaluate(machine: Machine, options: Sequence[int], operands: Sequence[int]) -> list[arb] | None:
    start = 1 + (int(machine.value(operands[0]).unique_fmpz()) - 1) * options[0]
    return [machine.value(operand) for operand in operands[start : start + options[0]]]

"""A sparse linear system, by Gaussian elimination on balls.

Options: size, number of right sides, number of entries, then the row and column of each entry.
Operands: the entries, then the right sides one after another.
"""

from collections.abc import Sequence

from flint import arb

from symstat.reference.machine import Machine


def evaluate(machine: Machine, options: Sequence[int], operands: Sequence[int]) -> list[arb] | None:
    size, sides, entries = options[:3]
    rows: list[dict[int, arb]] = [{} for _ in range(size)]
    for k in range(entries):
        if not (value := machine.value(operands[k])).is_zero():
            rows[options[3 + 2 * k]][options[4 + 2 * k]] = value
    right = [[machine.value(operands[entries + s * size + i]) for s in range(sides)] for i in range(size)]
    solution = solve(rows, right)
    return solution and [solution[i][s] for s in range(sides) for i in range(size)]


def solve(rows: list[dict[int, arb]], right: list[list[arb]]) -> list[list[arb]] | None:
    """Consumes its arguments. Columns go in order, so a banded system costs linear time."""
    weights = [max((abs(v.mid()) for v in row.values()), default=arb(1)) for row in rows]
    holders: list[set[int]] = [set() for _ in rows]
    for i, row in enumerate(rows):
        for j in row:
            holders[j].add(i)
    pivots = []
    for j, candidates in enumerate(holders):
        usable = [i for i in sorted(candidates) if not rows[i][j].contains(0)]
        if not usable:
            return None
        best = max(usable, key=lambda i: (rows[i][j].abs_lower() / weights[i]).mid())
        pivot_row = rows[best]
        pivot = pivot_row.pop(j)
        pivots.append((best, pivot))
        for k in pivot_row:
            holders[k].discard(best)
        for i in candidates - {best}:
            row = rows[i]
            factor = row.pop(j) / pivot
            for k, value in pivot_row.items():
                if k in row:
                    row[k] -= factor * value
                else:
                    row[k] = -factor * value
                    holders[k].add(i)
            right[i] = [a - factor * b for a, b in zip(right[i], right[best], strict=True)]
    solution: list[list[arb]] = [[] for _ in rows]
    for j, (i, pivot) in reversed(list(enumerate(pivots))):
        solution[j] = [
            (value - sum(entry * solution[k][s] for k, entry in rows[i].items())) / pivot
            for s, value in enumerate(right[i])
        ]
    return solution

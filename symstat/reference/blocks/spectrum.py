"""Counts and finds the eigenvalues of Hamiltonian pieces and springs, after Wittrick and Williams (1971).

The number of eigenvalues below a trial value is the number of negative pivots of the exact stiffness
matrix, once each piece is cut so finely that it has none of its own with both ends held. Such a short
element comes from the exponential of the piece's matrix, and doubling rebuilds the piece from it.
Counts in ball arithmetic are certain, so the n-th root is bracketed, and none can be skipped.

A motion is a combination of freedoms. Its options are their count and their numbers, and its operands their factors.
Options: whether to search; the numbers of freedoms, pieces and springs; for each piece its number m of displacements
and the 2m motions of its ends; and each spring's motion. Operands: the variable; the value to count at, or the first
guess; n; for each piece its length, a margin that is positive while the count is finite, H of (u, f)' = H (u, f) with
the deflection first, and its motions; for each spring its stiffness and its motion.
A piece of length zero joins the freedoms at its two ends, which must be single ones.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from flint import arb, arb_mat

from symstat.reference.machine import Machine

_MAX_DOUBLINGS = 400
#: The upper triangle of a symmetric matrix, by rows.
Rows = defaultdict[int, dict[int, arb]]
Motion = list[tuple[int, arb]]


class _Undecided(Exception):
    pass


@dataclass(frozen=True)
class _Count:
    at: arb
    below: float
    #: The logarithm of the size of the determinant.
    size: arb


def evaluate(machine: Machine, options: Sequence[int], operands: Sequence[int]) -> list[arb] | None:
    def count(at: arb) -> _Count:
        machine.set_variable(operands[0], at)
        return _Count(at, *_count(options[1:], [machine.value(operand) for operand in operands[3:]]))

    start, wanted = machine.value(operands[1]), machine.value(operands[2])
    try:
        if not options[0]:
            return [arb(min(count(start).below, 1e9))]
        return (
            [_search(count, start.mid(), round(float(wanted)), machine.attempt.bits)]
            if wanted.is_exact()
            else None
        )
    except _Undecided:
        return None


def _search(count: Callable[[arb], _Count], guess: arb, n: int, bits: int) -> arb:
    ends: dict[bool, _Count] = {}

    def probe(at: arb) -> _Count:
        found = count(at.mid())
        ends[found.below >= n] = found
        return found

    last = before = probe(guess * 0.7390851332)
    for _ in range(_MAX_DOUBLINGS):
        if len(ends) < 2:
            last = probe(last.at / 4 if True in ends else last.at * 4)
    if len(ends) < 2:
        raise _Undecided
    for turn in range(4 * bits + 64):
        low, high = ends[False], ends[True]
        least = high.at * arb(2) ** (-bits - 1)
        if not high.at - low.at > 4 * least:
            break
        at = (low.at + high.at) / 2
        if high.at - low.at < high.at / 1024 and turn % 4 and high.below < math.inf and before is not last:
            # Near a root of multiplicity m, the m-th root of the determinant is straight.
            ratio = ((before.size - last.size) / (high.below - low.below)).exp()
            step = (before.at - last.at) / (
                1 - (ratio if (before.below >= n) == (last.below >= n) else -ratio)
            )
            step = step.mid() if abs(step.mid()) > least else -least if last is high else least
            at = last.at + step if low.at < last.at + step < high.at else at
        try:
            before, last = last, probe(at)
        except _Undecided:
            _close_in(probe, ends, at, least)
            break
    return ends[False].at.union(ends[True].at)


def _close_in(probe: Callable[[arb], _Count], ends: dict[bool, _Count], at: arb, least: arb) -> None:
    """Next to a root the count is undecided: finds the nearest values on both sides where it is not."""
    for side in (-least, least):
        while ends[False].at < at + side < ends[True].at:
            try:
                probe(at + side)
                break
            except _Undecided:
                side *= 256


def _eliminate(rows: Rows, pivots: range) -> tuple[int, arb]:
    negative, product = 0, arb(1)
    for k in pivots:
        row = rows.pop(k, {})
        pivot = row.pop(k, arb(0))
        if pivot.contains(0):
            raise _Undecided
        negative, product = negative + (pivot < 0), product * pivot
        for i, left in row.items():
            factor, other = left / pivot, rows[i]
            for j, right in row.items():
                if j >= i:
                    other[j] = other.get(j, 0) - factor * right
    return negative, abs(product).log()


def _assemble(rows: Rows, stiffness: list[list[arb]], motions: Sequence[Motion]) -> None:
    terms = [(a, i, factor) for a, motion in enumerate(motions) for i, factor in motion]
    for a, i, left in terms:
        for b, j, right in terms:
            if 0 <= i <= j:
                rows[i][j] = rows[i].get(j, 0) + stiffness[a][b] * left * right


def _element(m: int, length: arb, h: Sequence[arb]) -> tuple[int, list[list[arb]]]:
    """How often the piece is halved, and the stiffness of what is left."""
    scale = [length, *[arb(1)] * (m - 1), 1 / length, *[arb(1)] * (m - 1)]

    def norm(row: int, column: int) -> arb:
        places = ((row + i, column + j) for i in range(m) for j in range(m))
        return (
            sum((abs(h[2 * m * i + j]) * scale[j] / scale[i] for i, j in places), arb(0)).abs_upper() * length
        )

    a, b, c = norm(0, 0), norm(0, m), norm(m, 0)
    reach = float((4 * a.max((b * c).nonnegative_part().sqrt()).max(0.125)).log()) / math.log(2)
    if not reach < _MAX_DOUBLINGS:
        raise _Undecided
    depth = max(0, math.ceil(reach + 0.01))
    scale[m:] = [value * arb(2) ** depth / (4 * b.mid()) for value in scale[m:]]
    scale = [value.mid() for value in scale]
    step = length / 2**depth
    t = arb_mat(
        2 * m,
        2 * m,
        [h[2 * m * i + j] * step * scale[j] / scale[i] for i in range(2 * m) for j in range(2 * m)],
    ).exp()

    def part(row: int, column: int) -> arb_mat:
        return arb_mat(m, m, [t[row + i, column + j] for i in range(m) for j in range(m)])

    inverse = part(0, m).inv(nonstop=True)
    blocks = {(0, 0): inverse * part(0, 0), (0, 1): -inverse, (1, 1): part(m, m) * inverse}
    stiffness = [[arb(0)] * (2 * m) for _ in range(2 * m)]
    for i in range(2 * m):
        for j in range(i, 2 * m):
            stiffness[i][j] = stiffness[j][i] = (
                blocks[i // m, j // m][i % m, j % m] * scale[m + i % m] / scale[j % m]
            )
    return depth, stiffness


def _piece(m: int, length: arb, h: Sequence[arb]) -> tuple[int, arb, list[list[arb]]]:
    depth, stiffness = _element(m, length, h)
    below, size, ends = 0, arb(0), range(m, 3 * m)
    for _ in range(depth):
        rows: Rows = defaultdict(dict)
        _assemble(rows, stiffness, [[(k, arb(1))] for k in (*ends[:m], *range(m))])
        _assemble(rows, stiffness, [[(k, arb(1))] for k in (*range(m), *ends[m:])])
        negative, own = _eliminate(rows, range(m))
        below, size = 2 * below + negative, 2 * size + own
        stiffness = [[rows[min(i, j)][max(i, j)] for j in ends] for i in ends]
    return below, size, stiffness


def _numbered(freedoms: int, joined: Iterable[tuple[int, int]]) -> list[int]:
    """New numbers, in which joined freedoms are one. The last entry takes -1 to -1."""
    numbers = [*range(freedoms), -1]
    for pair in joined:
        kept, dropped = sorted(numbers[k] for k in pair)
        if kept != dropped:
            numbers = [kept if n == dropped else n - (n > dropped) for n in numbers]
    return numbers


def _count(options: Sequence[int], values: list[arb]) -> tuple[float, arb]:
    layout, given = iter(options[3:]), iter(values)

    def motion() -> Motion:
        return [(next(layout), next(given)) for _ in range(next(layout))]

    pieces, joined = [], list[tuple[int, int]]()
    for _ in range(options[1]):
        m, length, margin = next(layout), next(given), next(given)
        h, ends = [next(given) for _ in range(4 * m * m)], [motion() for _ in range(2 * m)]
        if length.is_zero():
            single = [end[0][0] if end else -1 for end in ends]
            joined += zip(single[:m], single[m:], strict=True)
        else:
            pieces.append((m, length, margin, h, ends))
    numbers, below, size = _numbered(options[0], joined), 0, arb(0)
    rows: Rows = defaultdict(dict)
    for _ in range(options[2]):
        _assemble(rows, [[next(given)]], [[(numbers[k], factor) for k, factor in motion()]])
    # Pieces that are alike get the very same balls from the machine.
    known: dict[tuple[int, ...], tuple[int, arb, list[list[arb]]]] = {}
    for m, length, margin, h, ends in pieces:
        if margin <= 0:
            return math.inf, size
        if not (margin > 0 and length > 0):
            raise _Undecided
        if (key := tuple(map(id, (length, *h)))) not in known:
            known[key] = _piece(m, length, h)
        inner, own, stiffness = known[key]
        _assemble(rows, stiffness, [[(numbers[k], factor) for k, factor in end] for end in ends])
        below, size = below + inner, size + own
    negative, own = _eliminate(rows, range(max(numbers) + 1))
    return below + negative, size + own

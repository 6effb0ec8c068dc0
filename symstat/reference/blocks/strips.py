"""The least load that buckles a section of strips, by Wittrick and Williams's count as in `spectrum`.

Options: the number M of half-waves, or 0 for any; the numbers of nodes and of plates; whether the plates are
divided; and for each plate its two nodes and its divisions. A node has ux, uy, uz and a rotation.
Operands: variables for the load, for M and for a strip's number from 0; a first guess; the greatest M to try; and for
each plate its cosine and sine, then H of (u, f)' = H (u, f) on a unit length for (U, V) and for (W, rotation) under
its greatest compression, and then, if it is divided, the two stiffnesses of one strip.
"""

import itertools
from collections import defaultdict
from collections.abc import Sequence

from flint import arb

from symstat.reference.blocks.spectrum import Rows, _assemble, _Count, _eliminate, _piece, _search, _Undecided
from symstat.reference.machine import Machine

_ROUGH_BITS = 8
Part = tuple[int, arb, list[list[arb]]]


def evaluate(machine: Machine, options: Sequence[int], operands: Sequence[int]) -> list[arb] | None:
    section, waves, bits = _Section(machine, options, operands), options[0], machine.attempt.bits
    machine.set_variable(operands[1], arb(waves or 1))
    try:
        first = _search(section.count, machine.value(operands[3]).mid(), 1, bits if waves else _ROUGH_BITS)
        # The rough sweep spares the fine one every M that only leads down to the least load.
        return [first if waves else section.sweep(_above(section.sweep(first, _ROUGH_BITS)), bits)]
    except _Undecided:
        return None


def _above(ball: arb) -> arb:
    return (ball.mid() + 2 * ball.rad()).mid()


class _Section:
    def __init__(self, machine: Machine, options: Sequence[int], operands: Sequence[int]) -> None:
        self.machine, self.nodes = machine, options[1]
        self.load, self.waves, self.strip, _, self.most = operands[:5]
        size = 34 + 32 * options[3]
        self.plates = [(options[4 + 3 * i :][:3], operands[5 + size * i :][:size]) for i in range(options[2])]

    def _exact(self, own: Sequence[int], bends: int) -> Part:
        return _piece(2, arb(1), [self.machine.value(node) for node in own[2 + 16 * bends :][:16]])

    def _divided(self, own: Sequence[int], bends: int, divisions: int) -> Part:
        """With its inner nodes eliminated."""
        rows: Rows = defaultdict(dict)
        nodes, entries = [divisions - 1, *range(divisions - 1), divisions], own[34 + 16 * bends :]
        for k, pair in enumerate(itertools.pairwise(nodes)):
            self.machine.set_variable(self.strip, arb(k))
            strip = [[self.machine.value(entries[4 * i + j]) for j in range(4)] for i in range(4)]
            _assemble(rows, strip, [2 * node + i for node in pair for i in (0, 1)])
        below, size = _eliminate(rows, range(2 * divisions - 2))
        ends = range(2 * divisions - 2, 2 * divisions + 2)
        return below, size, [[rows[min(i, j)][max(i, j)] for j in ends] for i in ends]

    def count(self, at: arb) -> _Count:
        self.machine.set_variable(self.load, at)
        rows: Rows = defaultdict(dict)
        below, size = 0, arb(0)
        for ((*nodes, divisions), own), bends in itertools.product(self.plates, (0, 1)):
            inner, part, local = (
                self._divided(own, bends, divisions) if divisions else self._exact(own, bends)
            )
            below, size = below + inner, size + part
            cosine, sine = map(self.machine.value, own[:2])
            # A node's freedom, the plate's freedom that it moves, and by how much.
            shares = (
                [(1, 0, -sine), (2, 0, cosine), (3, 1, 1)]
                if bends
                else [(0, 0, 1), (1, 1, cosine), (2, 1, sine)]
            )
            moved = [
                (4 * node + j, 2 * end + i, c)
                for end, node in enumerate(nodes)
                for j, i, c in shares
                if not arb(c).is_zero()
            ]
            turned = [[p * q * local[i][j] for _, j, q in moved] for _, i, p in moved]
            _assemble(rows, turned, [freedom for freedom, _, _ in moved])
        negative, part = _eliminate(rows, range(4 * self.nodes))
        return _Count(at, below + negative, size + part)

    def _stands(self, at: arb) -> bool:
        try:
            return self.count(at).below == 0
        except _Undecided:
            return False

    def _stand_alone(self, at: arb) -> bool:
        """Whether each plate does with free edges. It then does so in all shorter waves too."""
        self.machine.set_variable(self.load, at)
        for (_, own), bends in itertools.product(self.plates, (1, 0)):
            rows: Rows = defaultdict(dict)
            try:
                inner, _, stiffness = self._exact(own, bends)
                _assemble(rows, stiffness, range(4))
                if inner or _eliminate(rows, range(4))[0]:
                    return False
            except _Undecided:
                return False
        return True

    def sweep(self, best: arb, bits: int) -> arb:
        """The least load over all M, where it is below `best`."""
        for waves in range(1, int(float(self.machine.value(self.most))) + 1):
            self.machine.set_variable(self.waves, arb(waves))
            if self._stand_alone(top := _above(best)):
                return best
            if not self._stands(top):
                best = best.min(_search(self.count, top, 1, bits))
        raise _Undecided

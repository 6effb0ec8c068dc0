"""Gaps g and forces f = f0 + K g with f >= 0, g >= 0 and f g = 0, for a symmetric, positive semidefinite K.

Principal pivoting opens the gap of a negative force until that force vanishes, and closes any gap that reaches zero
on the way. The energy falls with every opening, so there is no cycle. A gap that can grow for ever shows that there
is no solution. A number whose narrow ball holds zero counts as zero, as in a Gap.

Options and operands are first those of `linear`, with a right side for the loads and one for a unit of each gap.
The first unknowns give the forces. Further operands: the factor on each of these, and a typical flexibility.
Results: g; f; a direction in which the gaps have free play, arbitrary but for lying in no special place; whether
there is a solution; and whether there is play.
"""

from collections.abc import Collection, Sequence

from flint import arb, arb_mat

from symstat.reference.machine import Machine


class _Undecided(Exception):
    pass


class _Tableau:
    """Row i gives f_i, or g_i if that is open, in terms of the other members of the pairs; then comes the constant."""

    def __init__(self, matrix: arb_mat, precision: int) -> None:
        self.t, self.n, self.open = matrix, matrix.nrows(), set[int]()
        self._narrow = arb(2) ** -(precision // 2)

    def sign(self, i: int, j: int) -> int:
        value = self.t[i, j]
        if value.contains(0) and not value.rad() < self._narrow:
            raise _Undecided
        return int(value > 0) - int(value < 0)

    def pivot(self, k: int) -> None:
        inverse = 1 / self.t[k, k]
        row = [self.t[k, j] * inverse for j in range(self.n + 1)]
        column = [self.t[i, k] for i in range(self.n)]
        self.t -= arb_mat(self.n, 1, column) * arb_mat(1, self.n + 1, row)
        for j, value in enumerate(row):
            self.t[k, j] = -value
        for i, value in enumerate(column):
            self.t[i, k] = value * inverse
        self.t[k, k] = inverse
        self.open ^= {k}

    def settle(self, bounded: Collection[int]) -> int | None:
        """Meets the conditions of some elements. Returns a gap that can grow for ever instead, if there is one."""
        n = self.n
        for _ in range(50 * n + 50):
            negative = [i for i in bounded if i not in self.open and self.sign(i, n) < 0]
            if not negative:
                return None
            j = min(negative, key=lambda i: self.t[i, n].mid())
            while j not in self.open:
                limits = [j] if self.sign(j, j) > 0 else []
                limits += [i for i in bounded if i in self.open and self.sign(i, j) < 0]
                if not limits:
                    return j
                self.pivot(min(limits, key=lambda i: (-self.t[i, n] / self.t[i, j]).mid()))
        raise _Undecided

    def play(self) -> list[arb]:
        """Elements with neither force nor gap may open, as far as that strains nothing."""
        n, loose = self.n, set[int]()
        touching = [i for i in range(n) if not self.sign(i, n)]
        while True:
            for i in touching:
                if i in self.open:
                    self.pivot(i)
            for i in sorted(loose):
                if self.sign(i, i) > 0:
                    self.pivot(i)
            rest = [i for i in touching if i not in loose]
            weights = {k: 1 / (arb(k) + 1.2345678901) for k in loose - self.open}
            moving = [
                sum((self.t[i, k] * w for k, w in weights.items() if self.sign(i, k)), arb(0))
                if i in self.open
                else weights.get(i, arb(0))
                for i in range(n)
            ]
            # Pushed apart by unit forces, they give way for ever only where they are free.
            for i in rest:
                self.t[i, n] = -1
            if (j := self.settle(rest)) is None:
                return moving
            loose |= {j, *(i for i in rest if i in self.open and self.sign(i, j) > 0)}


def evaluate(machine: Machine, options: Sequence[int], operands: Sequence[int]) -> list[arb] | None:
    size, sides, entries = options[:3]
    values, n = [machine.value(node) for node in operands], sides - 1
    matrix, right = arb_mat(size, size), values[entries : entries + size * sides]
    for k in range(entries):
        matrix[options[3 + 2 * k], options[4 + 2 * k]] = values[k]
    solved = matrix.solve(arb_mat(sides, size, right).transpose(), nonstop=True)
    *factors, softness = values[-n - 1 :]
    rows = [[solved[i, j] * factor for j in range(sides)] for i, factor in enumerate(factors)]
    if not all(value.is_finite() for row in rows for value in row):
        return None
    forces = [row[0] for row in rows]
    sizes = max(f.abs_lower() for f in forces), max(f.abs_upper() for f in right[:size]), arb(1)
    unit = next(value for value in sizes if value > 0)
    softness = softness.mid()
    scaled = arb_mat([[*(k * softness for k in row[1:]), row[0] / unit] for row in rows])
    tableau, zeros = _Tableau(scaled, machine.attempt.precision), [arb(0)] * n
    try:
        if tableau.settle(range(n)) is not None:
            return [*zeros, *forces, *zeros, arb(0), arb(0)]
        found = [tableau.t[i, n] * unit for i in range(n)]
        gaps = [v * softness if i in tableau.open else arb(0) for i, v in enumerate(found)]
        forces = [arb(0) if i in tableau.open else v for i, v in enumerate(found)]
        play = [v * unit * softness for v in tableau.play()]
    except _Undecided:
        return None
    return [*gaps, *forces, *play, arb(1), arb(int(not all(v.is_zero() for v in play)))]

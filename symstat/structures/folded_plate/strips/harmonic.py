"""One harmonic of a section, for a wave number that may be complex and loads whose sine coefficient is 1."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import sympy
from sympy import Abs, Add, Expr, Matrix, S, Symbol

from symstat.calculus.series.profiles import Profile
from symstat.calculus.series.slow_sums import exp
from symstat.formula.nodes import Gap
from symstat.structures.folded_plate.midline import Vector, dot, left_of
from symstat.structures.folded_plate.strips import theory
from symstat.structures.folded_plate.strips.section import Section
from symstat.structures.folded_plate.strips.theory import MIRROR

s = Symbol("s")
#: Wraps a wave that has run a distance, so that it can be left out once it has faded.
Fade = Callable[[Expr, Expr], Expr]
_MIRROR_STATE = sympy.diag(MIRROR, -MIRROR)
_FREEDOMS = ("u", "v", "w", "r")


@dataclass
class Loading:
    """The loads that share a profile along the span."""

    profile: Profile
    #: Forces on nodes, and forces per area on plates.
    forces: dict[int, Matrix]
    pressures: dict[int, Matrix]

    def on_plate(self, section: Section, i: int, bends: bool) -> Expr:
        pressure, e = self.pressures.get(i, (0, 0)), section.e[i]
        return dot(pressure, left_of(e) if bends else e)

    def on_node(self, section: Section, j: int) -> Vector:
        """In the node's axes. With hinged joints, a load across a plate passes in halves to its nodes."""
        force = Matrix(self.forces.get(j, (0, 0)))
        for i in section.meeting[j] if section.hinged else ():
            force += self.on_plate(section, i, True) * section.h[i] / 2 * Matrix(left_of(section.e[i]))
        across = dot(force, left_of(section.axis(j)))
        size = Add(*(Abs(part, evaluate=False) for part in (*force, *self._halves(section, j))))
        return dot(force, section.axis(j)), Gap(across, 0, size) if j in section.loose else across

    def _halves(self, section: Section, j: int) -> list[Expr]:
        return [part * section.h[i] for i in section.meeting[j] for part in self.pressures.get(i, ())]


class Strip:
    """One action of a plate: two waves from each edge."""

    def __init__(self, section: Section, i: int, bends: bool, a: Expr, fade: Fade) -> None:
        self._sheet, self._label = section.work.sheet, f"{'b' if bends else 'm'}{i + 1}"
        let, own, width = self._sheet.let, theory.action(bends), section.h[i]
        self.H, self.near, self.growth, particular = (
            m.xreplace({theory.NU: section.nu, theory.LOAD: 0}).applyfunc(lambda v: let("c", v))
            for m in (own.H, own.near, own.growth, own.particular)
        )
        self.modulus = let(f"k_{self._label}", section.stiffness[i][bends] * a ** (3 if bends else 1))
        self.particular = particular * let(f"p_{self._label}", 1 / (a * self.modulus))
        beta = let(f"beta{i + 1}", a * width)
        decay = let(f"e{i + 1}", fade(width, exp(-beta)))
        # What the waves from the far edge bring to the near one.
        crossed = self.named("X", _MIRROR_STATE * (self.near + self.growth * beta) * decay)
        self._reach = crossed[:2, :]
        echo = self.named("Y", sympy.eye(2) - self._reach**2)
        scale = let(f"d_{self._label}", 1 / (echo[0, 0] * echo[1, 1] - echo[0, 1] * echo[1, 0]))
        self._echo = self.named("R", Matrix([[echo[1, 1], -echo[0, 1]], [-echo[1, 0], echo[0, 0]]]) * scale)
        # The forces at an edge, from its own displacements and from the mirror image of the far edge's.
        own_edge, far_edge = (
            self.named("k", self.named("Z", second * self._reach - first) * self._echo * self.modulus)
            for first, second in itertools.permutations((self.near[2:, :], crossed[2:, :]))
        )
        self.stiffness = [[own_edge, far_edge * MIRROR], [MIRROR * far_edge, MIRROR * own_edge * MIRROR]]
        held = (
            -(own_edge + far_edge * MIRROR) * self.particular[:2, :] - self.modulus * self.particular[2:, :]
        )
        mirrored = MIRROR * self.named("F", held)
        #: The forces that hold both edges under a unit load. A mirror turns a load along V round.
        self.held = [MIRROR * mirrored, mirrored if bends else -mirrored]

    def named(self, letter: str, matrix: Matrix) -> Matrix:
        return matrix.applyfunc(lambda v: self._sheet.let(f"{letter}_{self._label}", v))

    def amplitudes(self, moved: Sequence[Matrix], load: Expr) -> list[Matrix]:
        """Of the waves from each edge."""
        start, end = (self.named("u", u - load * self.particular[:2, :]) for u in moved)
        return [
            self.named("A", self._echo * self.named("v", own - self._reach * far))
            for own, far in itertools.permutations((start, MIRROR * end))
        ]


class Harmonic:
    def __init__(
        self, section: Section, loadings: Sequence[Loading], a: Expr, fade: Fade = lambda distance, wave: wave
    ) -> None:
        self.section, self.loadings, self.a, self._fade = section, loadings, a, fade
        actions = (False,) if section.hinged else (False, True)
        self.strips = {(i, b): Strip(section, i, b, a, fade) for i in range(section.n) for b in actions}
        self._places = {
            key: place
            for place, key in enumerate(
                (j, k)
                for j in section.order
                for k in range(2 if j in section.loose else 3 if section.hinged else 4)
            )
        }
        self._solved = self._solve()
        self._amplitudes = cache(self._of_waves)

    def _turn(self, i: int, bends: bool, j: int) -> Matrix:
        """From a node's freedoms to the displacements of a plate's edge."""
        c, sine = self.section.turn(i, j)
        return Matrix([[0, -sine, c, 0], [0, 0, 0, 1]] if bends else [[1, 0, 0, 0], [0, c, sine, 0]])

    def _solve(self) -> list[list[Symbol]]:
        section, places = self.section, self._places
        rows = [defaultdict[int, Expr](lambda: S.Zero) for _ in places]
        right = [
            {
                (j, k): f
                for j in section.order
                for k, f in enumerate((S.Zero, *load.on_node(section, j), S.Zero))
            }
            for load in self.loadings
        ]
        for (i, bends), strip in self.strips.items():
            ends = [(end, j, self._turn(i, bends, j)) for end, j in enumerate(section.ends[i])]
            for (p, j, first), (q, other, second) in itertools.product(ends, ends):
                for (k, m), entry in (first.T * strip.stiffness[p][q] * second).todok().items():
                    if (j, k) in places and (other, m) in places:
                        rows[places[j, k]][places[other, m]] += entry
            for (p, j, turn), (load, side) in itertools.product(ends, zip(self.loadings, right, strict=True)):
                for k, force in enumerate(turn.T * strip.held[p]):
                    side[j, k] -= load.on_plate(section, i, bends) * force
        names = [f"{_FREEDOMS[k]}_{j + 1}" for j, k in places]
        return section.work.sheet.solve(rows, [[side[key] for key in places] for side in right], names)

    def _of_node(self, loading: int, j: int) -> Matrix:
        return Matrix(
            [self._solved[loading][self._places[j, k]] if (j, k) in self._places else 0 for k in range(4)]
        )

    def moved(self, loading: int, j: int) -> list[Expr]:
        """ux, uy, uz and the rotation over a."""
        (along, first, second, rotation), e = self._of_node(loading, j), self.section.axis(j)
        return [along, *(first * p + second * q for p, q in zip(e, left_of(e), strict=True)), rotation]

    def _of_waves(self, loading: int, i: int, bends: bool) -> list[Matrix]:
        moved = [self._turn(i, bends, j) * self._of_node(loading, j) for j in self.section.ends[i]]
        return self.strips[i, bends].amplitudes(
            moved, self.loadings[loading].on_plate(self.section, i, bends)
        )

    def distances(self, i: int, at: Expr) -> list[Expr]:
        width = self.section.h[i]
        return [S.Zero if at == 0 else Gap(at, 0, width), -Gap(at, width, width)]

    def coefficients(self, loading: int, i: int, bends: bool, row: Matrix) -> list[Expr]:
        """Of a combination of an action's states: its particular part, and A and B of the wave from each edge."""
        strip, let, found = self.strips[i, bends], self.section.work.sheet.let, []
        for own, amplitude in zip(
            (row, row * _MIRROR_STATE), self._amplitudes(loading, i, bends), strict=True
        ):
            found.append(let("A", (strip.named("c", own * strip.near) * amplitude)[0]))
            found.append(let("B", (strip.named("c", own * strip.growth) * amplitude)[0] * self.a))
        load = self.loadings[loading].on_plate(self.section, i, bends)
        return [let("P", load * (row * strip.particular)[0]), *found]

    def state(self, loading: int, i: int, bends: bool, row: Matrix, at: Expr) -> tuple[Expr, Expr]:
        """The same combination at a place: its particular part, and its waves."""
        level, *factors = self.coefficients(loading, i, bends, row)
        waves = (
            self._fade(d, (first + second * d) * exp(-self.a * d))
            for first, second, d in zip(factors[::2], factors[1::2], self.distances(i, at), strict=True)
        )
        return level, Add(*waves)

    def field(self, loading: int, i: int, name: str, at: Expr) -> tuple[Expr, Expr]:
        """Likewise. "force" is the integral of sigma over the width, which the shears at the edges balance."""
        if name == "force":
            start, end = (self.field(loading, i, "tau", edge)[1] for edge in (S.Zero, self.section.h[i]))
            return (start - end) / self.a, S.Zero
        return self.state(loading, i, *self.combination(i, name), at)

    def combination(self, i: int, name: str) -> tuple[bool, Matrix]:
        """Whether a quantity of a plate comes from its bending, and its factor on each state."""
        section, unit, strip = self.section, sympy.eye(4), self.strips[i, bends := name in ("w", "m")]
        return bends, {
            "sigma": (section.nu * strip.H[1, :] - unit[0, :]) * strip.modulus / section.t[i],
            "tau": unit[2, :] * strip.modulus / section.t[i],
            "w": unit[0, :],
            "m": unit[3, :] * strip.modulus / self.a,
        }[name]

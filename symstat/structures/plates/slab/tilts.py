"""Columns that bend: the work of any load on the primary plate's response to a moment that is spread over a capital.

The harmonics run along the moment's lever, so none of them is constant. Their terms fall only as the sixth power of
the wave number. A smooth window ends the sum: it silences the terms that oscillate, and extrapolates the others.
"""

from collections.abc import Sequence
from functools import cache

import sympy
from sympy import Add, Expr, Rational, S

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.exppoly import ExpPoly
from symstat.calculus.series.slow_sums import exp, least
from symstat.formula.nodes import Series, switched
from symstat.structures.plates.common.rectangle import Product
from symstat.structures.plates.levy.levy import strip_operator
from symstat.structures.plates.slab.columns import Column, limits, profiles
from symstat.structures.plates.slab.families import edge_wave
from symstat.structures.plates.slab.layout import Slab
from symstat.structures.plates.slab.shapes import Harmonics, Part, Shape

#: So many half-waves fit into the capital's shorter side, or into its distance from the load if that is larger.
_HALF_WAVES, _MOST_TERMS = 96, 50_000
#: The window is exp(-v) times a polynomial in v = _DEPTH (n/N)^_ORDER. It removes these powers of 1/N from the error.
_DEPTH, _ORDER, _POWERS = 48, 8, (5, 6, 7)


@cache
def _window() -> list[Expr]:
    """The polynomial. Its term v^k adds to the error in N^-p as the rising factorial of -p/_ORDER."""
    rows = [{k: sympy.rf(-Rational(p, _ORDER), k + 1) for k in range(len(_POWERS))} for p in _POWERS]
    solved = exact.solve(rows, [[-S.One] * len(_POWERS)])
    assert solved is not None
    return [S.One, *solved[0]]


class Tilts:
    def __init__(self, slab: Slab) -> None:
        self.slab, self.sheet = slab, slab.work.sheet
        #: Made smaller, it gives a coarser result to compare with.
        self.half_waves = self.sheet.name("half_waves", S(_HALF_WAVES))
        self._harmonics = [
            Harmonics(slab.work, slab.lengths[axis], [e.is_mirror for e in slab.edges[1 - axis]], *names)
            for axis, names in enumerate((("m", "alpha"), ("n", "beta")))
        ]
        self._across = cache(self._response)

    def _response(self, tilt: Column, axis: int) -> Shape:
        """Across the plate, under one harmonic of unit pressure on the capital's width."""
        slab, alpha, length = self.slab, self._harmonics[axis].alpha, self.slab.lengths[1 - axis]
        level, parts = self.sheet.let("level", 1 / (slab.D * alpha**4)), []
        for sign, at in zip((1, -1), limits(profiles(tilt.force[0])[1 - axis]), strict=True):
            # The pressure's own deflection jumps at each side, and two waves take that away.
            before, after = strip_operator(slab.plate, alpha).response([-S(sign), S.Zero, S.Zero, S.Zero], at)
            parts += [
                Part(before.mapped(exact.tidy) * level, "before", at),
                Part(after.mapped(exact.tidy) * level, "after", at),
            ]
            parts.append(Part(ExpPoly.polynomial([sign * level]), "after", at))
        free = [edge_wave(alpha, end, length, unit) for end in (0, 1) for unit in ((1, 0), (0, 1))]
        conditions = [(edge, order + edge.is_mirror) for edge in slab.edges[axis] for order in (0, 2)]

        def states(own: Sequence[Part]) -> list[Expr]:
            shape = Shape(slab.work, length, own)
            return [shape.at(edge.at, [S.Zero] * n + [alpha**-n], S(edge.end)) for edge, n in conditions]

        rows = [dict(enumerate(row)) for row in zip(*(states([Part(f)]) for f in free), strict=True)]
        names = [f"{letter}_{tilt.label}" for letter in ("A0", "B0", "A1", "B1")]
        (amplitudes,) = self.sheet.solve(rows, [[-state for state in states(parts)]], names)
        return Shape(
            slab.work, length, [*parts, *(Part(f * c) for f, c in zip(free, amplitudes, strict=True))]
        )

    def _count(self, patch: Product, load: Product, axis: int) -> Expr:
        pairs = [
            (limits(own), limits(other)) for own, other in zip(profiles(patch), profiles(load), strict=True)
        ]
        side = least(own[1] - own[0] for own, _ in pairs)
        gaps = (gap for own, other in pairs for gap in (other[0] - own[1], own[0] - other[1]))
        reach = self.sheet.let("reach", -least([-side, *(-gap for gap in gaps)]))
        return self.sheet.let(
            "N", self.half_waves * least([self.slab.lengths[axis] / reach, S(_MOST_TERMS) / _HALF_WAVES])
        )

    def work(self, tilt: Column, loads: Sequence[Product]) -> Expr:
        """Of the loads on a unit moment's deflection; by Betti's theorem, the tilt that they cause."""
        axis, patch, let, terms = tilt.lever, tilt.force[0], self.sheet.let, []
        assert axis is not None
        harmonics = self._harmonics[axis]
        own = let("c", 2 * patch.factor * harmonics.against(profiles(patch)[axis]) / harmonics.length)
        for load in loads:
            along, count = profiles(load), self._count(patch, load, axis)
            v = let("v", _DEPTH * (harmonics.alpha * harmonics.length / (S.Pi * count)) ** _ORDER)
            window = let("window", exp(-v) * Add(*(c * v**k for k, c in enumerate(_window()))))
            term = (
                window
                * own
                * let("c", harmonics.against(along[axis]))
                * let("s", self._across(tilt, axis).against(along[1 - axis]))
            )
            terms.append(switched(load.factor, Series(term, harmonics.index, count)))
        return let(f"tilt_{tilt.label}", Add(*terms))

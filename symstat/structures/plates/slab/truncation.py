"""The infinite system as a node of the formula, and the fields of its series."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache

import sympy
from sympy import Add, Expr, Rational, S

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.exppoly import ExpPoly
from symstat.calculus.series.slow_sums import least
from symstat.formula.model import Block, Line
from symstat.formula.nodes import Gap, If, IsZero, Needs, RoughlyAbove, Series, when
from symstat.structures.common.outline import explained, in_words, rounded, row
from symstat.structures.plates.common.rectangle import transposed_name
from symstat.structures.plates.slab import extrapolation
from symstat.structures.plates.slab.columns import Column, Place
from symstat.structures.plates.slab.corners import Corners
from symstat.structures.plates.slab.families import Family
from symstat.structures.plates.slab.layout import Rail
from symstat.structures.plates.slab.system import System

#: The result, and two differences from coarser results.
SETS = 3
#: The elimination may take so many multiplications, the tables so many harmonics, and a short side needs so many.
_WORK, _HARMONICS, _LEAST_HARMONICS = 2 * 10**9, 2000, 96
_MOST_HARMONICS, _MOST_ELONGATION = 512, 200
#: A wave that has fallen by exp(-this) is left out.
_FADED = 52
_LISTED = 5


class Truncation:
    def __init__(self, system: System, corners: Corners) -> None:
        self.system, self.slab, self.sheet = system, system.slab, system.work.sheet
        #: The highest wave number.
        self.cutoff = self.sheet.name("cutoff", self._affordable())
        self.weights = extrapolation.weights(self.sheet, corners.factors())
        operands = [
            self.cutoff,
            *(w for own in self._weight_sets() for w in own),
            *self._tables(),
            *self._singles(),
        ]
        sizes, count = [len(group) for group in system.families], len(system.singles)
        options = (0, *sizes, count, len(self._weight_sets()[0]), SETS)
        indices = tuple(h.index for h in system.harmonics)
        block = Block("coupled", options, tuple(operands), 3 + SETS * count, indices)
        labels = [
            f"F_{single.label}" if isinstance(single, Column) else single.name for single in system.singles
        ]
        handle, *results = self.sheet.outputs(block, ["solution", "N_x", "N_y", *labels * SETS])
        self.counts = results[:2]
        #: For each set, the single unknowns, and each family's coefficient as a function of its index.
        self.singles = [results[2 + k * count :][:count] for k in range(SETS)]
        self.coefficients: list[dict[Family, Expr]] = [{} for _ in range(SETS)]
        for axis, group in enumerate(system.families):
            lookup = Block("coupled", (1, axis, len(group), SETS), (handle, indices[axis]), SETS * len(group))
            found = iter(self.sheet.outputs(lookup, [f"{f.name}_{indices[axis].name}" for f in group] * SETS))
            for coefficients in self.coefficients:
                coefficients.update(zip(group, found, strict=False))
        self._wave, self._named_wave = cache(self._amplitudes), cache(self._explained_wave)

    def _affordable(self) -> Expr:
        let, (a, b), sizes = self.sheet.let, self.slab.lengths, map(len, self.system.families)
        message = f"a slab more than {_MOST_ELONGATION} times as long as it is wide is unsupported"
        for first, second in ((a, b), (b, a)):
            self.system.work.require(_MOST_ELONGATION * first - second, ">=", message)
        loads = [size * length for size, length in zip(sizes, (a, b), strict=True)]
        short = let("short", least([a, b]))
        spanned = Add(*(length for load, length in zip(loads, (a, b), strict=True) if load))
        density = let("density", least([_HARMONICS / spanned, _MOST_HARMONICS / short]))
        if all(load != 0 for load in loads):
            few = let("few", least(loads))
            cube = _WORK / (few**2 * (Add(*loads) - 2 * few / 3))
            density = let("density", least([density, sympy.exp(let("log_density", sympy.log(cube) / 3))]))
        # Off the wave numbers themselves, so that rounding does not decide how many harmonics there are.
        return -least([-density, -_LEAST_HARMONICS / short]) * Rational(22, 7)

    def _weight_sets(self) -> list[list[Expr]]:
        """The three results span a factor of 4 at least."""
        step = 1 if len(self.weights) > 2 else 2
        sets = [
            [*[S.Zero] * (k * step), *self.weights, *[S.Zero] * ((SETS - 1 - k) * step)] for k in range(SETS)
        ]
        return [
            sets[0],
            *([p - q for p, q in zip(sets[k], sets[k + 1], strict=True)] for k in range(SETS - 1)),
        ]

    def _tables(self) -> list[Expr]:
        system, entries = self.system, []
        for axis, group in enumerate(system.families):
            entries.append(system.harmonics[axis].alpha)
            entries += [system.parallel(p, q) for p in group for q in group]
            entries += map(system.load_term, group)
            entries += map(system.trace, system.families[1 - axis])
            for as_source in (True, False):
                entries += [
                    system.with_series(f, single, as_source) for f in group for single in system.singles
                ]
        pairs = ((p, q) for p in system.families[0] for q in system.families[1])
        return entries + [c for pair in pairs for c in system.crossing_coefficients(*pair)]

    def _singles(self) -> list[Expr]:
        system, singles = self.system, self.system.singles
        matrix = [
            system.between(p, q) + (system.compliance(p) if p is q else 0) for p in singles for q in singles
        ]
        return [*matrix, *system.single_loads, *map(system.natural_size, singles)]

    def table(self, axis: int, entries: Mapping[Expr | str, Callable[[int], Expr]]) -> list[Line]:
        """For people: values of the first harmonics along an axis. Each is given for the result and its differences."""
        work, index, lines = self.system.work, self.system.harmonics[axis].index, []

        def there(value: Expr, n: int) -> Expr:
            """The system binds the index too, so it cannot be replaced."""
            return Series(when(IsZero(index - n), value), index, n)

        for n in range(1, _LISTED + 1):
            numbers = [
                rounded(work, there(of(0), n), there(spread([of(1), of(2)]), n)) for of in entries.values()
            ]
            lines += row(f"{index.name} = {n} at the defaults", list(entries), numbers)
        return lines

    def _explained_wave(self, rail: Rail) -> ExpPoly:
        words = (
            f"the factors of the wave from {rail.label}, which the conditions of all lines and columns fix"
        )
        names = explained(
            self.system.work, [f"{c}_{rail.label}" for c in "AB"], lambda *own: [in_words(own, words)]
        )
        return ExpPoly.polynomial(names, S.Zero, -self.system.harmonics[rail.axis].alpha)

    def _amplitudes(self, rail: Rail, k: int) -> ExpPoly:
        """The wave that runs out from a line, as a function of the distance."""
        system, coefficients = self.system, self.coefficients[k]
        group, alpha = system.families[rail.axis], system.harmonics[rail.axis].alpha
        first = second = S.Zero
        for family in group:
            shape, amplitudes = system.responses[family]
            if rail.end is not None:
                first += coefficients[family] * amplitudes[2 * rail.end]
                second += coefficients[family] * amplitudes[2 * rail.end + 1] * alpha
            if family.rail is rail and family.kind == "force":
                ((_, own),) = shape.parts[-1].value
                first, second = (
                    first + coefficients[family] * own[0].re,
                    second + coefficients[family] * own[1].re,
                )
        named = [
            self.sheet.let(f"{letter}_{rail.label}", v)
            for letter, v in zip("AB", (first, second), strict=True)
        ]
        return ExpPoly.polynomial(named, S.Zero, -alpha)

    def series(self, name: str, at: Place, k: int = 0, shown: bool = False) -> list[Expr]:
        """One for each line from which waves run out."""
        system, found = self.system, []
        for rail in self.slab.rails:
            group = system.families[rail.axis]
            if group and (rail.end is not None or any(family.rail is rail for family in group)):
                found.append(self._from_line(rail, name, at, k, shown))
        return found

    def _from_line(self, rail: Rail, name: str, at: Place, k: int, shown: bool) -> Expr:
        axis, work = rail.axis, self.system.work
        harmonics, width = self.system.harmonics[axis], self.slab.lengths[1 - axis]
        derivatives = self.slab.plate.rigidity.derivatives(transposed_name(name) if axis else name)
        along, across = (min(orders) % 2 for orders in zip(*derivatives, strict=True))
        operator = [S.Zero] * 4
        for (i, j), c in derivatives.items():
            operator[j] += c * (-(harmonics.alpha**2)) ** (i // 2)
        beyond = work.beyond(at[1 - axis], rail.at, S.Zero, width) if rail.end is None else S(1 - rail.end)
        gap = Gap(at[1 - axis], rail.at, width)
        distance = If(beyond, gap, -gap)
        ((_, wave),) = (self._named_wave(rail) if shown else self._wave(rail, k)).under(operator) or [
            (None, [])
        ]
        polynomial = Add(
            *(
                (exact.tidy(c.re) if shown else self.sheet.let("C", c.re)) * distance**n
                for n, c in enumerate(wave)
            )
        )
        term = (
            polynomial
            * sympy.exp(-harmonics.alpha * distance, evaluate=False)
            * harmonics.at(at[axis], along)
        )
        count, reach = self.counts[axis], _FADED * harmonics.length / S.Pi
        enough = If(RoughlyAbove((count - 2) * distance - reach), reach / distance + 2, count)
        return (If(beyond, 1, -1) if across else 1) * Series(term, harmonics.index, Needs(enough, count))


def spread(differences: Sequence[Expr]) -> Expr:
    """The error estimate. The coarser difference guards against two results that agree by chance."""
    fine, coarse = (sympy.Abs(difference, evaluate=False) for difference in differences)
    return 6 * fine + coarse / 8

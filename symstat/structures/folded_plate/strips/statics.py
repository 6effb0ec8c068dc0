"""The loads by their profiles along the span, and the sums of the harmonics."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import sympy
from sympy import Abs, Add, Dummy, Expr, Matrix, S

from symstat.calculus.algebra.exppoly import ExpPoly, recognise
from symstat.calculus.rebinding import Rebinding
from symstat.calculus.series.profiles import Band, Profile, Spike, sine_amplitude, whole_sine
from symstat.calculus.series.slow_sums import Contour, Term, least, reach_of
from symstat.errors import ProblemError
from symstat.formula.nodes import BITS, IsZero, Series, when
from symstat.structures.common.outline import amplitudes
from symstat.structures.folded_plate.keys import Point
from symstat.structures.folded_plate.loading import Pattern, x
from symstat.structures.folded_plate.strips.harmonic import Harmonic, Loading, s
from symstat.structures.folded_plate.strips.section import Section

#: Of a harmonic and a loading's number: the part that does not depend on s, and the waves from the edges.
Amplitude = Callable[[Harmonic, int], tuple[Expr, Expr]]


def _profiles(pattern: Pattern) -> list[tuple[object, Profile, Expr]]:
    """The parts of a load: a key that equal profiles share, the profile, and its factor."""
    load, limits = pattern.load, pattern.range
    if load.value.has(s):
        raise ProblemError(f"{pattern.key}.value: a load that varies with s is unsupported")
    if isinstance(load, Point):
        return [(limits, Spike(limits[0]), load.value)]
    factor, shape = sympy.factor_terms(load.value).as_independent(x, as_Add=False)
    shape = shape if shape.has(x) else S.One
    found: list[tuple[object, Profile, Expr]] = []
    rest = []
    for term in recognise(shape, x, f"{pattern.key}.value"):
        if sine := whole_sine(Band(*limits, ExpPoly([term])), pattern.length):
            wave = recognise(sympy.sin(sine[0] * S.Pi * x / pattern.length), x, pattern.key)
            found.append((sine[0], Band(*limits, wave), factor * sine[1]))
        else:
            rest.append(term)
    return found + [((*limits, shape), Band(*limits, ExpPoly(rest)), factor)] * bool(rest)


def grouped(section: Section, patterns: Sequence[Pattern]) -> list[Loading]:
    found: dict[object, Loading] = {}
    for pattern in patterns:
        for key, profile, factor in _profiles(pattern):
            loading = found.setdefault(key, Loading(profile, {}, {}))
            for total, own in ((loading.forces, pattern.forces), (loading.pressures, pattern.pressures)):
                for k, force in own.items():
                    total[k] = total.get(k, sympy.zeros(2, 1)) + factor * Matrix(force)
    for loading in found.values():
        for j in sorted(section.loose):
            message = f"it is a mechanism: a load acts across the plates at the hinged node {j + 1}, which lie in one line"
            section.work.require(loading.on_node(section, j)[1], "==", message)
    return list(found.values())


class Listed:
    """Some harmonics. Without any wave numbers it is the whole series, for people to read."""

    def __init__(self, section: Section, loadings: Sequence[Loading], numbers: Sequence[int]) -> None:
        self.section, self.loadings, let = section, loadings, section.work.sheet.let
        self.index, self.count = Dummy("j" if numbers else "n"), S(len(numbers)) if numbers else BITS
        listed = Add(*(when(IsZero(self.index - k), number) for k, number in enumerate(numbers, 1)))
        if len(steps := {b - a for a, b in itertools.pairwise(numbers)}) < 2:
            listed = numbers[0] + sum(steps) * (self.index - 1) if numbers else self.index
        self.n, self._lowest = let("n", listed), numbers[0] if numbers else 1
        self._first = Rebinding(section.work.sheet, {self.index: S.One})
        self.harmonic = Harmonic(section, loadings, let("a", self.n * S.Pi / section.length))

    def _coefficient(self, profile: Profile) -> Expr:
        if sine := whole_sine(profile, self.section.length):
            return IsZero(self.n - sine[0])
        return self.section.work.sheet.let(
            "q_n", sine_amplitude(profile, self.section.length, self.harmonic.a, self.n)
        )

    def named(self, k: int, values: Mapping[str, Expr], words: str) -> list[Expr]:
        """For people: names in place of the values that a loading gives."""
        own = {name + f"_{k + 1}" * (len(self.loadings) > 1): value for name, value in values.items()}
        return amplitudes(self.section.work, own, words, f"n = {self._lowest} at the defaults", self._first)

    def total(self, amplitude: Amplitude, cosine: bool, clearance: Expr) -> Expr:
        parts = (
            self._coefficient(loading.profile) * Add(*amplitude(self.harmonic, k))
            for k, loading in enumerate(self.loadings)
        )
        term = Add(*parts) * (sympy.cos if cosine else sympy.sin)(self.harmonic.a * x)
        return term if self.count == 1 else Series(term, self.index, self.count)


class Converged:
    def __init__(self, section: Section, loadings: Sequence[Loading]) -> None:
        self.loadings = loadings
        # With U/a for U, the energy is A a^4 + B a^2 + C. It vanishes at a pole, and only nu can make B negative.
        sector = sympy.acos(Abs(section.nu), evaluate=False) / 2
        reach = -least([S.Zero, *(-reach_of(loading.profile) for loading in loadings)])
        self.contour = contour = Contour(section.work, section.length, sector, reach)
        self._damping = contour.damping(contour.alpha, S.Pi / section.length)
        self.harmonic = Harmonic(
            section, loadings, contour.alpha, lambda d, wave: contour.unless_faded(self._damping * d, wave)
        )

    def total(self, amplitude: Amplitude, cosine: bool, clearance: Expr) -> Expr:
        terms = []
        for k, loading in enumerate(self.loadings):
            level, waves = amplitude(self.harmonic, k)
            terms += [Term(loading.profile, level), Term(loading.profile, waves, self._damping * clearance)]
        return self.contour.total(terms, x, cosine, clearance)


class Statics:
    def __init__(
        self, section: Section, patterns: Sequence[Pattern], harmonics: Sequence[int] | None
    ) -> None:
        if harmonics is not None and not 0 < len(harmonics) == len(set(harmonics)):
            raise ProblemError("harmonics: list one wave number at least, and each only once")
        self.section, self.loadings = section, grouped(section, patterns)
        by_number = defaultdict[int, list[Loading]](list)
        for loading in self.loadings:
            by_number[(whole_sine(loading.profile, section.length) or (0,))[0]].append(loading)
        #: The loadings whose series does not end.
        self.endless = [] if harmonics else by_number.pop(0, [])
        self._finite = [loading for loading in self.loadings if all(loading is not e for e in self.endless)]
        self.numbers = sorted(harmonics or by_number)

    @cached_property
    def _listed(self) -> list[Listed]:
        return [Listed(self.section, self._finite, self.numbers)] if self._finite else []

    @cached_property
    def _converged(self) -> list[Converged]:
        return [Converged(self.section, self.endless)] if self.endless else []

    @cached_property
    def _readable(self) -> list[Listed]:
        return [Listed(self.section, self.endless, ())] if self.endless else []

    def total(self, amplitude: Amplitude, cosine: bool, clearance: Expr = S.Zero) -> Expr:
        sums: list[Listed | Converged] = [*self._listed, *self._converged]
        return Add(*(each.total(amplitude, cosine, clearance) for each in sums))

    def outline(self, amplitude: Callable[[Listed, int], Expr], cosine: bool) -> Expr:
        """For people: the plain sum, of an amplitude in names."""

        def total(each: Listed) -> Expr:
            return each.total(lambda _, k: (amplitude(each, k), S.Zero), cosine, S.Zero)

        return Add(*map(total, (*self._listed, *self._readable)))

"""Three ways along the span: the converged series, some chosen harmonics, and the membrane state in closed form."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import Protocol

import sympy
from sympy import Abs, Add, Dummy, Expr, S

from symstat.calculus.algebra import exact
from symstat.calculus.series.profiles import sine_amplitude, smoothed
from symstat.calculus.series.slow_sums import Contour, Term, least, reach_of
from symstat.formula.nodes import BITS, Above, Gap, IsZero, Real, Series, when
from symstat.structures.barrel_shell.harmonic import SIDES, ShellHarmonic, at_edge
from symstat.structures.barrel_shell.quartic_waves import SQUARE
from symstat.structures.barrel_shell.roof import FREEDOMS, Barrel, Roof, phi, x


class Summation(Protocol):
    """Quantities in the theory's units."""

    def of_barrel(self, barrel: int, name: str) -> Expr: ...

    def of_edge(self, edge: int, name: str) -> Expr: ...


def _is_cosine_on_edge(name: str) -> bool:
    return name in ("ux", "T")


class Converged:
    def __init__(self, roof: Roof) -> None:
        self.roof = roof
        # At a pole the strain energy A lambda^4 + B lambda^2 + C vanishes, and only nu can make B negative.
        sector = sympy.acos(Abs(roof.nu), evaluate=False) / 2
        reach = -least([S.Zero, *(-reach_of(loading.profile) for loading in roof.loadings)])
        self.contour = Contour(roof.work, roof.length, sector, reach)
        self.harmonic = ShellHarmonic(roof, self.contour.alpha * roof.radius, self._fade)

    def _damping(self, shell: Barrel, rate: Expr) -> Expr:
        # About the steepest wave of the first harmonic, from Donnell's (mu - a)^4 + a^2/k = 0.
        first = S.Pi * shell.radius / self.roof.length
        steepest = sympy.sqrt(1 + first**2 + first / sympy.root(shell.theory.k, 4))
        return self.contour.damping(rate, self.roof.work.sheet.let("m_first", steepest))

    def _fade(self, shell: Barrel, rate: Expr, distance: Expr, wave: Expr) -> Expr:
        return self.contour.unless_faded(self._damping(shell, rate) * distance, wave)

    def of_barrel(self, barrel: int, name: str) -> Expr:
        return self.of_sum(barrel, {name: S.One})

    def of_sum(self, barrel: int, shares: Mapping[str, Expr]) -> Expr:
        """Of quantities that all run as the sine, or all as the cosine, each with its factor."""
        roof, harmonic, shell = self.roof, self.harmonic, self.roof.shells[barrel]
        (is_cosine,) = {roof.theory.forms[name].is_cosine for name in shares}
        clearance = least(harmonic.distance(shell, side, phi) for side in SIDES)
        slowest = least(self._damping(shell, pair.rates[0]) for pair in harmonic.pairs(shell))
        terms = []
        for i, loading in enumerate(roof.loadings):
            particular = (c * harmonic.particular(i, barrel, name, phi) for name, c in shares.items())
            terms.append(Term(loading.profile, Add(*particular)))
            terms.append(Term(loading.profile, harmonic.waves(i, barrel, shares, phi), slowest * clearance))
        return self.contour.total(terms, x, is_cosine, clearance * shell.radius)

    def of_edge(self, edge: int, name: str) -> Expr:
        loadings = enumerate(self.roof.loadings)
        terms = [Term(loading.profile, self.harmonic.of_edge(i, edge, name)) for i, loading in loadings]
        total = self.contour.total(terms, x, _is_cosine_on_edge(name))
        if (
            _is_cosine_on_edge(name) or self.roof.theory.name == "finsterwalder"
        ):  # whose w jumps at a diaphragm
            return total
        # The sum would only show a zero on a diaphragm, and at its greatest cost.
        return when(
            Above(Gap(x, 0, self.roof.length)) * Above(-Gap(x, self.roof.length, self.roof.length)), total
        )


class Truncated:
    """Without any wave numbers it is the whole series, for people to read."""

    def __init__(
        self, roof: Roof, numbers: Sequence[int], kind: Callable[[Roof, Expr], ShellHarmonic] = ShellHarmonic
    ) -> None:
        self.roof, self.index, self.count = (
            roof,
            Dummy("j" if numbers else "n"),
            S(len(numbers)) if numbers else BITS,
        )
        steps = {b - a for a, b in itertools.pairwise(numbers)} or {0}
        if len(steps) == 1:
            n = numbers[0] + steps.pop() * (self.index - 1) if numbers else self.index
        else:
            n = Add(*(when(IsZero(self.index - k), number) for k, number in enumerate(numbers, 1)))
        # Even a single harmonic depends on the index, so that its roots keep one order throughout a sum.
        self.n = roof.work.sheet.let(
            "n", n if n is self.index or len(numbers) > 1 else numbers[0] * self.index
        )
        self.alpha = self.n * S.Pi / roof.length
        self.harmonic = kind(roof, self.alpha * roof.radius)

    def _total(self, amplitudes: Sequence[Expr], is_cosine: bool) -> Expr:
        roof = self.roof
        parts = (
            roof.work.sheet.let("q_n", sine_amplitude(loading.profile, roof.length, self.alpha, self.n))
            * Real(amplitude)
            for loading, amplitude in zip(roof.loadings, amplitudes, strict=True)
        )
        return Series(
            Add(*parts) * (sympy.cos if is_cosine else sympy.sin)(self.alpha * x), self.index, self.count
        )

    def of_barrel(self, barrel: int, name: str) -> Expr:
        amplitudes = [self.harmonic.of_barrel(i, barrel, name, phi) for i in range(len(self.roof.loadings))]
        return self._total(amplitudes, self.roof.theory.forms[name].is_cosine)

    def of_edge(self, edge: int, name: str) -> Expr:
        amplitudes = [self.harmonic.of_edge(i, edge, name) for i in range(len(self.roof.loadings))]
        return self._total(amplitudes, _is_cosine_on_edge(name))


class Membrane:
    """A harmonic is a polynomial in 1/lambda^2, and each such factor integrates the load twice."""

    def __init__(self, roof: Roof) -> None:
        self.roof = roof

    def of_barrel(self, barrel: int, name: str) -> Expr:
        roof, form, terms = self.roof, self.roof.theory.forms[name], []
        shell = roof.shells[barrel]
        for loading in roof.loadings:
            for pattern, shape in loading.surface[barrel].items():
                for power, c in exact.powers_of(shell.theory.of_load(name, *pattern), SQUARE).items():
                    along = smoothed(roof.work, loading.profile, roof.length, -power, x, int(form.is_cosine))
                    across = shape.diff(phi) if form.is_odd else shape
                    terms.append(
                        c
                        * shell.radius ** (2 * power + form.is_cosine)
                        * along
                        * across
                        * shell.unit(name)
                        / roof.unit(name)
                    )
        return Add(*terms)

    def of_edge(self, edge: int, name: str) -> Expr:
        barrel, side = self.roof.sides(edge)[-1]
        parts = at_edge(name, phi, force=False).items() if name in FREEDOMS else ()
        return Add(*(c * self.of_barrel(barrel, own) for own, c in parts)).xreplace(
            {phi: side * self.roof.shells[barrel].half_angle}
        )

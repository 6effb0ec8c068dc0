"""How a load varies along one axis, and its coefficients in a sine series."""

from dataclasses import dataclass

import sympy
from sympy import Add, Expr, S, Symbol

from symstat.calculus.algebra.exppoly import ComplexParts, ExpPoly, Wave, recognise
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.nodes import BITS, If, RoughlyAbove, Tail, when


@dataclass(frozen=True)
class Spike:
    """A unit force at a position."""

    at: Expr


@dataclass(frozen=True)
class Couple:
    """A unit sagging moment on the near end (0) or the far end (1)."""

    end: int


@dataclass(frozen=True, eq=False)
class Band:
    start: Expr
    end: Expr
    shape: ExpPoly

    @property
    def is_polynomial(self) -> bool:
        return all(wave.is_flat for wave, _ in self.shape)


Profile = Spike | Couple | Band


def separate(value: Expr, x: Symbol, y: Symbol, key: str) -> list[tuple[ExpPoly, ExpPoly]]:
    """An expression as a sum of products of one wave in x and one in y."""
    products = []
    for wave, poly in recognise(value, x, key):
        if wave.rate.has(y) or wave.frequency.has(y):
            raise ProblemError(f"{key}: a product of {x} and {y} inside a function is unsupported")
        if not any(part.has(y) for c in poly for part in (c.re, c.im)):
            products.append((ExpPoly([(wave, poly)]), ExpPoly.polynomial([1])))
            continue
        for n, c in enumerate(poly):
            for unit, part in ((ComplexParts(S.One), c.re), (ComplexParts(S.Zero, S.One), c.im)):
                along = ExpPoly([(wave, [*[ComplexParts(S.Zero)] * n, unit])])
                products += [(along, ExpPoly([term])) for term in recognise(part, y, key)]
    return products


def whole_sine(profile: Profile, length: Expr) -> tuple[int, Expr] | None:
    """(n, c) if the profile is c sin(n pi x/length) over the whole length."""
    if (
        not isinstance(profile, Band)
        or profile.start != 0
        or profile.end != length
        or len(profile.shape.terms) != 1
    ):
        return None
    ((wave, poly),) = profile.shape
    n = sympy.cancel(wave.frequency * length / S.Pi)
    if wave.rate != 0 or not n.is_Integer or n <= 0 or len(poly) != 1 or poly[0].re != 0:
        return None
    return int(n), -poly[0].im


@dataclass(frozen=True)
class FourierTerm:
    """factor alpha^power Re(i^phase exp(i alpha at)): one term of a sine coefficient, alpha = m pi/length."""

    factor: Expr
    power: int
    phase: int
    at: Expr

    def value(self, alpha: Expr, index: Symbol, length: Expr) -> Expr:
        angle = alpha * self.at
        cosine = S.NegativeOne**index if self.at == length else sympy.cos(angle)
        turned = (cosine, -sympy.sin(angle), -cosine, sympy.sin(angle))[self.phase % 4]
        return self.factor * alpha**self.power * turned


def sine_coefficient(profile: Profile, length: Expr, alpha: Expr = S.NaN) -> list[FourierTerm]:
    """(2/length) times the integral of a profile with sin(alpha x), by parts.

    Only a profile that is not a polynomial needs alpha. Its factors have poles where it is in resonance.
    """
    if isinstance(profile, Spike):
        terms = [FourierTerm(2 / length, 0, -1, profile.at)]
    elif isinstance(profile, Couple):
        terms = [FourierTerm((-1) ** profile.end * 2 / length, 1, 0, profile.end * length)]
    elif not profile.is_polynomial:
        u = profile.shape.over([alpha**2, S.Zero, S.One])
        terms = [
            term
            for scale, at in ((-2 / length, profile.start), (2 / length, profile.end))
            for term in (
                FourierTerm(scale * u.derivative().at(at), 0, -1, at),
                FourierTerm(-scale * u.at(at), 1, 0, at),
            )
        ]
    else:
        degree = max((len(poly) for _, poly in profile.shape), default=0)
        terms = [
            FourierTerm(
                sign * (-1) ** j * 2 * profile.shape.derivative(j).at(at) / length, -j - 1, -j - 2, at
            )
            for sign, at in ((-1, profile.start), (1, profile.end))
            for j in range(degree)
        ]
    return [term for term in terms if term.factor != 0 and not (term.phase % 2 and term.at in (0, length))]


def cosine_coefficient(profile: Profile, length: Expr) -> list[FourierTerm]:
    """The same with cos(alpha x), for a force or a polynomial."""
    if isinstance(profile, Spike):
        return [FourierTerm(2 / length, 0, 0, profile.at)]
    assert isinstance(profile, Band) and profile.is_polynomial
    terms = [
        FourierTerm(sign * (-1) ** j * 2 * profile.shape.derivative(j).at(at) / length, -j - 1, -j - 1, at)
        for sign, at in ((-1, profile.start), (1, profile.end))
        for j in range(max((len(poly) for _, poly in profile.shape), default=0))
    ]
    return [term for term in terms if term.factor != 0 and not (term.phase % 2 and term.at in (0, length))]


def sine_amplitude(profile: Profile, length: Expr, alpha: Expr, index: Expr) -> Expr:
    """The sine coefficient at a real alpha = index pi/length, in resonance too."""
    if not isinstance(profile, Band) or profile.is_polynomial:
        return Add(*(term.value(alpha, index, length) for term in sine_coefficient(profile, length)))
    sine = ExpPoly([(Wave(S.Zero, alpha, S.Zero), [ComplexParts(S.Zero, -S.One)])])
    parts = []
    for wave, poly in profile.shape.times(sine):
        general = ExpPoly([(wave, poly)]).integral(profile.start, profile.end)
        resonant = ExpPoly.polynomial(c.re for c in poly).integral(profile.start, profile.end)
        tiny = sympy.exp(-(BITS + 8) * sympy.log(2), evaluate=False)
        bound = Add(*((abs(c.re) + abs(c.im)) * length ** (n + 1) for n, c in enumerate(poly)))
        is_tuned = RoughlyAbove(tiny**2 - (wave.rate**2 + wave.frequency**2) * length**2)
        parts.append(If(is_tuned, resonant + Tail(2 * tiny * bound), general))
    return 2 * Add(*parts) / length


def smoothed(work: Workspace, band: Band, length: Expr, times: int, x: Expr, order: int = 0) -> Expr:
    """The sum of the band's sine series with each term over alpha^(2 times), or a derivative of that sum.

    Each time it is integrated twice, so that it is zero at both ends.
    """
    shape = work.nudged(band.shape, length)
    steps = [(band.start, shape)] + ([(band.end, -shape)] if band.end != length else [])
    for _ in range(times):
        for _ in range(2):
            integrals = [(at, part.antiderivative()) for at, part in steps]
            steps = [(at, part + ExpPoly.polynomial([-part.at(at)])) for at, part in integrals]
        chord = ExpPoly.polynomial([S.Zero, Add(*(part.at(length) for _, part in steps)) / length])
        steps = [(S.Zero, chord), *((at, -part) for at, part in steps)]
    return Add(
        *(when(work.beyond(x, at, S.Zero, length), part.derivative(order).at(x)) for at, part in steps)
    )

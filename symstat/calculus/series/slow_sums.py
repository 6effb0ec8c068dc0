"""Sums a sine or cosine series however slowly it converges, if its amplitudes are analytic in the wave number.

With z for the index, the sum of f(m) exp(i m p) over the harmonics inside a contour is the integral of
f(z) exp(i z p)/(1 - exp(2 pi i z)) along it. On the hyperbola z = mu cosh(u + i phi) the oscillation has
become decay, and the midpoint rule in u converges geometrically. The harmonics below mu are poles beside
the contour: each is added with the weight that makes up for its effect on the rule.

The nodes do not depend on the point, so the amplitudes are tabulated once for each set of parameters.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce

import sympy
from sympy import Abs, Add, Dummy, Expr, I, Rational, S

from symstat.calculus.series.profiles import Band, Profile, sine_amplitude, sine_coefficient
from symstat.calculus.workspace import Workspace
from symstat.formula.nodes import (
    BITS,
    AtLeast,
    Gap,
    If,
    Imag,
    KnownZero,
    Needs,
    Real,
    RoughlyAbove,
    Series,
    Tail,
    when,
)

#: The rule aims this many bits beyond the error that it claims.
_MARGIN = 12
#: The first nodes lie at the far end: two that watch the terms' decay, and one that closes the contour.
_FAR_NODES = 3
#: The second watching node is nearer than the first by exp(this).
_WATCHED_STRETCH = 3


@dataclass(frozen=True)
class Term:
    """The profile's sine coefficient times an amplitude, which is real for real wave numbers."""

    profile: Profile
    amplitude: Expr
    #: The amplitude has fallen by exp(-damping) at least since the first harmonics.
    damping: Expr = S.Zero


def least(values: Iterable[Expr]) -> Expr:
    return reduce(lambda a, b: If(RoughlyAbove(a - b), b, a), dict.fromkeys(values))


def exp(value: Expr) -> Expr:
    """Without SymPy's search for special values, which is slow and finds none here."""
    return S.One if value == 0 else sympy.exp(value, evaluate=False)


def size(value: Expr) -> Expr:
    return Abs(value, evaluate=False)


def within_bits() -> Expr:
    """1, as far as BITS go."""
    return 1 + Tail(exp(-BITS * sympy.log(2)))


class Contour:
    """The wave numbers `alpha` at which a series over alpha = m pi/length needs its amplitudes.

    These must be analytic, and grow no faster than a power, for |arg alpha| < sector and |alpha| > reach.
    The error is an estimate: 2**-BITS of the sum of the terms' sizes, and the trend of the last term.
    """

    def __init__(self, work: Workspace, length: Expr, sector: Expr, reach: Expr = S.Zero) -> None:
        self.work, self.length, self.index = work, length, Dummy("j")
        let, j = work.sheet.name, self.index
        #: What has fallen by exp(-depth) is left out.
        self.depth = let("depth", (BITS + _MARGIN) * sympy.log(2))
        self._angle = let("phi", sector / 2)
        self._step = let("h", 2 * S.Pi * self._angle / self.depth)
        clear = Rational(5, 4) * reach * length / (S.Pi * sympy.cos(2 * self._angle))
        direct = let("M", sympy.floor(BITS / 2 + clear + 1 / S.Pi, evaluate=False))
        self._vertex = direct + S.Half
        self._end = let("U", BITS * sympy.log(2) + 4)
        self._count = let("N", _FAR_NODES + direct + self._end / self._step)
        self._m = let("m", j - _FAR_NODES)
        self._watching = RoughlyAbove(Rational(5, 2) - j)
        #: Whether this node is a harmonic, and not on the contour.
        self.is_harmonic = RoughlyAbove(self._m - S.Half) * RoughlyAbove(self._vertex - self._m)
        self._place_nodes()

    def _place_nodes(self) -> None:
        let, j, angle = self.work.sheet.name, self.index, self._angle
        along = (self._m - self._vertex) * self._step
        far = self._end - _WATCHED_STRETCH * self._watching * (j - 1)
        grown = let("e_u", exp(If(RoughlyAbove(self._m - S.Half), along, far)))
        cosh, sinh = (grown + 1 / grown) / 2, (grown - 1 / grown) / 2
        z = let("z", self._vertex * (cosh * sympy.cos(angle) + I * sinh * sympy.sin(angle)))
        tangent = self._vertex * (sinh * sympy.cos(angle) + I * cosh * sympy.sin(angle))
        poles = If(RoughlyAbove(2 * S.Pi * Imag(z) - self.depth), 1, 1 / (1 - exp(2 * S.Pi * I * z)))
        # Where a series jumps its terms are c/z, and the limit from one side turns the contour upright.
        closing = I * (S.Pi / 2 - angle) * z
        weight = If(self._watching + RoughlyAbove(self._m - S.Half), self._step * tangent * poles, closing)
        doubt = within_bits()
        self._weight = let("weight", weight * If(self._watching, 1, doubt))
        offset = sympy.acos(self._m / self._vertex, evaluate=False) - angle
        self._share = let("share", doubt / (1 + exp(-2 * S.Pi * offset / self._step)))
        self.alpha = let("alpha", If(self.is_harmonic, self._m, z) * S.Pi / self.length)
        #: Added to a distance across the series, it makes singular what depends on the direction of approach.
        self.aside = let("aside", when(self._watching, 1 / size(self.alpha)))

    def unless_faded(self, damping: Expr, value: Expr) -> Expr:
        return If(RoughlyAbove(damping - self.depth), 0, value)

    def damping(self, rate: Expr, first: Expr) -> Expr:
        """Per distance, of a wave exp(-rate distance) whose rate is `first` at most in the first harmonic."""
        return self.work.sheet.let("damping", If(self.is_harmonic, 0, Real(rate) - first))

    def at_harmonic(self, m: int, value: Expr) -> Expr:
        """The real value of an amplitude at one of the first harmonics, for a self-check."""
        return (
            Series(when(RoughlyAbove(self._m - m + S.Half), Real(value)), self.index, m + _FAR_NODES)
            * within_bits()
        )

    def total(self, terms: Sequence[Term], x: Expr, cosine: bool, clearance: Expr = S.Zero) -> Expr:
        """The sum over all harmonics of the terms times sin(alpha x), or times cos(alpha x).

        It is the limit from larger x, or from inside at the far end, and singular where there is none.
        That can only happen where the clearance, a distance across the series, is zero.
        """
        terms = [term for term in terms if term.amplitude != 0]
        images = [self._images(term.profile, x, cosine) for term in terms]
        if not terms:
            return S.Zero
        # A whole sine wave has no images: all of it is among the first harmonics.
        nearest = least([distance for found in images for distance in found] or [self.length])
        parts = (self._on_contour(*pair) for pair in zip(terms, images, strict=True) if pair[1])
        far = self.unless_faded(Imag(self.alpha) * nearest, Add(*parts))
        alpha = self._m * S.Pi / self.length
        along = (sympy.cos if cosine else sympy.sin)(alpha * x)
        near = Add(*(self._at_harmonic(term, alpha, along) for term in terms))
        body = If(self._watching, 0, If(self.is_harmonic, near, far))
        return self._watched(Series(body, self.index, self._enough(nearest)), far, nearest + clearance)

    def _enough(self, nearest: Expr) -> Expr:
        """The count of the nodes that have not faded at this distance from the nearest image."""
        sinh = self.depth / (
            S.Pi * self._vertex * sympy.sin(self._angle) * (nearest / self.length + exp(-2 * self._end))
        )
        spared = (self._end - sympy.log(2 * sinh + 1, evaluate=False)) / self._step - 2
        return Needs(self._count - when(RoughlyAbove(spared), spared), self._count)

    def _at_harmonic(self, term: Term, alpha: Expr, along: Expr) -> Expr:
        coefficient = self.work.sheet.let("q_m", sine_amplitude(term.profile, self.length, alpha, self._m))
        weighted = self.work.sheet.let("weighted", self._share * coefficient)
        return weighted * along * Real(term.amplitude)

    def _on_contour(self, term: Term, images: dict[Expr, Expr]) -> Expr:
        fall = Imag(self.alpha)
        waves = {d: factor * exp(I * self.alpha * d) for d, factor in images.items()}
        if term.damping == 0:  # such an amplitude is cheap, so each image may stop by itself
            return Add(
                *(self.unless_faded(fall * d, Real(wave * term.amplitude)) for d, wave in waves.items())
            )
        value = Real(Add(*(self.unless_faded(fall * d, wave) for d, wave in waves.items())) * term.amplitude)
        return self.unless_faded(fall * least(images) + term.damping, value)

    def _images(self, profile: Profile, x: Expr, cosine: bool) -> dict[Expr, Expr]:
        """The factor of exp(i alpha distance), for the distances from each position and its mirror images."""
        length, own = self.length, 0 if cosine else -1
        found: defaultdict[tuple[Expr, Expr], Expr] = defaultdict(lambda: S.Zero)
        for part in sine_coefficient(profile, length, self.alpha):
            factor, at = part.factor * self.alpha**part.power / 2, part.at
            mirrored, plain = I ** (own + part.phase), I ** (own - part.phase)
            ahead, behind = Gap(x, -at, length), -Gap(x, 2 * length - at, length)
            if at in (0, length):  # the position is its own mirror image
                mirrored += plain
            else:
                beyond = self.work.beyond(x, at, S.Zero, length)
                gap, side = Gap(x, at, length), S.One if plain.is_real else 2 * beyond - 1
                distance = If(beyond, gap, -gap)
                found[distance, side] += factor * plain
                found[2 * length - distance, side] += factor / plain
            found[ahead, S.One] += factor * mirrored
            found[behind, S.One] += factor * sympy.conjugate(mirrored)
        images: defaultdict[Expr, Expr] = defaultdict(lambda: S.Zero)
        for (distance, side), factor in found.items():
            if factor != 0:
                images[distance] += side * self.work.sheet.let("image", self._weight * factor)
        return images

    def _watched(self, total: Expr, term: Expr, distance: Expr) -> Expr:
        """Terms that still do not fall at the far end belong to a singular point, or to one very near it."""
        last = size(Series(term, self.index, 1))
        earlier = size(Series(If(RoughlyAbove(self.index - Rational(3, 2)), term, 0), self.index, 2))
        resolved = self.length * exp(-self._end)
        is_close = RoughlyAbove(resolved * self.depth - distance)
        stalls = KnownZero(AtLeast(when(is_close, earlier / 3 - last)))
        rest = Tail(4 * last / self._step)
        return total + rest + when(stalls, Tail(last * resolved * self.depth**2 / distance))


def reach_of(profile: Profile) -> Expr:
    """The wave number beyond which a profile's sine coefficient has no poles."""
    waves = [wave for wave, _ in profile.shape] if isinstance(profile, Band) else []
    return Add(*(Abs(wave.rate) + Abs(wave.frequency) for wave in waves))

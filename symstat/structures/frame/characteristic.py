"""For people: the characteristic equation of a small frame.

With t = tan(u/2) the members' stiffnesses are rational, so the determinant splits into its true factors.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence

import sympy
from sympy import Dummy, Expr, Mul, Rational, S, cos, cosh, sin, sinh

from symstat.calculus.algebra import exact
from symstat.formula.display import plain
from symstat.structures.frame.half_angles import cleared, rational
from symstat.structures.frame.member import Member
from symstat.structures.frame.stability import FrameSpectrum, Parts

_MOST_FREEDOMS, _MOST_TERMS = 7, 400
_XI = Dummy("xi")
Matrix = Sequence[Sequence[Expr]]


class Characteristic:
    def __init__(self, spectrum: FrameSpectrum, root: Expr) -> None:
        self.spectrum, self.work, self._at = spectrum, spectrum.work, {spectrum.variable: root}
        #: For an argument and 1 for circular or -1 for hyperbolic functions: the tangent of half of it.
        self._tangents: dict[tuple[Expr, int], Expr] = {}
        self._poles: list[Expr] = []
        self._arguments: dict[Expr, Expr] = {}

    def equation(self) -> Expr | None:
        """The factor that vanishes at the root for the default values."""
        if self.spectrum.freedoms > _MOST_FREEDOMS:
            return None
        try:
            determinant = exact.determinant(self._assembled(), _MOST_TERMS)
        except exact.TooLarge:
            return None
        powers = (f.as_base_exp() for value in (determinant, *self._poles) for f in Mul.make_args(value))
        factors = [
            self._written(base) for base in dict.fromkeys(base for base, _ in powers) if not base.is_number
        ]
        factors += [cos(u / 2) for u, kind in self._tangents if kind > 0]
        return min((f for f in factors if self.work.trial(f) == 0), key=sympy.count_ops, default=None)

    def _assembled(self) -> list[dict[int, Expr]]:
        spectrum = self.spectrum
        elements = [([[plain(k).xreplace(self._at)]], [motion]) for k, motion in spectrum.springs]
        for member, parts in spectrum.parts.items():
            elements += [
                (list(map(list, k)), list(spectrum.spans[i].ends)) for i, k in self._member(member, parts)
            ]
        rows: list[dict[int, Expr]] = [defaultdict(lambda: S.Zero) for _ in range(spectrum.freedoms)]
        for stiffness, motions in elements:
            terms = [(a, i, factor) for a, motion in enumerate(motions) for i, factor in motion.items()]
            for (a, i, left), (b, j, right) in itertools.product(terms, terms):
                rows[i][j] += stiffness[a][b] * left * right
        return rows

    def _argument(self, power: Expr, order: int) -> Expr:
        power = exact.tidy(plain(power).xreplace(self._at))
        if power not in self._arguments:
            self._arguments[power] = self.work.sheet.name(
                f"u{len(self._arguments) + 1}", power ** Rational(1, order)
            )
        return self._arguments[power]

    def _member(self, member: Member, parts: Parts) -> Iterator[tuple[int, Matrix]]:
        length = member.axis.length
        if parts.axial is not None:
            (_, compliance), (inertia, _) = self.spectrum.spans[parts.axial].matrix
            u = self._argument(-inertia * compliance * length**2, 2) if inertia != 0 else S.Zero
            shapes = [cos(u * _XI), sin(u * _XI)] if u != 0 else [S.One, _XI]
            yield parts.axial, self._stiffness([[f, f.diff(_XI) / (compliance * length)] for f in shapes])
        if parts.bending is None or (own := parts.uniform) is None:
            return
        sign = self.work.sign(own.N.xreplace(self._at))
        if own.GA is not None or sign is None or (sign and own.m != 0):
            raise exact.TooLarge
        if own.m != 0:
            u = self._argument(own.m * self.spectrum.variable * length**4 / own.EI, 4)
            shapes, pull = [f(u * _XI) for f in (cos, sin, cosh, sinh)], S.Zero
        elif sign:
            u = self._argument(sign * own.N * length**2 / own.EI, 2)
            shapes, pull = (
                [S.One, _XI, *(f(u * _XI) for f in ((cosh, sinh) if sign > 0 else (cos, sin)))],
                sign * u**2,
            )
        else:
            shapes, pull = [_XI**k for k in range(4)], S.Zero
        states = [
            [
                w,
                w.diff(_XI) / length,
                own.EI * (pull * w.diff(_XI) - w.diff(_XI, 3)) / length**3,
                own.EI * w.diff(_XI, 2) / length**2,
            ]
            for w in shapes
        ]
        yield parts.bending, self._stiffness(states)

    def _stiffness(self, states: Matrix) -> Matrix:
        """From the displacements and the forces of each free solution."""
        m = len(states) // 2
        ends = [
            [[self._rational(v.xreplace({_XI: S(end)})) for v in state] for end in (0, 1)] for state in states
        ]
        moved = [dict(enumerate([*start[:m], *end[:m]])) for start, end in ends]
        forces = [[*(-f for f in start[m:]), *end[m:]] for start, end in ends]
        self._poles.append(exact.determinant(moved))
        stiffness = exact.solve(moved, list(zip(*forces, strict=True)))
        assert stiffness is not None
        return stiffness

    def _rational(self, value: Expr) -> Expr:
        for f in value.atoms(sin, cos, sinh, cosh):
            kind = 1 if isinstance(f, sin | cos) else -1
            t = self._tangents.setdefault((f.args[0], kind), Dummy("t"))
            value = rational(value, f.args[0], kind, t)
        return value

    def _written(self, factor: Expr) -> Expr:
        """Times the power of cos(u/2) that clears the tangents, and in whole angles where that power is even."""
        for (u, kind), t in self._tangents.items():
            factor, _ = cleared(factor, u, kind, t)
        return exact.tidy(factor).as_coeff_Mul()[1]

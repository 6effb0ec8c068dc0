"""The modes of the section, for an amplitude of 1."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy
from sympy import Abs, Add, Dummy, Expr, Rational, S

from symstat.formula.nodes import Above, AtLeast, Gap, If, RoughlyAbove, Series
from symstat.structures.common.outline import in_words
from symstat.structures.folded_plate.chain import Chain, tridiagonal
from symstat.structures.folded_plate.eigenproblems import eigenpairs
from symstat.structures.folded_plate.midline import Vector, dot, left_of

#: What symmetry makes zero or equal is told from the rest by this share.
_TIE = Rational(1, 2**70)
_EIGENPAIR = "this mode's eigenvalue of the transverse bending against the warping, and its vector of moments"


@dataclass(frozen=True)
class Mode:
    """With a `count` above 0 it stands for so many modes, as the index runs from 1."""

    label: str
    phi: Sequence[Expr]
    d: Sequence[Vector]
    theta: Sequence[Expr]
    m: Sequence[Expr]
    C: Expr
    D: Expr = S.Zero
    B: Expr = S.Zero
    count: int = 0


class Modes:
    def __init__(self, chain: Chain) -> None:
        self.chain, self.keep, self.index = chain, chain.keep, Dummy("k")
        ones, zeros = [S.One] * (chain.n + 1), [S.Zero] * (chain.n + 1)
        self.extension = Mode("1", ones, [(S.Zero, S.Zero)] * len(ones), zeros[1:], zeros, chain.area)
        centroid = [
            self.keep(f"{axis}_c", chain.product([p[k] for p in chain.points], ones) / chain.area)
            for k, axis in enumerate("yz")
        ]
        self._arms = [(y - centroid[0], z - centroid[1]) for y, z in chain.points]
        along_y, along_z = self._translation("y", (S.One, S.Zero)), self._translation("z", (S.Zero, S.One))
        self._moments = along_y.C, along_z.C, self.keep("I_yz", chain.product(along_y.phi, along_z.phi))
        skew = (
            S.Zero
            if self._moments[2] == 0 or chain.work.vanishes(self._moments[2])
            else self._moments[2] / along_y.C
        )
        #: Any two translations that are orthogonal in C add up to the same bending, and these need no root.
        self.bending = [along_y, self._translation("z", (-skew, S.One))]
        self.torsion = self._torsion()
        self.distortion = self._distortion() if chain.redundant else None
        self.all = [*self.bending, self.torsion, *filter(None, [self.distortion])]

    def _kept(self, name: str, label: str, values: Sequence[Expr]) -> list[Expr]:
        return [self.keep(f"{name}{j}_{label}", value) for j, value in enumerate(values, 1)]

    def _translation(self, label: str, direction: Vector) -> Mode:
        phi = self._kept("phi", label, [-dot(direction, arm) for arm in self._arms])
        warping = self.keep(f"C_{label}", self.chain.product(phi, phi))
        return replace(self.extension, label=label, phi=phi, d=[direction] * len(phi), C=warping)

    def _torsion_constant(self, label: str, theta: Sequence[Expr]) -> Expr:
        plates = zip(self.chain.areas, self.chain.t, theta, strict=True)
        return (
            S.Zero
            if self.chain.hinged
            else self.keep(f"D_{label}", Add(*(a * t**2 * r**2 for a, t, r in plates)) / 3)
        )

    def _torsion(self) -> Mode:
        """A rotation about the centroid, less its shares of the other three modes."""
        chain, phi = self.chain, [S.Zero]
        for j, (arm, h, e) in enumerate(zip(self._arms, chain.h, chain.e, strict=False), 2):
            phi.append(self.keep(f"omega{j}", phi[-1] - h * dot(left_of(arm), e)))
        others = [self.extension, *self.bending]
        shares = [self.keep(f"s_{mode.label}", chain.product(phi, mode.phi) / mode.C) for mode in others]
        phi = self._kept(
            "phi", "4", [value - dot(shares, [mode.phi[j] for mode in others]) for j, value in enumerate(phi)]
        )
        moved = (
            self._kept(
                f"d{axis}",
                "4",
                [left_of(arm)[k] - dot(shares, [mode.d[0][k] for mode in others]) for arm in self._arms],
            )
            for k, axis in enumerate("yz")
        )
        theta, warping = [S.One] * chain.n, self.keep("C_4", chain.product(phi, phi))
        return Mode(
            "4",
            phi,
            list(zip(*moved, strict=True)),
            theta,
            self.extension.m,
            warping,
            self._torsion_constant("4", theta),
        )

    def _distortion(self) -> Mode:
        """The kinks are R phi = F m, so B phi = lambda C phi becomes R C^-1 R^T m = lambda F m.

        That is smaller by the four modes of the beam, whose eigenvalue is 0.
        """
        chain, sheet, nodes = self.chain, self.chain.work.sheet, range(self.chain.n + 1)
        kinks = [chain.kinks(j) for j in chain.redundant]
        stiffness, flexibility = tridiagonal(chain.areas, nodes), tridiagonal(chain.f, chain.redundant)
        names = [f"phi{j + 1}_k" for j in nodes]
        responses = sheet.solve(stiffness, [[row.get(j, S.Zero) for j in nodes] for row in kinks], names)
        triangle = [
            [Add(*(r * g[j] for j, r in row.items())) for g in responses[: i + 1]]
            for i, row in enumerate(kinks)
        ]
        diagonal, beside = (
            [row[i] for i, row in enumerate(flexibility)],
            [row[i] for i, row in enumerate(flexibility[1:])],
        )

        labels = ["B_k", *(f"v{j + 1}_k" for j in chain.redundant)]
        pairs = eigenpairs(
            sheet,
            triangle,
            diagonal,
            beside,
            self.index,
            5,
            labels,
            lambda: [in_words("B_k, v_k", _EIGENPAIR)],
        )
        for lower, higher in zip(pairs.values, pairs.values[1:], strict=False):
            message = "two distortional modes have the same B, which leaves them undefined; change a dimension slightly"
            chain.work.require(Gap(higher, lower, higher), ">", message)
        size = sheet.name("root_k", sympy.sqrt(pairs.value))
        forces = [
            Add(*(row[j] * v for row, v in zip(kinks, pairs.vector, strict=True) if j in row)) / size
            for j in nodes
        ]
        phi = sheet.solve(stiffness, [forces], names)[0]
        #: The moments between rigid joints, which fix the ordinates for hinged ones too.
        self.moments = [
            S.Zero,
            S.Zero,
            *(sheet.name(f"m{j}_k", v * size) for j, v in enumerate(pairs.vector, 3)),
            S.Zero,
            S.Zero,
        ]
        self.eigenvalue = pairs.value
        m = self.extension.m if chain.hinged else self.moments
        d, theta = self._motion(phi, m)
        return Mode(
            "k",
            phi,
            d,
            theta,
            m,
            S.One,
            self._torsion_constant("k", theta),
            S.Zero if chain.hinged else pairs.value,
            len(kinks),
        )

    def _motion(self, phi: Sequence[Expr], m: Sequence[Expr]) -> tuple[list[Vector], list[Expr]]:
        """The end plates stay straight, and turn with their joints."""
        chain, n = self.chain, self.chain.n
        slides = self._kept("slide", "k", chain.slides(phi))
        inner = [self.keep(f"theta{i + 1}_k", chain.chord_rotation(slides, i)) for i in range(1, n - 1)]
        theta = self._kept(
            "theta", "k", [inner[0] - chain.f[1] * m[2] / 6, *inner, inner[-1] + chain.f[-2] * m[-3] / 6]
        )
        across = [
            chain.across(slides, 0, 1) - chain.h[0] * theta[0],
            *(chain.across(slides, j, j) for j in range(1, n)),
        ]
        across = self._kept("w", "k", [*across, across[-1] + chain.h[-1] * theta[-1]])
        plates = [*range(n), n - 1]
        moved = (
            self._kept(
                f"d{axis}",
                "k",
                [
                    slides[i] * chain.e[i][k] + w * left_of(chain.e[i])[k]
                    for i, w in zip(plates, across, strict=True)
                ],
            )
            for k, axis in enumerate("yz")
        )
        return list(zip(*moved, strict=True)), theta

    @cached_property
    def principal(self) -> list[Mode]:
        """Modes 2 and 3. With equal second moments, mode 2 moves along y."""
        (iy, iz, skew), let = self._moments, self.chain.work.sheet.let
        if self.bending[1].d[0][0] == 0:
            first = AtLeast(iy - iz + _TIE * (iy + iz))
            c, s = If(first, 1, 0), If(first, 0, 1)
        else:
            spread = let("spread", sympy.sqrt((iy - iz) ** 2 + 4 * skew**2))
            c = If(RoughlyAbove(iy - iz), iy - iz + spread, 2 * skew)
            s = If(RoughlyAbove(iy - iz), 2 * skew, spread - iy + iz)
            differ, size = Above(spread - _TIE * (iy + iz)), sympy.sqrt(c**2 + s**2)
            c, s = If(differ, c / size, 1), If(differ, s / size, 0)
        direction = let("cos_2", c), let("sin_2", s)
        return [self._named_translation("2", direction), self._named_translation("3", left_of(direction))]

    def _named_translation(self, label: str, direction: Vector) -> Mode:
        (iy, iz, skew), (c, s) = self._moments, direction
        warping = self.chain.work.sheet.let(f"C_{label}", iy * c**2 + 2 * skew * c * s + iz * s**2)
        return replace(self._translation(label, direction), C=warping)

    def numbered(self, number: int) -> Mode:
        if number in (2, 3):
            return self.principal[number - 2]
        return (
            self.extension
            if number == 1
            else self.distortion
            if number > 4 and self.distortion
            else self.torsion
        )

    def sign(self, mode: Mode) -> Expr:
        """What makes the first ordinate that is not zero positive. Sums over the modes do not need it."""
        least = self.chain.work.sheet.let("least", _TIE * sympy.sqrt(mode.C / self.chain.area))
        sign = S.One
        for phi in reversed(mode.phi):
            sign = If(Above(Abs(phi, evaluate=False) - least), If(Above(phi), 1, -1), sign)
        return self.chain.work.sheet.let(f"sign_{mode.label}", sign)

    def summed(self, mode: Mode, term: Expr) -> Expr:
        return Series(term, self.index, mode.count) if mode.count else term

"""The constants and the warping functions of a thin-walled section."""

import copy
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy
from sympy import Add, Expr, S

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.exppoly import ExpPoly
from symstat.calculus.workspace import Workspace
from symstat.formula.nodes import AtLeast, Gap, If, IsZero
from symstat.structures.section import solid
from symstat.structures.section.keys import SectionKeys
from symstat.structures.section.walls import read_walls

#: A function over the section: one for each wall.
Field = Sequence[ExpPoly]
#: A formula with more operations than this gets a name.
_SHORT = 36
_EXACT_TERMS = 60
_MOST_SURDS = 3


def _constant(value: Expr) -> ExpPoly:
    return ExpPoly.polynomial([value])


@dataclass(frozen=True)
class Flow:
    stress: Field
    #: Continuous over the joints.
    potential: Field


class Section:
    def __init__(self, spec: SectionKeys, work: Workspace, path: str = "") -> None:
        self.spec, self.work = spec, work
        self.walls, self.names = read_walls(spec, work, path)
        self.is_solid = spec.shape == "rectangle"
        self._is_numeric = len({w.length for w in self.walls if w.length.atoms(sympy.Dummy)}) > _MOST_SURDS
        self._ones = [_constant(S.One)] * len(self.walls)
        self.A = self.integral("A", self._ones)
        self.yc = self.short("y_c", self.integral("S_z", [wall.y for wall in self.walls]) / self.A)
        self.zc = self.short("z_c", self.integral("S_y", [wall.z for wall in self.walls]) / self.A)
        self.y = [wall.y + _constant(-self.yc) for wall in self.walls]
        self.z = [wall.z + _constant(-self.zc) for wall in self.walls]
        self.Iy, self.Iyz = self.integral("Iy", self.z, self.z), self.integral("Iyz", self.y, self.z)
        self.Iz = self.A * spec.b**2 / 12 if spec.b and self.is_solid else self.integral("Iz", self.y, self.y)

    @cached_property
    def principal_angle(self) -> Expr:
        """From y towards z, of the axis about which the second moment is greatest."""
        size = self.Iy + self.Iz
        upright = If(AtLeast(Gap(self.Iy, self.Iz, size)), 0, S.Pi / 2)
        if self._zero_or(self.Iyz) == 0:
            return upright
        turned = sympy.atan2(-2 * self.Iyz, self.Iy - self.Iz, evaluate=False) / 2
        is_upright = S.Zero if self.Iyz.is_number else IsZero(Gap(self.Iyz, 0, size))
        return self.work.sheet.let("alpha", If(is_upright, upright, turned))

    def principal_moment(self, sign: int) -> Expr:
        radius = sympy.sqrt(self.short("R2", (self.Iy - self.Iz) ** 2 / 4 + self.Iyz**2))
        return (self.Iy + self.Iz) / 2 + sign * radius

    @cached_property
    def principal_axes(self) -> list[tuple[Expr, Expr]]:
        """Two unit vectors; y and z themselves where there is no product of area."""
        if self._zero_or(self.Iyz) == 0:
            return [(S.One, S.Zero), (S.Zero, S.One)]
        c, s = (
            self.work.sheet.let(f"{f.__name__}_alpha", f(self.principal_angle))
            for f in (sympy.cos, sympy.sin)
        )
        return [(c, s), (-s, c)]

    def bent_along(self, y: Expr, z: Expr) -> "Section":
        """For bending alone: with this principal axis in the place of z, in Iy, As, omega and the shear stresses."""
        if y == 0:
            return self
        turned = copy.copy(self)
        for name in ("_shear", "t1", "As", "omega", "Iw", "t2"):
            vars(turned).pop(name, None)
        turned.z = [first * y + second * z for first, second in zip(self.y, self.z, strict=True)]
        turned.Iy = self.short("I", y**2 * self.Iz + 2 * y * z * self.Iyz + z**2 * self.Iy)
        return turned

    def parts(self, drawn: int) -> list[int]:
        """The walls between joints that make up a wall as it was drawn."""
        return [i for i, wall in enumerate(self.walls) if wall.drawn == drawn]

    def length(self, drawn: int) -> Expr:
        last = self.walls[self.parts(drawn)[-1]]
        return last.offset + last.length

    def along(self, drawn: int, of: Callable[[int], ExpPoly], at: Expr) -> Expr:
        """A function that is given part by part, at the distance `at` from the start of a drawn wall."""
        first, *others = self.parts(drawn)
        value = exact.tidy(of(first).at(at))
        for i in others if at != 0 else ():
            offset = self.walls[i].offset
            value = If(AtLeast(Gap(at, offset, self.length(drawn))), exact.tidy(of(i).at(at - offset)), value)
        return value

    def over(self, drawn: int, of: Callable[[int], ExpPoly]) -> Expr:
        """Its integral along the drawn wall."""
        return exact.tidy(Add(*(of(i).integral(S.Zero, self.walls[i].length) for i in self.parts(drawn))))

    def short(self, name: str, value: Expr) -> Expr:
        if self._is_numeric:  # nobody reads a formula in a dozen surds, and factoring it takes long
            return value if value.is_Rational else self.work.sheet.let(name, value)
        value = exact.tidy(value)
        return value if sympy.count_ops(value) <= _SHORT else self.work.sheet.let(name, value)

    def integral(self, name: str, first: Field, second: Field | None = None) -> Expr:
        """Over the area."""
        parts = zip(self.walls, first, second or self._ones, strict=True)
        return self.short(
            name, Add(*(wall.t * a.times(b).integral(S.Zero, wall.length) for wall, a, b in parts))
        )

    def _tidied(self, name: str, field: Field) -> Field:
        return [part.mapped(lambda c: self.short(name, c)) for part in field]

    def _without_mean(self, name: str, field: Field) -> Field:
        mean = self.short(f"{name}_mean", self.integral(f"{name}_sum", field) / self.A)
        return self._tidied(name, [part + _constant(-mean) for part in field])

    def _flow(self, name: str, source: Field, slip: Field) -> Flow:
        """The flow t stress has the slope -t source, and balances at the joints.

        The potential has the slope slip - stress and is continuous, which fixes the flow round each cell.
        """
        count, joints = len(self.walls), 1 + max(max(wall.start, wall.end) for wall in self.walls)

        def from_start(value: ExpPoly) -> ExpPoly:
            return (integral := value.antiderivative()) + _constant(-integral.at(S.Zero))

        stresses = [-from_start(part) for part in source]
        rises = [from_start(a + -b) for a, b in zip(slip, stresses, strict=True)]
        rows: list[defaultdict[int, Expr]] = [defaultdict(lambda: S.Zero) for _ in range(count + joints)]
        right = [S.Zero] * (count + joints)
        for i, wall in enumerate(self.walls):
            rows[i][i] += wall.length
            for joint, sign in ((wall.start, -1), (wall.end, 1)):
                rows[i][count + joint] += sign
                rows[count + joint][i] += sign * wall.t
            right[i] += rises[i].at(wall.length)
            right[count + wall.end] -= wall.t * stresses[i].at(wall.length)
        # One joint's balance follows from the others', and the potential may start anywhere.
        rows[count], right[count] = defaultdict(lambda: S.Zero, {count: S.One}), S.Zero
        try:
            solved = None if self._is_numeric else exact.solve(rows, [right], _EXACT_TERMS)
        except exact.TooLarge:
            solved = None
        found = (
            solved or self.work.sheet.solve(rows, [right], [f"{name}_{k + 1}" for k in range(len(rows))])
        )[0]
        found = [self.short(f"{name}_{k}", value) for k, value in enumerate(found, 1)]
        return Flow(
            self._tidied(name, [stress + _constant(found[i]) for i, stress in enumerate(stresses)]),
            [
                rises[i] + ExpPoly.polynomial([found[count + w.start], -found[i]])
                for i, w in enumerate(self.walls)
            ],
        )

    @cached_property
    def _shear(self) -> Flow:
        """For V = Iy."""
        return self._flow("tau", self.z, [ExpPoly()] * len(self.walls))

    @cached_property
    def t1(self) -> Field:
        return [stress * (1 / self.Iy) for stress in self._shear.stress]

    @cached_property
    def As(self) -> Expr:
        return self.short("As", self.Iy**2 / self.integral("T", self._shear.stress, self._shear.stress))

    @cached_property
    def omega(self) -> Field:
        parts = zip(self.z, self._shear.potential, strict=True)
        return self._without_mean("omega", [z + potential * (self.As / self.Iy) for z, potential in parts])

    def _zero_or(self, value: Expr) -> Expr:
        return S.Zero if self.work.vanishes(value) else value

    @cached_property
    def Iw(self) -> Expr:
        return self._zero_or(self.integral("Iw", self.omega, self.omega))

    @cached_property
    def t2(self) -> Field:
        return [
            stress * (1 / self.Iw)
            for stress in self._flow("tau_w", self.omega, [ExpPoly()] * len(self.walls)).stress
        ]

    @cached_property
    def _twist(self) -> Flow:
        """St Venant's flow, and the sectorial coordinate about the origin."""
        arms = [w.y.times(w.z.derivative()) + -w.z.times(w.y.derivative()) for w in self.walls]
        return self._flow("c", [ExpPoly()] * len(self.walls), self._tidied("r", arms))

    @cached_property
    def J(self) -> Expr:
        if self.is_solid:
            return solid.torsion_constant(self.spec.b, self.spec.h, self.work.sheet)
        own = Add(*(wall.length * wall.t**3 / 3 for wall in self.walls))
        return self.short("J", self.integral("J_cells", self._twist.stress, self._twist.stress) + own)

    @cached_property
    def shear_centre(self) -> tuple[Expr, Expr]:
        """The pole that makes the sectorial coordinate orthogonal to y and z."""
        determinant = self._zero_or(self.short("Delta", self.Iy * self.Iz - self.Iyz**2))
        if self.is_solid or determinant == 0:  # walls in one line
            return self.yc, self.zc
        potential = self._tidied("psi0", self._twist.potential)
        by_y, by_z = self.integral("I_psi_y", potential, self.y), self.integral("I_psi_z", potential, self.z)
        return (
            self.short("y_s", (by_z * self.Iz - by_y * self.Iyz) / determinant),
            self.short("z_s", (by_z * self.Iyz - by_y * self.Iy) / determinant),
        )

    @cached_property
    def psi(self) -> Field:
        ys, zs = self.shear_centre
        parts = zip(self._twist.potential, self.y, self.z, strict=True)
        return self._without_mean("psi", [potential + y * zs + z * -ys for potential, y, z in parts])

    @cached_property
    def Cw(self) -> Expr:
        if self.is_solid:
            return solid.warping_constant(self.spec.b, self.spec.h, self.work.sheet)
        return self._zero_or(self.integral("Cw", self.psi, self.psi))

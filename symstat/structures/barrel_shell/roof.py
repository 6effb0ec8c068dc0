"""A barrel roof as its method sees it: barrels, edges, and loads grouped by how they run along the span."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import sympy
from sympy import Expr, Matrix, Rational, S, Symbol

from symstat.calculus.algebra.exppoly import recognise
from symstat.calculus.series.profiles import Band
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError, suggestion
from symstat.structures.barrel_shell import keys
from symstat.structures.barrel_shell.theory import Theory
from symstat.structures.common.base import item_names

x, phi = Symbol("x"), Symbol("phi")
FREEDOMS = ("ux", "uy", "uz", "rotation")
_HELD = {"free": (), "pinned": FREEDOMS[:3], "clamped": FREEDOMS, "symmetric": ("uy", "rotation")}
#: The powers of the stiffness E t/(1 - nu^2) and of the radius that give a quantity its unit.
_UNITS = {"rotation": (0, -1), "N": (1, 0), "My": (1, 1), "Mz": (1, 1), "T": (1, 1)}
_UNITS |= dict.fromkeys(("Nx", "Nphi", "Nxphi", "Nphix", "Qx", "Qphi", "Vphi"), (1, -1))
_UNITS |= dict.fromkeys(("Mx", "Mphi", "Mxphi", "Mphix"), (1, 0))


class Pattern(NamedTuple):
    """The outward load is `normal` times a shape round the arc, and the tangential one `tangential` times its slope."""

    waves: int
    tangential: Expr
    normal: Expr


@dataclass
class Loading:
    """The loads that share a profile along the span, in the theory's units."""

    profile: Band
    #: For each barrel, the shape of each pattern.
    surface: defaultdict[int, dict[Pattern, Expr]] = field(default_factory=lambda: defaultdict(dict))
    #: By edge and freedom.
    lines: defaultdict[tuple[int, str], Expr] = field(default_factory=lambda: defaultdict(lambda: S.Zero))

    def spread(self, barrel: int, pattern: Pattern, shape: Expr) -> None:
        self.surface[barrel][pattern] = self.surface[barrel].get(pattern, S.Zero) + shape


@dataclass(frozen=True)
class Edge:
    held: frozenset[str]
    #: The stiffness of each force that its beam can carry, and the beam's offset.
    stiffness: dict[str, Expr]
    offset: tuple[Expr, Expr]

    def strains(self, wave_number: Expr) -> dict[str, dict[str, Expr]]:
        """What each force of the beam works on, per unit of the edge's displacements in one harmonic."""
        (ey, ez), curvature = self.offset, -(wave_number**2)
        strains = {
            "N": {"ux": -wave_number, "uy": -ey * curvature, "uz": -ez * curvature},
            "My": {"uz": curvature, "rotation": ey * curvature},
            "Mz": {"uy": curvature, "rotation": -ez * curvature},
            "T": {"rotation": wave_number},
        }
        free = {
            n: {f: c for f, c in strains[n].items() if c != 0 and f not in self.held} for n in self.stiffness
        }
        return {name: strain for name, strain in free.items() if strain}


class Barrel:
    """A size of barrel. Its theory is in units of its own radius and stiffness."""

    def __init__(self, sizes: Sequence[Expr], spec: keys.ShellKeys, nu: Expr, work: Workspace) -> None:
        self.radius, self.thickness, self.half_angle = sizes
        self.stiffness = spec.E * self.thickness / (1 - nu**2)
        k = (
            S.Zero
            if spec.theory == "membrane"
            else work.sheet.name("k", self.thickness**2 / (12 * self.radius**2))
        )
        self.theory = Theory(spec.theory, k, nu)

    def unit(self, name: str) -> Expr:
        stiffness, radius = _UNITS.get(name, (0, 0))
        return self.stiffness**stiffness * self.radius**radius


def _sizes(spec: keys.ShellKeys, work: Workspace) -> list[tuple[Expr, ...]]:
    """The radius, thickness and half angle of each barrel."""
    tables = spec.barrels if isinstance(spec.barrels, list) else [keys.Barrel()] * spec.barrels
    found = []
    for b, table in enumerate(tables, 1):
        sizes = {}
        for key, own in table:
            if own is None and getattr(spec, key) is None:
                raise ProblemError(
                    f"barrels[{b}]: " * (tables is spec.barrels) + f"the key '{key}' is missing"
                )
            path = key if own is None else f"barrels[{b}].{key}"
            sizes[path] = work.positive(path, getattr(spec, key) if own is None else own)
        (_, radius), (thick, thickness), (half, angle) = sizes.items()
        work.require(S.Pi - angle, ">=", f"{half} must not exceed pi; it is in radians, or write 40*deg")
        work.require(2 * radius - thickness, ">", f"{thick} must be less than twice the radius")
        found.append(tuple(sizes.values()))
    for key in keys.Barrel.model_fields:
        if getattr(spec, key) is not None and all(getattr(table, key) is not None for table in tables):
            work.ignored(key, "each barrel has its own")
    return found


class Roof:
    """The edges, and all results, are in the units of the first barrel."""

    def __init__(self, spec: keys.ShellKeys, work: Workspace) -> None:
        self.spec, self.work, sizes = spec, work, _sizes(spec, work)
        self.barrels, self.length = len(sizes), work.positive("length", spec.length)
        work.positive("E", spec.E)
        work.poisson(spec.nu)
        if spec.theory == "finsterwalder":
            work.require(spec.nu, "==", "nu must be 0 in Finsterwalder's theory")
        self.nu = S.Zero if spec.theory == "finsterwalder" else work.sheet.let("nu", spec.nu)
        self.is_membrane = spec.theory == "membrane"
        distinct = {size: Barrel(size, spec, self.nu, work) for size in dict.fromkeys(sizes)}
        #: Equal barrels are one object.
        self.shells = [distinct[size] for size in sizes]
        first = self.shells[0]
        self.radius, self.stiffness, self.theory, self.unit = (
            first.radius,
            first.stiffness,
            first.theory,
            first.unit,
        )
        if self.is_membrane and spec.edges is not None:
            raise ProblemError(
                "edges: membrane theory cannot meet the conditions of an edge, so leave them out"
            )
        self.given_edges = [keys.Edge()] * (self.barrels + 1) if spec.edges is None else spec.edges
        if len(self.given_edges) != self.barrels + 1:
            raise ProblemError(
                f"edges: barrels = {self.barrels} needs {self.barrels + 1} edges, not {len(self.given_edges)}"
            )
        self.edge_names = item_names("edges", [edge.name for edge in self.given_edges])
        self.edges = [self._edge(f"edges[{j}]", edge) for j, edge in enumerate(self.given_edges, 1)]
        if spec.harmonics is not None and not 0 < len(spec.harmonics) == len(set(spec.harmonics)):
            raise ProblemError("harmonics: list one wave number at least, and each only once")
        self._loadings: dict[tuple[Expr, ...], Loading] = {}
        for i, load in enumerate(spec.loads, 1):
            self._add(f"loads[{i}]", load)
        self.loadings = list(self._loadings.values())

    def scale(self, shell: Barrel, name: str) -> Expr:
        """From a barrel's own units to the roof's."""
        return self.work.sheet.let("scale", shell.unit(name) / self.unit(name))

    def sides(self, edge: int) -> list[tuple[int, int]]:
        """The barrels at an edge, each with the sign of its phi there."""
        return [(barrel, side) for barrel, side in ((edge - 1, 1), (edge, -1)) if 0 <= barrel < self.barrels]

    def _edge(self, key: str, edge: keys.Edge) -> Edge:
        beam, R, E = edge.beam or keys.EdgeBeam(), self.radius, self.spec.E
        for name in ("A", "Iy", "Iz", "J"):
            self.work.nonnegative(f"{key}.beam.{name}", getattr(beam, name))
        given = {
            "N": E * beam.A * R**2,
            "My": E * beam.Iy,
            "Mz": E * beam.Iz,
            "T": E * beam.J / (2 + 2 * self.nu),
        }
        stiffness = {
            n: self.work.sheet.let(f"k_{n}", v / (self.stiffness * R**3)) for n, v in given.items() if v != 0
        }
        return Edge(
            frozenset([*_HELD[edge.type], *edge.fix]), stiffness, (beam.offset[0] / R, beam.offset[1] / R)
        )

    def _add(self, key: str, load: keys.SelfWeight | keys.Distributed | keys.LineLoad) -> None:
        if load.value.has(phi):
            raise ProblemError(f"{key}.value: a load that varies with phi is unsupported")
        factor, shape = sympy.factor_terms(load.value).as_independent(x, as_Add=False)
        shape = shape if shape.has(x) else S.One
        limits = self.work.stretch(f"{key}.x", load.x, S.Zero, self.length)
        profile = Band(*limits, recognise(shape, x, f"{key}.value"))
        loading = self._loadings.setdefault((*limits, shape), Loading(profile))
        per_length = factor * self.radius / self.stiffness
        if isinstance(load, keys.LineLoad):
            edge = self._edge_number(key, load.edge)
            for freedom, share in zip(("uy", "uz"), self._direction(key, load.direction), strict=True):
                loading.lines[edge, freedom] += per_length * share
        elif isinstance(load, keys.Distributed):
            for barrel in self._loaded_barrels(key, load.barrels):
                shell = self.shells[barrel]
                for pattern, form in self._patterns(key, load, shell.half_angle):
                    loading.spread(barrel, pattern, factor * shell.radius**2 / shell.stiffness * form)
        else:
            for barrel, shell in enumerate(self.shells):
                weight = factor * shell.radius**2 / shell.stiffness * shell.thickness
                loading.spread(barrel, Pattern(1, S.One, S.One), -weight * sympy.cos(phi))
            for j, edge_keys in enumerate(self.given_edges):
                weight = per_length * (edge_keys.beam.A if edge_keys.beam else 0)
                loading.lines[j, "uz"] -= weight
                loading.lines[j, "rotation"] -= weight * self.edges[j].offset[0]

    def _edge_number(self, key: str, edge: int | str) -> int:
        if self.is_membrane:
            raise ProblemError(f"{key}: membrane theory cannot carry a line load")
        if isinstance(edge, int) and 1 <= edge <= len(self.edges):
            return edge - 1
        if isinstance(edge, int) or edge not in self.edge_names:
            raise ProblemError(
                f"{key}.edge: '{edge}' is outside the roof's edges{suggestion(str(edge), self.edge_names)}"
            )
        return self.edge_names[edge]

    def _loaded_barrels(self, key: str, numbers: list[int] | None) -> list[int]:
        if numbers is None:
            return list(range(self.barrels))
        if outside := [n for n in numbers if not 1 <= n <= self.barrels]:
            raise ProblemError(
                f"{key}.barrels: {outside[0]} is outside the roof's barrels, 1 to {self.barrels}"
            )
        if not 0 < len(numbers) == len(set(numbers)):
            raise ProblemError(f"{key}.barrels: list one barrel at least, and each only once")
        return [n - 1 for n in numbers]

    def _direction(self, key: str, given: tuple[Expr, Expr] | None) -> Matrix:
        return Matrix(self.work.unit_vector(f"{key}.direction", given or (S.Zero, -S.One)))

    def _patterns(self, key: str, load: keys.Distributed, half_angle: Expr) -> list[tuple[Pattern, Expr]]:
        pressure = Pattern(0, S.Zero, S.One)
        direction = None if isinstance(load.direction, str) else self._direction(key, load.direction)
        if load.projected:
            if direction != Matrix([0, -1]):
                raise ProblemError(
                    f"{key}: a projected load acts downward, and another direction is unsupported"
                )
            self.work.require(
                S.Pi / 2 - half_angle, ">=", f"{key}: a projected load needs half_angle <= pi/2"
            )
            return [(pressure, -S.Half), (Pattern(2, Rational(1, 2), S.One), -sympy.cos(2 * phi) / 2)]
        if direction is None:
            return [(pressure, -S.One)]
        return [(Pattern(1, S.One, S.One), direction[0] * sympy.sin(phi) + direction[1] * sympy.cos(phi))]

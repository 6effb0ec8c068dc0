"""A rectangular plate as its methods see it: stiffness, edges, and loads as products of two profiles."""

from dataclasses import dataclass, replace

from sympy import Expr, S, Symbol

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.exppoly import ExpPoly
from symstat.calculus.series.profiles import Band, Couple, Profile, Spike, separate
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.nodes import Gap, IsZero, when
from symstat.structures.plates.common import keys
from symstat.structures.plates.common.keys import Edge, PlateKeys

x, y = Symbol("x"), Symbol("y")
MEANINGS = {
    "w": "deflection, downward",
    "slope_x": "slope dw/dx",
    "slope_y": "slope dw/dy",
    "Mx": "bending moment per length, of the stresses along x",
    "My": "bending moment per length, of the stresses along y",
    "Mxy": "twisting moment per length",
    "Qx": "shear force per length, on a cut at constant x",
    "Qy": "shear force per length, on a cut at constant y",
    "Vx": "Kirchhoff's edge force per length, Qx + dMxy/dy",
    "Vy": "Kirchhoff's edge force per length, Qy + dMxy/dx",
}
CORNERS = {"x0y0": (0, 0), "xay0": (1, 0), "x0yb": (0, 1), "xayb": (1, 1)}
#: The factor of each derivative of w, by its orders in x and y.
Derivatives = dict[tuple[int, int], Expr]


def transposed_name(name: str) -> str:
    return name if name == "Mxy" else name.translate(str.maketrans("xy", "yx"))


@dataclass(frozen=True)
class Rigidity:
    Dx: Expr
    Dy: Expr
    D1: Expr
    Dxy: Expr

    @classmethod
    def isotropic(cls, D: Expr, nu: Expr) -> "Rigidity":
        return cls(D, D, nu * D, (1 - nu) * D / 2)

    @property
    def H(self) -> Expr:
        return (self.D1 + 2 * self.Dxy).expand()

    def transposed(self) -> "Rigidity":
        return replace(self, Dx=self.Dy, Dy=self.Dx)

    def derivatives(self, name: str) -> Derivatives:
        if name in ("slope_y", "My", "Qy", "Vy"):
            return {(j, i): c for (i, j), c in self.transposed().derivatives(transposed_name(name)).items()}
        return {
            "w": {(0, 0): S.One},
            "slope_x": {(1, 0): S.One},
            "Mx": {(2, 0): -self.Dx, (0, 2): -self.D1},
            "Mxy": {(1, 1): -2 * self.Dxy},
            "Qx": {(3, 0): -self.Dx, (1, 2): -self.D1 - 2 * self.Dxy},
            "Vx": {(3, 0): -self.Dx, (1, 2): -self.D1 - 4 * self.Dxy},
        }[name]

    def across(self, name: str, alpha: Expr) -> tuple[bool, list[Expr]]:
        """For w = Y(y) sin(alpha x): whether a quantity runs as the cosine, and its polynomial in d/dy."""
        derivatives, operator = self.derivatives(name), [S.Zero] * 4
        for (i, j), c in derivatives.items():
            operator[j] += c * (-1) ** (i // 2) * alpha**i
        return any(i % 2 for i, _ in derivatives), operator

    def equation(self, alpha: Expr) -> tuple[Expr, ...]:
        return self.Dx * alpha**4, S.Zero, -2 * alpha**2 * self.H, S.Zero, self.Dy


@dataclass(frozen=True)
class Product:
    """A load: factor times a profile along x times one along y."""

    factor: Expr
    along_x: Profile
    along_y: Profile
    key: str


@dataclass(frozen=True)
class Rectangle:
    a: Expr
    b: Expr
    rigidity: Rigidity
    x_edges: tuple[Edge, Edge]
    y_edges: tuple[Edge, Edge]
    loads: tuple[Product, ...]
    #: The free curvature from temperature. The loads hold the edge moments that stand for it.
    curvature: Expr
    foundation: Expr = S.Zero

    def transposed(self) -> "Rectangle":
        loads = tuple(replace(load, along_x=load.along_y, along_y=load.along_x) for load in self.loads)
        turned = replace(self, a=self.b, b=self.a, x_edges=self.y_edges, y_edges=self.x_edges)
        return replace(turned, rigidity=self.rigidity.transposed(), loads=loads)

    @property
    def is_plain(self) -> bool:
        """Isotropic, with no foundation, spring or beam."""
        r = self.rigidity
        is_elastic = self.foundation != 0 or any(edge.is_elastic for edge in (*self.x_edges, *self.y_edges))
        return not is_elastic and exact.is_zero(r.Dx - r.Dy) and exact.is_zero(r.H - r.Dy)

    def is_untwisted_at(self, corner: tuple[int, int]) -> bool:
        """An edge that holds the slope has no twist, unless an edge moment makes its end singular."""
        has_moments = any(isinstance(p, Couple) for load in self.loads for p in (load.along_x, load.along_y))
        return not has_moments and (
            self.x_edges[corner[0]].holds_slope or self.y_edges[corner[1]].holds_slope
        )

    def equation(self, alpha: Expr) -> tuple[Expr, ...]:
        """Of Y in w = Y(y) sin(alpha x), as a polynomial in d/dy."""
        first, *others = self.rigidity.equation(alpha)
        return first + self.foundation, *others

    def edge_states(self, end: int, alpha: Expr) -> list[list[Expr]]:
        """The two polynomials in d/dy that the edge y = 0 or y = b keeps at zero, but for loads on it."""
        edge, outward = self.y_edges[end], 2 * end - 1
        w, slope, moment, shear = (self.rigidity.across(n, alpha)[1] for n in ("w", "slope_y", "My", "Vy"))
        shear[0] += outward * (edge.k + edge.EI * alpha**4)
        moment[1] -= outward * (edge.kr + edge.GJ * alpha**2)
        return [w if edge.holds_deflection else shear, slope if edge.holds_slope else moment]

    def on_edge(self, load: Product, end: int, state: int) -> Expr:
        """What a load makes of one of those, just inside the edge, per unit of its profile along x."""
        across = load.along_y
        if state == 0 and isinstance(across, Spike) and not self.y_edges[end].holds_deflection:
            return when(IsZero(Gap(across.at, end * self.b, self.b)), (2 * end - 1) * load.factor)
        return load.factor if state == 1 and across == Couple(end) else S.Zero

    def thermal_offset(self, name: str) -> Expr:
        r = self.rigidity
        return -self.curvature * {"Mx": r.Dx + r.D1, "My": r.Dy + r.D1}.get(name, S.Zero)


def isotropic_stiffness(
    work: Workspace, D: Expr | None, E: Expr | None, thickness: Expr | None, nu: Expr | None
) -> tuple[Expr, Expr]:
    """D and nu."""
    if nu is None:
        raise ProblemError("the key 'nu' is missing")
    work.poisson(nu)
    if thickness is not None:
        work.positive("thickness", thickness)
    if D is not None and E is not None:
        raise ProblemError("give either 'D', or 'E' and 'thickness', but not both")
    if D is not None:
        return work.positive("D", D), nu
    if E is None or thickness is None:
        raise ProblemError("the stiffness is missing: give 'D', or 'E' and 'thickness'")
    return work.sheet.let("D", work.positive("E", E) * thickness**3 / (12 * (1 - nu**2))), nu


def refuse_anisotropy(foundation: object, orthotropic: object) -> None:
    for key, value in (("foundation", foundation), ("orthotropic", orthotropic)):
        if value is not None:
            raise ProblemError(f"{key}: this is unsupported for any plate but a rectangle")


def free_curvature(key: str, load: keys.Temperature, thickness: Expr | None) -> Expr:
    if thickness is None:
        raise ProblemError(f"{key}: a temperature load needs the plate's 'thickness'")
    return load.alpha * load.difference / thickness


def _rigidity(spec: PlateKeys, work: Workspace) -> Rigidity:
    if (given := spec.orthotropic) is None:
        return Rigidity.isotropic(*isotropic_stiffness(work, spec.D, spec.E, spec.thickness, spec.nu))
    if any(value is not None for value in (spec.D, spec.E, spec.nu)):
        raise ProblemError("orthotropic: it stands in place of 'D', 'E' and 'nu', so leave those out")
    if spec.thickness is not None:
        work.positive("thickness", spec.thickness)
    Dx, Dy = work.positive("orthotropic.Dx", given.Dx), work.positive("orthotropic.Dy", given.Dy)
    work.require(Dx * Dy - given.D1**2, ">", "orthotropic: D1^2 must be less than Dx Dy")
    return Rigidity(Dx, Dy, given.D1, work.nonnegative("orthotropic.Dxy", given.Dxy))


def warn_of_idle_springs(path: str, edge: Edge, work: Workspace) -> None:
    for key in ("k", "EI", "kr", "GJ"):
        is_held = edge.holds_deflection if key in ("k", "EI") else edge.holds_slope
        if is_held and getattr(edge, key) != 0:
            work.ignored(f"{path}.{key}", f"a {edge.type} edge holds what it acts on")


def read_rectangle(spec: PlateKeys, work: Workspace) -> Rectangle:
    a, b = work.positive("a", spec.a), work.positive("b", spec.b)
    edges, foundation = spec.edges, work.nonnegative("foundation", spec.foundation)
    for name, edge in edges:
        for key in ("k", "kr", "EI", "GJ"):
            work.nonnegative(f"edges.{name}.{key}", getattr(edge, key))
        warn_of_idle_springs(f"edges.{name}", edge, work)
    x_edges, y_edges = (edges.x0, edges.xa), (edges.y0, edges.yb)
    plate = Rectangle(a, b, _rigidity(spec, work), x_edges, y_edges, (), S.Zero, foundation)
    loads: list[Product] = []
    for i, load in enumerate(spec.loads, 1):
        if not isinstance(load, keys.Temperature):
            loads += _products(f"loads[{i}]", load, plate, work)
            continue
        heated = replace(plate, curvature=free_curvature(f"loads[{i}]", load, spec.thickness))
        plate = replace(plate, curvature=plate.curvature + heated.curvature)
        for edge in ("x0", "xa", "y0", "yb"):
            moment = keys.Moment.model_construct(edge=edge, value=-heated.thermal_offset(f"M{edge[0]}"))
            loads += _products(f"loads[{i}]", moment, plate, work)
    return replace(plate, loads=tuple(loads))


def _products(
    key: str,
    load: keys.Distributed | keys.Point | keys.LineLoad | keys.Moment,
    plate: Rectangle,
    work: Workspace,
) -> list[Product]:
    lengths = {"x": plate.a, "y": plate.b}
    given = dict(zip("xy", load.at if isinstance(load, keys.Point) else (load.x, load.y), strict=True))
    narrow: dict[str, Profile] = {}
    for axis, at in given.items():
        if isinstance(at, Expr):
            place = f"{key}.at" if isinstance(load, keys.Point) else f"{key}.{axis}"
            narrow[axis] = Spike(work.within(place, at, S.Zero, lengths[axis]))
    if isinstance(load, keys.LineLoad) and len(narrow) != 1:
        raise ProblemError(
            f"{key}: a line load has a single value for one of 'x' and 'y', and a range or nothing for the other"
        )
    if isinstance(load, keys.Moment):
        axis, end = load.edge[0], int(load.edge[1] != "0")
        if given[axis] is not None:
            raise ProblemError(f"{key}.{axis}: the edge {load.edge} runs along the other axis")
        narrow[axis], given[axis] = Couple(end), end * lengths[axis]
    ranges = {
        axis: work.stretch(f"{key}.{axis}", given[axis], S.Zero, lengths[axis])
        for axis in "xy"
        if axis not in narrow
    }
    if isinstance(load, keys.Moment) and (plate.x_edges if axis == "x" else plate.y_edges)[end].holds_slope:
        if "type" in load.model_fields_set:
            work.ignored(key, f"the edge {load.edge} holds the slope, so it takes the moment itself")
        return []
    value = load.value.xreplace({Symbol(axis): given[axis] for axis in narrow})

    def profile(axis: str, shape: ExpPoly) -> tuple[Expr, Profile]:
        return (shape.at(S.Zero), narrow[axis]) if axis in narrow else (S.One, Band(*ranges[axis], shape))

    pairs = [(profile("x", fx), profile("y", fy)) for fx, fy in separate(value, x, y, f"{key}.value")]
    return [Product(cx * cy, along_x, along_y, key) for (cx, along_x), (cy, along_y) in pairs]

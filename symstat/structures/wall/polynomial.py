"""method = "polynomial": Airy's function as a polynomial, which meets the ends in their resultants alone.

The building blocks are for a height, a thickness and a modulus of 1.
"""

from collections.abc import Mapping
from functools import cache

import sympy
from sympy import Add, Dummy, Expr, Function, Poly, Rational, S

from symstat.calculus.algebra import exact
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError, VerificationError
from symstat.formula.model import Coordinate, Line, Quantity, Step
from symstat.formula.nodes import Gap
from symstat.structures.common.base import Derivation, load_symbols
from symstat.structures.common.sketch import Numbers, Sketch
from symstat.structures.wall import drawing
from symstat.structures.wall.keys import EDGES, MEANINGS, SIGNS, Distributed, Point, WallKeys, x, z

MAX_DEGREE = 24
_NU = Dummy("nu")
Fields = Mapping[str, Expr]
_CLAMPS = {
    "mean": "the integral of u z over the height is 0",
    "axis": "the axis is level",
    "section": "the section is upright at the axis",
    "edges": "both edges have the same u",
}


def _poly(value: Expr) -> Poly:
    return Poly(value, x, z, _NU, domain="QQ")


def _at(value: Poly, symbol: Expr, place: Expr) -> Poly:
    return _poly(value.as_expr().xreplace({symbol: place}))


def _over_height(value: Expr) -> Expr:
    integral = Poly(value, z).integrate()
    return integral.eval(S.Half) - integral.eval(-S.Half)


def _flat_cubic(edge: int) -> Poly:
    """1 on this edge and 0 on the other, and without a slope on both."""
    return _poly(S.Half + (2 * edge - 1) * (3 * z / 2 - 2 * z**3))


def _clamped(fourth: Poly) -> Poly:
    """With this fourth derivative by z, and zero with its slope on both edges."""
    free = fourth.integrate((z, 4))
    for edge, place in enumerate((-S.Half, S.Half)):
        tilted = _poly((z - place) * (z + place) ** 2)
        free -= _at(free, z, place) * _flat_cubic(edge) + _at(free.diff(z), z, place) * tilted
    return free


@cache
def _block(edge: int, power: int) -> Fields:
    """Of Airy's function that is x^power on one edge and 0 on the other, and leaves both without shear."""
    airy, before, last = _poly(0), _poly(0), _flat_cubic(edge) * _poly(x**power)
    while not (last.is_zero and before.is_zero):
        airy += last
        before, last = last, _clamped(-2 * last.diff((x, 2), (z, 2)) - before.diff((x, 4)))
    nu, sx, sz, tau = _poly(_NU), airy.diff((z, 2)), airy.diff((x, 2)), -airy.diff(x, z)
    u, w = (sx - nu * sz).integrate(x), (sz - nu * sx).integrate(z)
    # What the shear strain still lacks is a function of z plus one of x.
    rest = (2 + 2 * nu) * tau - u.diff(z) - w.diff(x)
    u, w = u + _at(rest, x, S.Zero).integrate(z), w + (rest - _at(rest, x, S.Zero)).integrate(x)
    return {name: value.as_expr() for name, value in zip(MEANINGS, (sx, sz, tau, u, w), strict=True)}


def _rigid(u: Expr, w: Expr) -> Fields:
    return dict.fromkeys(MEANINGS, S.Zero) | {"u": u, "w": w}


def _condition(name: str, fields: Fields) -> Expr:
    """As a function of x."""
    u, w = fields["u"], fields["w"]
    if name in ("moment", "force", "mean"):
        return _over_height({"moment": fields["sigma_x"] * z, "force": fields["tau"], "mean": u * z}[name])
    if name == "edges":
        return u.xreplace({z: S.Half}) - u.xreplace({z: -S.Half})
    return {"w": w, "axis": w.diff(x), "section": u.diff(z)}[name].xreplace({z: S.Zero})


class PolynomialWall(Derivation):
    keys, coordinates, downward, signs = WallKeys, ("x", "z"), ("z",), SIGNS

    def __init__(self, spec: WallKeys, work: Workspace) -> None:
        self.spec, self.work = spec, work
        work.poisson(spec.nu)
        if "free" in spec.ends and "clamped" not in spec.ends:
            raise ProblemError("ends: it is a mechanism, as a free end needs the other one clamped")
        if "clamp" in spec.model_fields_set and "clamped" not in spec.ends:
            work.ignored("clamp", "no end is clamped")
        held = {"pinned": ("w", "moment"), "clamped": ("w", spec.clamp), "free": ("moment", "force")}
        self._conditions = [(end, name) for end, kind in enumerate(spec.ends) for name in held[kind]]
        #: The loads per length on each edge, and the forces on each end.
        self._pressures, self._forces = [S.Zero, S.Zero], [S.Zero, S.Zero]
        self._parts = [self._solved(f"loads[{i}]", load) for i, load in enumerate(spec.loads, 1)]
        self.fields = {name: Add(*(part[name] for part in self._parts)) for name in MEANINGS}
        self.names = list(MEANINGS)
        self.loads = load_symbols([load.value for load in spec.loads], [x, spec.length, spec.height])
        self._check()

    def _free_end(self, key: str, load: Point) -> int:
        work, length = self.work, self.spec.length
        message = f"{key}: a polynomial wall takes a point load on a free end only"
        if "free" not in self.spec.ends:
            raise ProblemError(message)
        end = self.spec.ends.index("free")
        work.require(
            Gap(work.within(f"{key}.at", load.at, S.Zero, length), end * length, length), "==", message
        )
        if "edge" in load.model_fields_set:
            work.ignored(f"{key}.edge", "the force is spread over the end as a parabolic shear")
        return end

    def _blocks(self, key: str, load: Distributed) -> list[tuple[Expr, Fields]]:
        """Airy's function on the edge is sigma_z there, integrated twice."""
        spec, edge = self.spec, EDGES.index(load.edge)
        message = f"{key}: a polynomial wall takes polynomials in x over its whole length"
        for limit, end in zip(
            self.work.stretch(f"{key}.x", load.x, S.Zero, spec.length), (0, spec.length), strict=True
        ):
            self.work.require(Gap(limit, end, spec.length), "==", message)
        if load.value.has(z) or not load.value.is_polynomial(x):
            raise ProblemError(message)
        powers = exact.powers_of(load.value, x)
        if max(powers, default=0) > MAX_DEGREE:
            raise ProblemError(f"{message}, of degree {MAX_DEGREE} at most")
        self._pressures[edge] += load.value
        return [
            ((2 * edge - 1) * c * spec.height**k / ((k + 1) * (k + 2)), _block(edge, k + 2))
            for k, c in powers.items()
        ]

    def _solved(self, key: str, load: Distributed | Point) -> Fields:
        spec, forces = self.spec, {}
        if isinstance(load, Point):
            end = self._free_end(key, load)
            self._forces[end] += load.value
            forces[end, "force"] = (2 * end - 1) * load.value / spec.height
        known = [] if isinstance(load, Point) else self._blocks(key, load)
        free = [_block(1, 0), _block(1, 1), _rigid(S.Zero, S.One), _rigid(-z, x)]
        rows, right = [], []
        for end, name in self._conditions:
            place = {x: end * spec.length / spec.height, _NU: spec.nu}
            rows.append({j: _condition(name, fields).xreplace(place) for j, fields in enumerate(free)})
            loaded = Add(*(c * _condition(name, fields).xreplace(place) for c, fields in known))
            right.append(forces.get((end, name), S.Zero) - loaded)
        if (solved := exact.solve(rows, [right])) is None:
            raise ProblemError("ends: with these sizes the conditions leave a mechanism; take another clamp")
        parts = [*known, *zip(solved[0], free, strict=True)]
        scaled = {x: x / spec.height, z: z / spec.height, _NU: spec.nu}
        return {
            name: self._written(
                Add(*(c * fields[name].xreplace(scaled) for c, fields in parts))
                * (spec.height / spec.E if name in "uw" else 1)
                / spec.thickness
            )
            for name in MEANINGS
        }

    def _written(self, value: Expr) -> Expr:
        """Factored, and what does not factor by powers of z if that is shorter."""

        def collected(factor: Expr) -> Expr:
            if not (factor.is_Add and factor.has(z)):
                return factor
            return min(
                factor, Add(*(c * z**n for n, c in exact.powers_of(factor, z).items())), key=sympy.count_ops
            )

        return sympy.Mul(*map(collected, sympy.Mul.make_args(exact.tidy(value))))

    def _check(self) -> None:
        spec, (sx, sz, tau, u, w) = self.spec, self.fields.values()
        residuals = [
            sx.diff(x) + tau.diff(z),
            tau.diff(x) + sz.diff(z),
            spec.E * u.diff(x) - sx + spec.nu * sz,
            spec.E * w.diff(z) - sz + spec.nu * sx,
            spec.E * (u.diff(z) + w.diff(x)) - 2 * (1 + spec.nu) * tau,
            u.xreplace({x: S.Zero, z: S.Zero}),
        ]
        for edge, load in enumerate(self._pressures):
            place = {z: (edge - S.Half) * spec.height}
            residuals += [tau.xreplace(place), sz.xreplace(place) * spec.thickness - (2 * edge - 1) * load]
        stretched = {name: value.xreplace({z: z * spec.height}) for name, value in self.fields.items()}
        for end, name in self._conditions:
            force = (2 * end - 1) * self._forces[end] / (spec.height * spec.thickness) * int(name == "force")
            residuals.append(_condition(name, stretched).xreplace({x: end * spec.length}) - force)
        if not all(map(exact.is_zero, residuals)):
            raise VerificationError("the derivation fails its self-check: the polynomials break a condition")
        if not self.work.is_regular(w.xreplace({x: spec.length * Rational(389, 1009), z: spec.height / 3})):
            raise ProblemError("ends: with these sizes the conditions leave a mechanism; take another clamp")

    def quantity(self, name: str) -> Quantity | None:
        spec = self.spec
        area = Coordinate(x, S.Zero, spec.length), Coordinate(z, -spec.height / 2, spec.height / 2)
        return Quantity(MEANINGS[name], self.fields[name], area) if name in MEANINGS else None

    def steps(self) -> list[Step]:
        spec, (new, last, before) = self.spec, (Function(f"T_{k}")(x, z) for k in ("k", "j", "i"))
        clamp = f" A clamp means that {_CLAMPS[spec.clamp]}." if "clamped" in spec.ends else ""
        return [
            Step(
                "Airy's function",
                "On each edge it is sigma_z, integrated twice along x. Its first term joins the edges by the cubic in z "
                "that is flat at both. Each further term T_k vanishes there with its slope, and follows from the last "
                "one T_j and the one before, T_i. The sum ends.",
                [Line(new.diff(z, 4), -2 * last.diff(x, 2, z, 2) - before.diff(x, 4))],
            ),
            Step(
                "The ends",
                "Hooke's law is integrated for u and w. A moment, a shear force and the rigid motion are then still "
                f"free, and follow from the ends, which are {' and '.join(spec.ends)}.{clamp}",
            ),
            Step(
                "Self-check",
                "The residuals of equilibrium, of Hooke's law, and of the conditions on the edges and ends vanish "
                "identically.",
            ),
        ]

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        return drawing.sketches(self.spec, numbers)

"""The section, its deformation and stresses, the signature curve and the buckled shapes."""

import itertools
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import sympy
from sympy import Expr, Rational

from symstat.structures.common.sketch import Mark, Numbers, Shape, Sketch, Stroke, Text, figure
from symstat.structures.folded_plate import section_sketch
from symstat.structures.folded_plate.loading import Pattern
from symstat.structures.folded_plate.section_sketch import scaled, stroke
from symstat.structures.folded_plate.strips import theory
from symstat.structures.folded_plate.strips.buckling import Buckling
from symstat.structures.folded_plate.strips.section import Section

#: A drawing has about so many strips in all, and 8 in a plate at most.
_STRIPS = 20
_SHARES = np.linspace(0, 1, 7)


class Picture:
    """Finite strips in doubles, which are close enough to the exact ones to draw. No printed value comes from them."""

    def __init__(self, buckling: Buckling, points: Any, stress: Sequence[Expr], numbers: Numbers) -> None:
        section, self.nu = buckling.section, numbers(buckling.section.nu)
        symbols = theory.NU, theory.WIDTH, theory.LOAD, theory.RISE
        self._laws = [cache(sympy.lambdify(symbols, theory.finite_strip(bends))) for bends in (False, True)]
        share = sympy.Dummy()
        self._shapes = [sympy.lambdify((share, theory.WIDTH), theory.shapes(b, share)) for b in (False, True)]
        self.points, self.stress, self.strips = list(points), list(map(numbers, stress)), list[Any]()
        for i, (first, last) in enumerate(section.ends):
            count = (
                min(buckling.divisions[i], 8) if buckling.divisions else min(max(_STRIPS // section.n, 3), 8)
            )
            nodes = [first, *range(len(self.points), len(self.points) + count - 1), last]
            for values in (self.points, self.stress):
                values += list(np.linspace(values[first], values[last], count + 1)[1:-1])
            own = [numbers(value) for value in (*section.stiffness[i], section.t[i], *section.e[i])]
            self.strips += [
                (*pair, numbers(section.h[i]) / count, *own) for pair in itertools.pairwise(nodes)
            ]

    def _parts(self) -> Any:
        """For each strip and action: the strip, and the map from its nodes' freedoms to its own."""
        for strip, bends in itertools.product(self.strips, (0, 1)):
            j, k, *_, c, s = strip
            turn = [[0, -s, c, 0], [0, 0, 0, 1]] if bends else [[1, 0, 0, 0], [0, c, s, 0]]
            yield strip, bends, np.kron(np.eye(2), turn), np.r_[4 * j : 4 * j + 4, 4 * k : 4 * k + 4]

    def buckled(self, length: float) -> tuple[float, Any]:
        """The factor and the freedoms, in one half-wave."""
        a, matrices = np.pi / length, np.zeros((2, 4 * len(self.points), 4 * len(self.points)))
        for (j, k, width, *moduli, t, _, _), bends, turn, places in self._parts():
            law, first, second = self._laws[bends], self.stress[j], self.stress[k]
            elastic = law(self.nu, a * width, 0, 0) * moduli[bends] * a ** (1 + 2 * bends)
            # A large load keeps the difference from drowning in the stiffness.
            large = 1e12 / (abs(first) + abs(second) or 1)
            lost = law(self.nu, a * width, 0, 0) - law(
                self.nu, a * width, large * first, large * (second - first)
            )
            for total, own in zip(matrices, (elastic, lost * t * a / large), strict=True):
                total[np.ix_(places, places)] += turn.T @ own @ turn
        try:
            inverse = np.linalg.inv(np.linalg.cholesky(matrices[0]))
        except np.linalg.LinAlgError:
            return np.nan, None
        values, vectors = np.linalg.eigh(inverse @ matrices[1] @ inverse.T)
        return 1 / values[-1] if values[-1] > 0 else np.nan, inverse.T @ vectors[:, -1]

    def shape(self, length: float, size: float) -> Any:
        """The points of each buckled strip."""
        freedoms, moved = self.buckled(length)[1], []
        for (_, _, width, *_, c, s), bends, turn, places in self._parts():
            rows = [self._shapes[bends](share, np.pi * width / length)[1 - bends] for share in _SHARES]
            moved.append(np.outer(np.dot(rows, turn @ freedoms[places]), (-s, c) if bends else (c, s)))
        still = [np.linspace(self.points[j], self.points[k], len(_SHARES)) for j, k, *_ in self.strips]
        return np.array(still) + scaled(np.add(moved[::2], moved[1::2]), size)


def _signature(
    buckling: Buckling, points: Any, name: str, stress: Sequence[Expr], numbers: Numbers
) -> list[Sketch]:
    section, picture = buckling.section, Picture(buckling, points, stress, numbers)
    extent, span = np.ptp(points, axis=0), numbers(section.length)
    size = extent.max()
    lengths = np.geomspace(size / 5, min(max(60 * size, span), 200 * size), 61)
    loads = np.array([picture.buckled(length)[0] for length in lengths])
    places = []
    for k in range(1, len(lengths) - 1):
        if loads[k - 1] > loads[k] <= loads[k + 1]:
            slope, curvature = (loads[k + 1] - loads[k - 1]) / 2, loads[k + 1] - 2 * loads[k] + loads[k - 1]
            places.append(lengths[k] * (lengths[1] / lengths[0]) ** (-slope / curvature))
    top = 3 * max((picture.buckled(length)[0] for length in places), default=np.inf)
    curve = [
        (length, load) if load <= top else (length, np.nan)
        for length, load in zip(lengths, loads, strict=True)
    ]
    chart: list[Shape] = [Stroke(curve, "result")]
    shapes: list[Shape] = []
    for k, place in enumerate([*places, lengths[-1]]):
        length = Rational(f"{place:.3g}")
        load, shift = numbers(buckling.factor(name, stress, 1, length)), np.array([k * (extent[0] + size), 0])
        if not np.isfinite(load + picture.buckled(float(length))[0]):
            continue
        label = f"{load:.5g} at {float(length):g}"
        chart += [Mark("dot", (float(length), load), label)] * (k < len(places))
        shapes += [stroke(points[list(pair)] + shift, "thin") for pair in section.ends]
        shapes += [stroke(line + shift, "result") for line in picture.shape(float(length), size / 8)]
        shapes.append(Text(tuple(points.min(axis=0) + shift + (extent[0] / 2, -0.3 * size)), label))
    return [
        Sketch(
            f"The signature curve of {name}, with its minima", chart, ("half-wavelength", f"{name}.1"), True
        ),
        Sketch(f"The buckled shapes for {name}, at the minima and in a long half-wave", shapes),
    ]


def _results(section: Section, points: Any, numbers: Numbers) -> list[Sketch]:
    """Just off the middle, which is often a node of the load or the place of a point load."""
    at, size, shares = 0.48 * numbers(section.length), np.ptp(points, axis=0).max(), np.linspace(0, 1, 25)
    lines = np.array([np.linspace(points[j], points[k], len(shares)) for j, k in section.ends])
    normals = np.array([[-numbers(s), numbers(c)] for c, s in section.e])
    found = []
    for name, title in (("sigma", "Longitudinal stress"), ("m", "Transverse moment"))[: 2 - section.hinged]:
        values = np.nan_to_num(
            [
                numbers.quantity(f"plate.{i}.{name}", x=at, s=shares * numbers(h))
                for i, h in enumerate(section.h, 1)
            ]
        )
        curves = lines + scaled(values, size / 10 * (-1 if name == "m" else 1))[..., None] * normals[:, None]
        shapes: list[Shape] = [stroke(line) for line in lines]
        shapes += [
            stroke([line[0], *curve, line[-1]], "result", True)
            for line, curve in zip(lines, curves, strict=True)
        ]
        extremes = {np.unravel_index(k, values.shape) for k in (values.argmin(), values.argmax())}
        shapes += [Mark("dot", tuple(curves[k]), figure(values[k])) for k in extremes]
        found += [Sketch(f"{title} at x = {at:.4g}", shapes)] * bool(values.any())
    return found


def sketches(
    buckling: Buckling, loads: Sequence[Pattern], stresses: Mapping[str, Sequence[Expr]], numbers: Numbers
) -> list[Sketch]:
    section = buckling.section
    points = np.array([[numbers(y), numbers(z)] for y, z in section.points])
    found = [section_sketch.section(section.ends, loads, points, numbers)]
    found += _results(section, points, numbers) if loads else []
    for name, stress in stresses.items():
        found += _signature(buckling, points, name, stress, numbers)
    return found

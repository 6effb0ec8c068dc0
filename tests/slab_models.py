"""Seeded random slabs, and the same slabs in scikit-fem."""

import random

import numpy as np
import skfem
from skfem.helpers import dd, ddot, trace

WIDTH, DEPTH, NU = 3, 2, 0.25
EDGES = {"x0": (0, 0), "xa": (0, WIDTH), "y0": (1, 0), "yb": (1, DEPTH)}


def random_slab(seed):
    """Everything stands on multiples of 1/2. Two columns keep it from being a mechanism."""
    chance = random.Random(seed)
    kinds = [{"type": word} for word in ("pinned", "clamped", "free", "free", "guided", "guided")]
    kinds += [{"type": "pinned", "kr": 3}, {"type": "spring", "k": 20}, {"type": "guided", "k": 9}]
    edges = {name: chance.choice(kinds) for name in EDGES}
    if chance.random() < 0.6:
        edges[chance.choice(list(EDGES))] = {"type": "beam", "EI": 2}
    lines = [
        {"type": "pinned"},
        {"type": "spring", "k": 30},
        {"type": "beam", "EI": 3, "k": 2},
    ]
    supports = [
        {**chance.choice(lines), axis: at} for axis, at in (("x", 2), ("y", 1.5)) if chance.random() < 0.4
    ]
    supports += [
        {"type": "pinned", "at": [1, 0.5], **chance.choice([{}, {"size": [1, 2]}])},
        {"type": "spring", "at": chance.choice([[2.5, 0], [3, 2], [0, 1]]), "k": 40},
        {"type": "spring", "at": [0.5, 2], "k": 10},
    ]
    loads = [
        {
            "type": "distributed",
            "value": chance.choice(["1", "x", "1 + x*y"]),
            "y": chance.choice([[0, 2], [0.5, 1]]),
        },
        {"type": "point", "value": 0.5, "at": chance.choice([[1.5, 1], [3, 0], [1.5, 2]])},
        {"type": "line", "value": 0.25, "x": chance.choice([0, 2.5]), "y": [0, 1]},
    ]
    return {"a": WIDTH, "b": DEPTH, "D": 1, "nu": NU, "edges": edges, "supports": supports, "loads": loads}


def deflections(keys, points, per_unit=6, stiffness=lambda x, y: 1):
    """With bicubic Hermite elements. A column's force is an unknown beside the nodal values."""
    mesh = skfem.MeshQuad.init_tensor(*(np.linspace(0, n, n * per_unit + 1) for n in (WIDTH, DEPTH)))
    basis = skfem.Basis(mesh, skfem.ElementQuadBFS(), intorder=8)
    values, slopes, twists = basis.nodal_dofs[0], basis.nodal_dofs[1:3], basis.nodal_dofs[3]

    def unit(at):
        return np.eye(1, basis.N, values[np.argmin(np.hypot(*(mesh.p.T - at).T))])[0]

    def along(axis, at):
        facets = mesh.facets_satisfying(lambda p: np.isclose(p[axis], at))
        return skfem.FacetBasis(mesh, basis.elem, facets=facets, intorder=8)

    def pressure(where, value, xs=(-1, 9), ys=(-1, 9)):
        def form(v, w):
            x, y = w.x
            return value(x, y) * (xs[0] < x) * (x < xs[1]) * (ys[0] < y) * (y < ys[1]) * v

        return skfem.LinearForm(form).assemble(where)

    def bending(u, v, w):
        return stiffness(*w.x) * ((1 - NU) * ddot(dd(u), dd(v)) + NU * trace(dd(u)) * trace(dd(v)))

    matrix, held = skfem.BilinearForm(bending).assemble(basis), []
    lines = [(*EDGES[name], edge) for name, edge in keys["edges"].items()]
    lines += [(k, s[axis], s) for s in keys["supports"] for k, axis in enumerate("xy") if axis in s]
    for axis, at, line in lines:
        on = np.isclose(mesh.p[axis], at)
        held += [*values[on], *slopes[1 - axis][on]] * (line["type"] in ("pinned", "clamped"))
        held += [*slopes[axis][on], *twists[on]] * (line["type"] in ("guided", "clamped"))

        def springs(u, v, w, n=axis, t=1 - axis, line=line):
            parts = {"k": u * v, "kr": u.grad[n] * v.grad[n], "EI": u.hess[t, t] * v.hess[t, t]}
            return sum(line.get(key, 0) * part for key, part in parts.items())

        if line.keys() & {"k", "kr", "EI"}:
            matrix += skfem.BilinearForm(springs).assemble(along(axis, at))
    side = np.zeros(basis.N)
    shapes = {"1": lambda x, y: 1, "x": lambda x, y: x, "1 + x*y": lambda x, y: 1 + x * y}
    for load in keys["loads"]:
        if load["type"] == "distributed":
            side += pressure(basis, shapes[load["value"]], ys=load["y"])
        elif load["type"] == "line":
            side += load["value"] * pressure(along(0, load["x"]), shapes["1"], ys=load["y"])
        else:
            side += load["value"] * unit(load["at"])
    columns = [s for s in keys["supports"] if "at" in s]
    full = np.pad(matrix.toarray(), (0, len(columns)))
    for j, column in enumerate(columns, basis.N):
        force = full[j, : basis.N] = unit(column["at"])
        if "size" in column:
            ranges = ((c - d / 2, c + d / 2) for c, d in zip(column["at"], column["size"], strict=True))
            force = pressure(basis, shapes["1"], *ranges)
        full[: basis.N, j], full[j, j] = force / force[values].sum(), -1 / column.get("k", np.inf)
    free, solved = np.setdiff1d(np.arange(len(full)), held), np.zeros(len(full))
    solved[free] = np.linalg.solve(full[np.ix_(free, free)], np.pad(side, (0, len(columns)))[free])
    return np.array([unit(at) @ solved[: basis.N] for at in points])

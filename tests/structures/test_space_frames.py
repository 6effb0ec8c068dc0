"""Space frames and springy joints: against PyNiteFEA, against the plane, and where they must refuse."""

import itertools
import random

import numpy as np
import pytest
from helpers import close, same_formula, value
from Pynite import FEModel3D

import symstat

#: PyNite has Y up. For each of our axes: its name there, and its sign.
THEIRS = {"x": ("X", 1), "y": ("Z", -1), "z": ("Y", 1)}
CANTILEVER = {
    "nodes": {"A": [0, 0, 0], "B": [4, 0, 0]},
    "members": [{"nodes": ["A", "B"]}],
    "supports": [{"type": "clamped", "node": "A"}],
    "EI": 5,
    "GJ": 3,
}


def building(seed, bays, storeys, crooked):
    chance = random.Random(seed)
    grid = list(itertools.product(range(bays + 1), range(bays + 1), range(storeys + 1)))
    name = {place: "n{}_{}_{}".format(*place) for place in grid}
    nodes = {
        name[p]: [size * k + crooked * chance.randint(0, 1) for size, k in zip((5, 4, 3), p, strict=True)]
        for p in grid
    }
    members, loads = [], []
    for (i, j, k), step in itertools.product(grid, ((1, 0, 0), (0, 1, 0), (0, 0, 1))):
        if (other := (i + step[0], j + step[1], k + step[2])) in name and (k or step[2]):
            ends = chance.sample([name[i, j, k], name[other]], 2)
            freed = chance.sample(["T", "My", "Mz"], chance.randint(0, 3) * crooked * (1 - step[2]))
            members.append({"name": f"m{len(members)}", "nodes": ends, "releases": {ends[0]: freed}})
            if not step[2]:
                direction = chance.choice(np.eye(3, dtype=int).tolist()) if crooked else [0, 0, 1]
                loads.append(
                    {"type": "distributed", "member": len(members), "value": -2, "direction": direction}
                )
    loads.append({"type": "point", "node": name[grid[-1]], "value": 7, "direction": [0, 1, 0]})
    supports = [{"type": "clamped", "node": name[p]} for p in grid if not p[2]]
    stiffness = {"EIy": 9000, "EIz": 4000, "GJ": 2500, "EA": 300000}
    return {"nodes": nodes, "members": members, "supports": supports, "loads": loads, **stiffness}


def in_pynite(keys):
    model = FEModel3D()
    model.add_material("unit", 1, 1, 0.3, 0)
    model.add_section("all", keys["EA"], keys["EIz"], keys["EIy"], keys["GJ"])
    for name, (x, y, z) in keys["nodes"].items():
        model.add_node(name, x, z, -y)
    for m in keys["members"]:
        model.add_member(m["name"], *m["nodes"], "unit", "all")
        freed = m["releases"][m["nodes"][0]]
        model.def_releases(m["name"], Rxi="T" in freed, Ryi="Mz" in freed, Rzi="My" in freed)
    for support in keys["supports"]:
        model.def_support(support["node"], *[True] * 6)
    for load in keys["loads"]:
        axis, sign = THEIRS["xyz"[load["direction"].index(1)]]
        if load["type"] == "point":
            model.add_node_load(load["node"], f"F{axis}", sign * load["value"])
        else:
            model.add_member_dist_load(f"m{load['member'] - 1}", f"F{axis}", *[sign * load["value"]] * 2)
    model.analyze_linear(check_stability=False)
    return model


@pytest.mark.parametrize(("seed", "bays", "storeys", "crooked"), [(1, 1, 1, 1), (2, 2, 4, 0)])
def test_buildings_agree_with_pynite(seed, bays, storeys, crooked):
    keys = building(seed, bays, storeys, crooked)
    solution, model = symstat.Frame(**keys).solve(), in_pynite(keys)
    feet, heads = [support["node"] for support in keys["supports"]][:4], list(keys["nodes"])[-4:]
    for ours, theirs, nodes in (
        ("node.{}.u", "D", heads),
        ("node.{}.r", "R", heads),
        ("reaction.{}.f", "RxnF", feet),
        ("reaction.{}.m", "RxnM", feet),
    ):
        pairs = list(itertools.product(nodes, THEIRS.items()))
        want = [
            sign * getattr(model.nodes[node], theirs + axis)["Combo 1"] for node, (_, (axis, sign)) in pairs
        ]
        got = [float(value(solution, ours.format(node) + axis, 12)) for node, (axis, _) in pairs]
        assert np.allclose(got, want, rtol=0, atol=1e-9 * np.abs(want).max())


def test_an_arch_that_stands_in_space_is_the_plane_one():
    arch = {"type": "circle", "angle": 2, "nodes": ["A", "B"]}
    shared = {
        "EI": 5,
        "EA": 70,
        "supports": [{"type": "clamped", "node": node} for node in "AB"],
        "loads": [{"type": "distributed", "member": 1, "value": 3, "projected": True, "s": [0, 0.5]}],
        "moving": {"at": "a", "path": [1], "loads": [{"value": 2}]},
        "values": {"a": 1},
    }
    plane = symstat.Frame(
        nodes={"A": [0, 0], "B": [4, 1]}, members=[arch | {"hinges": ["B"]}], **shared
    ).solve()
    members = [arch | {"up": [0, -1, 0], "releases": {"B": ["Mz"]}}]
    space = symstat.Frame(nodes={"A": [0, 0, 0], "B": [4, 0, 1]}, members=members, GJ=2, **shared).solve()
    for ours, theirs in {"Mz": "M", "Vy": "V", "uz": "uy"}.items():
        assert close(value(space, f"member.1.{ours}", s=0.3), value(plane, f"member.1.{theirs}", s=0.3))


def test_a_ball_joint_on_a_circle_is_a_pinned_support():
    bow = {"type": "circle", "angle": 1, "nodes": ["A", "B"]}
    keys = CANTILEVER | {"loads": [{"type": "point", "member": 1, "at": 0.25, "value": 2}]}
    jointed, pinned = (
        symstat.Frame(
            **keys
            | {
                "members": [member],
                "supports": [{"type": kind, "node": "A"}, {"type": "clamped", "node": "B"}],
            }
        ).solve()
        for member, kind in ((bow | {"hinges": ["A"]}, "clamped"), (bow, "pinned"))
    )
    for name in ("member.1.T", "member.1.twist", "member.1.uz"):
        assert close(value(jointed, name, s=0.1), value(pinned, name, s=0.1))


def test_torques_and_temperatures_on_a_cantilever():
    heat = {"type": "temperature", "member": 1, "alpha": "a", "difference": "d", "depth": "h", "across": "z"}
    solution = symstat.Frame(
        **CANTILEVER, loads=[{"type": "torque", "member": 1, "value": "m"}, heat]
    ).solve()
    assert same_formula(solution["node.B.rx"], "8*m/3")
    assert same_formula(solution["node.B.uz"], "8*a*d/h")


def test_a_node_turns_only_about_the_axes_that_hold_it():
    keys = CANTILEVER | {"GJ": 0, "nodes": {"A": [0, 0, 0], "B": [3, 4, 0]}}
    moment = {"type": "moment", "node": "B", "value": 2}
    solution = symstat.Frame(**keys, loads=[moment, moment | {"direction": [4, -3, 0]}]).solve()
    assert close(value(solution, "node.B.rz"), 2)
    assert close(value(solution, "node.B.uz"), 5)
    with pytest.raises(symstat.SingularError):
        value(solution, "node.B.rx")
    with pytest.raises(symstat.ProblemError, match="mechanism"):
        symstat.Frame(**keys, loads=[moment | {"direction": [1, 0, 0]}]).solve()


def test_default_axes_may_not_pass_the_vertical():
    for default, other in ((0, 1), (1, 0)):
        keys = CANTILEVER | {"nodes": {"A": [0, 0, 0], "B": ["e", 0, 3]}, "values": {"e": default}}
        solution = symstat.Frame(**keys, loads=[{"type": "point", "node": "B", "value": 1}]).solve()
        with pytest.raises(symstat.DomainError, match="vertical"):
            value(solution, "node.B.uz", e=other)


def test_springs_in_a_joint_add_their_flexibilities():
    joint = {"A": {"kr": "c", "kn": "n", "kv": "v"}}
    solution = symstat.Frame(
        nodes={"A": [0, 0], "B": ["l", 0]},
        members=[{"nodes": ["A", "B"], "EI": "EI", "joints": joint}],
        supports=CANTILEVER["supports"],
        loads=[{"type": "distributed", "member": 1, "value": "q", "direction": [3, -4]}],
    ).solve()
    assert same_formula(solution["node.B.uy"], "-4*q*l/5*(l^3/(8*EI) + l^2/(2*c) + 1/v)")
    assert same_formula(solution["node.B.ux"], "3*q*l/(5*n)")


def test_a_joint_without_shear_stiffness_slides():
    solution = symstat.Frame(
        nodes={"A": [0, 0], "B": [4, 0]},
        members=[{"nodes": ["A", "B"], "EI": 5, "joints": {"B": {"kv": "v"}}}],
        supports=[{"type": "clamped", "node": node} for node in "AB"],
        loads=[{"type": "distributed", "member": 1, "value": 3}],
        values={"v": 2},
    ).solve()
    assert close(value(solution, "member.1.uy", s=1, v=0), "-3*8^4/(384*5)")


@pytest.mark.parametrize(
    ("word", "change"),
    [
        ("torsion", {"GJ": None}),
        ("parallel", {"members": [{"nodes": ["A", "B"], "up": [2, 0, 0]}]}),
        ("mechanism", {"supports": [{"type": "pinned", "node": node} for node in "AB"]}),
        ("mechanism", {"GJ": 0, "loads": [{"type": "torque", "member": 1, "value": 1}]}),
        ("rigid", {"EI": None, "GJ": None, "supports": [{"type": "clamped", "node": node} for node in "AB"]}),
        ("unsupported", {"members": [{"nodes": ["A", "B"], "type": "parabola", "rise": 1}]}),
        ("unsupported", {"GJ": 0, "members": [{"nodes": ["A", "B"], "type": "circle", "angle": 1}]}),
        ("unsupported", {"EI": "5/cos(phi)"}),
        ("unsupported", {"supports": [{"type": "clamped", "node": "A", "kr": 1}]}),
        ("unsupported", {"supports": [{"type": "clamped", "node": "A", "only": "tension"}]}),
        ("unsupported", {"nodes": {"A": [0, 0], "B": [4, 0]}}),
        ("unsupported", {"analysis": "buckling"}),
    ],
)
def test_refusals(word, change):
    with pytest.raises(symstat.ProblemError, match=word):
        symstat.Frame(**{key: v for key, v in (CANTILEVER | change).items() if v is not None}).solve()

"""Frames, arches and trusses: against PyNiteFEA, against the books, and where they must refuse."""

import itertools
import random

import numpy as np
import pytest
from helpers import close, example, mp, same_formula, value
from Pynite import FEModel3D

import symstat
from symstat.api.solution import analysis_of

CLAMPED = [{"type": "clamped", "node": "A"}, {"type": "clamped", "node": "B"}]
PINNED = [{"type": "pinned", "node": "A"}, {"type": "pinned", "node": "B"}]
SPAN = {"A": [0, 0], "B": ["l", 0]}


def random_frame(seed, bays, storeys):
    """A crooked grid with hinges, braces, springs and a settlement."""
    chance = random.Random(seed)
    grid = list(itertools.product(range(bays + 1), range(storeys + 1)))
    nodes = {f"n{i}_{j}": [5 * i + chance.randint(-1, 1), 4 * j + chance.randint(-1, 1)] for i, j in grid}
    members, loads = [], []
    for i, j in grid:
        for kind, (k, m) in {"c": (i, j + 1), "g": (i + 1, j), "d": (i + 1, j + 1)}.items():
            if (k, m) not in grid or (kind == "g" and not j) or (kind == "d" and chance.random() < 0.6):
                continue
            name, ends = f"{kind}{i}_{j}", chance.sample([f"n{i}_{j}", f"n{k}_{m}"], 2)
            hinges = ends if kind == "d" else ends[:1] if kind == "g" and chance.random() < 0.4 else []
            stiffness = {"EI": chance.randint(1, 9) * 1000, "EA": chance.randint(1, 9) * 20000}
            members.append({"name": name, "nodes": ends, "hinges": hinges, **stiffness})
            where = {"member": name, "direction": chance.choice([[1, 0], [0, 1]])}
            if chance.random() < 0.5:
                loads.append({"type": "point", "value": chance.randint(-9, 9), "at": 0.25, **where})
            else:
                loads.append({"type": "distributed", "value": f"{chance.randint(-5, 5)}*s", **where})
    loads.append({"type": "moment", "node": f"n{bays}_{storeys}", "value": 7})
    supports = [{"type": "clamped", "node": "n0_0", "uy": -0.002}]
    for i in range(1, bays + 1):
        kind = chance.choice(
            [{"type": "pinned"}, {"type": "roller", "kx": 900}, {"type": "pinned", "kr": 700}]
        )
        supports.append({"node": f"n{i}_0", **kind})
    return {"nodes": nodes, "members": members, "supports": supports, "loads": loads}


def in_pynite(keys):
    model = FEModel3D()
    model.add_material("unit", 1, 1, 0.3, 0)
    for name, (x, y) in keys["nodes"].items():
        model.add_node(name, x, y, 0)
        model.def_support(name, False, False, True, True, True, False)
    for m in keys["members"]:
        model.add_section(m["name"], m["EA"], m["EI"], m["EI"], 1)
        model.add_member(m["name"], *m["nodes"], "unit", m["name"])
        model.def_releases(m["name"], Rzi=m["nodes"][0] in m["hinges"], Rzj=m["nodes"][1] in m["hinges"])
    for s in keys["supports"]:
        model.def_support(s["node"], s["type"] != "roller", True, True, True, True, s["type"] == "clamped")
        for key, way in {"kx": "DX", "kr": "RZ"}.items():
            if key in s:
                model.def_support_spring(s["node"], way, s[key])
        if "uy" in s:
            model.def_node_disp(s["node"], "DY", s["uy"])
    for load in keys["loads"]:
        if load["type"] == "moment":
            model.add_node_load(load["node"], "MZ", load["value"])
            continue
        name, way = load["member"], "FX" if load["direction"][0] else "FY"
        if load["type"] == "point":
            model.add_member_pt_load(name, way, load["value"], load["at"] * model.members[name].L())
        else:
            model.add_member_dist_load(name, way, 0, float(load["value"][:-2]))
    model.analyze_linear(check_stability=False)
    return model


@pytest.mark.parametrize(
    ("seed", "bays", "storeys"), [(1, 1, 1), (2, 1, 1), (3, 2, 1), (4, 1, 2), (5, 2, 2), (6, 3, 3), (7, 4, 3)]
)
def test_random_frames_agree_with_pynite_and_balance_their_loads(seed, bays, storeys):
    keys = random_frame(seed, bays, storeys)
    solution, model = symstat.Frame(**keys).solve(), in_pynite(keys)
    tables = [
        ("node", keys["nodes"], {"ux": "DX", "uy": "DY", "rotation": "RZ"}),
        (
            "reaction",
            [s["node"] for s in keys["supports"]],
            {"fx": "RxnFX", "fy": "RxnFY", "moment": "RxnMZ"},
        ),
    ]
    for kind, nodes, parts in tables:
        ours = [float(value(solution, f"{kind}.{n}.{part}", 15)) for n in nodes for part in parts]
        theirs = [getattr(model.nodes[n], part)["Combo 1"] for n in nodes for part in parts.values()]
        assert np.allclose(ours, theirs, rtol=0, atol=1e-9 * np.abs(theirs).max())
    total = mp.matrix(3, 1)
    for s in keys["supports"]:
        fx, fy, moment = (value(solution, f"reaction.{s['node']}.{part}") for part in ("fx", "fy", "moment"))
        x, y = keys["nodes"][s["node"]]
        total += mp.matrix([fx, fy, moment + x * fy - y * fx])
    for load in keys["loads"][:-1]:
        ends = next(m["nodes"] for m in keys["members"] if m["name"] == load["member"])
        first, second = (mp.matrix(keys["nodes"][n]) for n in ends)
        if load["type"] == "point":
            size, share = load["value"], load["at"]
        else:
            size, share = int(load["value"][:-2]) * mp.norm(second - first) / 2, mp.mpf(2) / 3
        (x, y), (fx, fy) = first + share * (second - first), load["direction"]
        total += size * mp.matrix([fx, fy, x * fy - y * fx])
    assert mp.norm(total + mp.matrix([0, 0, 7])) < 1e-24


@pytest.mark.parametrize(("seed", "bays", "storeys"), [(11, 1, 1), (12, 2, 1), (13, 3, 3)])
def test_random_frames_are_reciprocal(seed, bays, storeys):
    keys = random_frame(seed, bays, storeys)
    keys["supports"][0].pop("uy")
    keys["members"][0] |= {"type": "circle", "angle": 1, "GA": 9000}
    first, second = keys["members"][0]["name"], keys["members"][-1]["name"]
    keys["loads"] = [
        {"type": "point", "member": first, "at": 0.3, "value": "P", "direction": [1, 0]},
        {"type": "moment", "member": second, "at": 0.6, "value": "C"},
    ]
    solution = symstat.Frame(**keys, values={"P": 1, "C": 1}).solve()
    turn = value(solution, f"member.{second}.rotation", s="0.6", C=0)
    assert turn != 0
    assert close(value(solution, f"member.{first}.ux", s="0.3", P=0), turn)


def test_a_portal_reads_like_the_handbook_and_shows_its_method():
    solution = example("portal-frame")
    k = "(EI2*h/(EI1*l))"
    assert same_formula(solution["reaction.A.fx"], f"q*l^2/(4*h*({k} + 2)) - W/2")
    assert len(str(solution["reaction.A.fx"])) < 60
    steps = repr(solution.steps)
    for part in ("degree 3", "Redundants", "Unit states", "Integral", "delta_23", "Compatibility", "check"):
        assert part in steps


def test_the_written_integrals_have_the_values_shown():
    lines = next(
        s for s in analysis_of(example("portal-frame")).derivation.steps() if s.title == "Virtual work"
    ).lines
    pairs = [
        (a.right, b.right) for a, b in zip(lines[::2], lines[1::2], strict=True) if a.left.name[-1] != "0"
    ]
    assert len(pairs) == 6
    assert all((integral.doit() - result).simplify() == 0 for integral, result in pairs)


def test_the_tie_of_an_arch():
    thrust = "(g + p/2)*l^2/(8*f)/(1 + 15*EI/(8*EA*f^2))"
    assert same_formula(example("tied-arch")["member.tie.N"], thrust)


def test_a_flat_arch_and_a_slight_taper_keep_their_digits():
    solution = symstat.Frame(
        nodes={**SPAN, "C": ["2*l", 0]},
        members=[
            {"nodes": ["A", "B"], "type": "circle", "angle": "t", "EI": 1, "hinges": ["B"]},
            {"nodes": ["B", "C"], "EI": "(1 + c*s)^3"},
        ],
        supports=[*PINNED, {"type": "clamped", "node": "C"}],
        loads=[{"type": "distributed", "member": [1, 2], "value": 1, "projected": True}],
        values={"l": 1, "t": 1, "c": 1},
    ).solve()
    evaluator = solution.compile("member.1.N", "reaction.C.moment")
    assert evaluator["member.1.N"](s=0.5, t=1e-7) == pytest.approx(-1e7, rel=1e-12)
    assert evaluator["reaction.C.moment"](c=[0, 1e-14]) == pytest.approx(-1 / 8, rel=1e-12)
    for small in (1e-2, 1e-5):
        for name in ("member.1.N", "reaction.C.moment"):
            inputs = {"s": 0.3, "t": small, "c": small}
            assert close(float(evaluator[name](**inputs)), value(solution, name, **inputs), 12)


def test_a_stiffness_without_a_primitive_is_integrated_by_quadrature():
    solution = symstat.Frame(
        nodes={"A": [0, 0], "B": [1, 0]},
        members=[{"nodes": ["A", "B"], "EI": "2 + sin(s)"}],
        supports=CLAMPED[:1],
        loads=[{"type": "point", "node": "B", "value": 1}],
    ).solve()
    assert close(value(solution, "node.B.uy"), -mp.quad(lambda s: (1 - s) ** 2 / (2 + mp.sin(s)), [0, 1]))


def propped(stiffness, load, **values):
    return symstat.Frame(
        nodes={"A": [0, 0], "B": [1, 0]},
        members=[{"nodes": ["A", "B"], "EI": stiffness}],
        supports=[CLAMPED[0], {"type": "roller", "node": "B"}],
        loads=[{"type": "distributed", "member": 1, "value": load}],
        values=values,
    ).solve()


@pytest.mark.parametrize("stiffness", ["(1 + c*s)^3", "exp(c*s)"])
def test_a_taper_may_be_zero_at_the_defaults(stiffness):
    solution = propped(stiffness, 1, c=0)
    assert close(value(solution, "reaction.B.fy"), "3/8")
    assert close(value(solution, "reaction.B.fy", c=1), value(propped(stiffness, 1, c=1), "reaction.B.fy"))


@pytest.mark.parametrize(("stiffness", "offset"), [("1", 0), ("1", 1), ("(1 + s)^n", 1)])
def test_a_load_with_a_symbolic_exponent(stiffness, offset):
    def flexibility(s):
        return (1 - s) / (1 + s) ** (3 * (stiffness != "1"))

    def moment(s):
        return mp.quad(lambda t: (offset + t) ** 3 * (t - s), [s, 1], method="gauss-legendre")

    sag = mp.quad(lambda s: moment(s) * flexibility(s), [0, 1], method="gauss-legendre")
    force = sag / mp.quad(lambda s: (1 - s) * flexibility(s), [0, 1])
    assert close(value(propped(stiffness, f"({offset} + s)^n", n=2), "reaction.B.fy", n=3), force)


def test_an_exponent_cannot_move_a_pole_into_a_load():
    with pytest.raises(symstat.DomainError, match="infinite"):
        propped(1, "(1 - 3*s)^n", n=2).reference("reaction.B.fy", n=-2)


BEAM = {"nodes": ["A", "B"], "EI": 1}
WARM = {"type": "temperature", "member": 1, "alpha": 1, "value": 1}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"members": [{"nodes": ["A", "X"]}]}, "no node 'X'"),
        ({"nodes": {"A": [1, 2], "B": [1, 2]}}, "no length"),
        ({"members": [BEAM, {"nodes": ["B", "A"], "EI": 2}]}, "given twice"),
        ({"supports": [{"type": "roller", "node": n} for n in "AB"]}, "mechanism.*node A can move in x"),
        ({"supports": [PINNED[0], {"type": "roller", "node": "B", "direction": [1, 0]}]}, "B can move in y"),
        ({"hinges": ["A"], "loads": [{"type": "moment", "node": "A", "value": 1}]}, "mechanism"),
        ({"loads": [WARM]}, "rigid"),
        ({"members": [{"nodes": ["A", "B"]}], "supports": CLAMPED}, "rigid"),
        ({"loads": [WARM | {"value": "1/(1 - 3*s)^2"}]}, "load that is infinite"),
        ({"members": [{**BEAM, "EI": "1 - 2*s"}]}, "positive"),
        ({"loads": [{"type": "point", "member": 1, "at": 2, "value": 1}]}, "outside"),
    ],
)
def test_refusals(change, words):
    keys = {"nodes": SPAN, "members": [BEAM], "supports": PINNED, "values": {"l": 3}}
    with pytest.raises(symstat.ProblemError, match=words):
        symstat.Frame(**keys | change).solve()


def test_a_mechanism_that_only_trigonometry_shows():
    nodes = {"A": [0, 0], "C": ["cos(t)", "sin(t)"], "B": [3, "3*tan(t)"]}
    members = [{"nodes": [end, "C"], "type": "bar", "EA": 1} for end in "AB"]
    with pytest.raises(symstat.ProblemError, match=r"mechanism.*node C"):
        symstat.Frame(nodes=nodes, members=members, supports=PINNED, values={"t": 0.4}).solve()

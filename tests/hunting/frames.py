"""Random space frames, one-sided members, springy joints, crowds, and frames that buckle or vibrate."""

from fractions import Fraction

from hunting.problems import Trial


def space_frame(d):
    """A table on three legs. Its twin has every member reversed."""
    width, depth, height, stiffness = (
        d.size(3, 9, 1),
        d.size(3, 9, 1),
        d.size(2, 5, 1),
        d.size(1e3, 1e5, 2, 1),
    )
    corners = [[0, 0], [width, 0], [width * d.choice([0, 1]), depth]]
    nodes = {f"{kind}{k}": [*at, z] for k, at in enumerate(corners) for kind, z in (("f", 0), ("t", height))}
    shapes = [
        {},
        {"type": "circle", "angle": d.choice([1, 1e-3])},
        {"type": "bar"},
        {"GJ": 0},
        {"up": [0, 1, 2]},
    ]
    members = [{"nodes": [f"f{k}", f"t{k}"], "EIy": f"{d.wild(1)}*EI"} for k in range(3)]
    members.append({"nodes": ["t0", "t1"]} | d.choice(shapes))
    members.append({"nodes": ["t1", "t2"], "releases": {"t2": d.sample(["T", "My", "Mz"], d.randint(0, 3))}})
    force = d.load(0)
    keys = {
        "kind": "frame",
        "nodes": nodes,
        "members": members,
        "supports": [{"type": "clamped", "node": f"f{k}"} for k in range(3)],
        "EI": "EI",
        "GJ": f"{d.wild(1)}*EI",
        "values": {"EI": stiffness},
        "loads": [
            {"type": "point", "value": force, "node": "t2", "direction": [2, 3, -6]},
            {"type": "distributed", "value": d.load(-1), "member": 5, "direction": [1, 0, 0]},
        ],
    }
    keys |= {"EA": d.wild(1e3) * stiffness / width**2} if d.maybe() else {}

    def probe():
        member, at, k = d.randint(1, 5), d.share(), d.randrange(3)
        load = {
            "type": "point",
            "value": 1,
            "member": member,
            "at": at,
            "direction": [int(i == k) for i in range(3)],
        }
        return load, f"member.{member}.u{'xyz'[k]}", {"s": at}

    turned = [
        m | {"nodes": m["nodes"][::-1]} | ({"angle": -m["angle"]} if "angle" in m else {}) for m in members
    ]
    twin = (
        keys | {"members": turned},
        lambda name, at: (name, {"s": 1 - at["s"]}, -1 if name.endswith("Mz") else 1),
    )
    k = d.randint(4, 5)
    return Trial(
        keys,
        {f"member.{k}.My": (1, 1), f"member.{k}.Mz": (1, 1), "member.1.T": (1, 1), f"member.{k}.uz": (1, 0)},
        lambda: {"s": d.share()},
        probe=probe,
        twins=[twin],
        balance=lambda get: [*(get(f"reaction.f{i}.fz") for i in range(3)), -force * Fraction(6, 7)],
    )


def braced_frame(d):
    """A portal with springy corners and slack diagonals. One load alone, as such results do not superpose."""
    width, height, stiffness, force = d.size(3, 9, 1), d.size(2, 5, 1), d.size(1e3, 1e5, 2, 1), d.load(0)
    joints = {node: {"kr": d.wild(1) * stiffness / width} for node in d.sample("BC", d.randint(0, 2))}
    sides = [d.choice(["tension", "compression"]) for _ in range(2)]
    braces = [
        {"type": "bar", "nodes": list(ends), "only": side}
        for ends, side in zip(("AC", "DB"), sides, strict=True)
    ]
    keys = {
        "kind": "frame",
        "nodes": {"A": [0, 0], "B": [0, height], "C": [width, height], "D": [width, 0]},
        "members": [
            {"nodes": ["A", "B"]},
            {"nodes": ["B", "C"], "joints": joints},
            {"nodes": ["C", "D"]},
            *braces,
        ],
        "supports": [{"type": "pinned", "node": node} for node in "AD"],
        "EI": "EI",
        "EA": d.size(10, 1e4) * stiffness / width**2,
        "values": {"EI": stiffness, "a": d.share()},
        "loads": [{"type": "point", "value": force, "member": 2, "at": "a", "direction": [3, -4]}],
    }
    return Trial(
        keys,
        {"member.2.M": (1, 1), "member.4.N": (0, 1), "member.5.gap": (1, 0), "member.1.ux": (1, 0)},
        lambda: {"s": d.share()},
        balance=lambda get: [get("reaction.A.fx"), get("reaction.D.fx"), force * Fraction(3, 5)],
    )


def _girder(d):
    """A propped girder with a springy splice, as a frame along x and as a beam."""
    length, stiffness = d.size(3, 20, 1), d.size(1e3, 1e5, 2, 1)
    splice, spring = d.share(True) * length, d.wild(1) * stiffness / length
    shared = {"EI": "EI", "values": {"EI": stiffness}}
    frame = shared | {
        "kind": "frame",
        "nodes": {"A": [0, 0], "B": [splice, 0], "C": [length, 0]},
        "members": [{"nodes": ["A", "B"], "joints": {"B": {"kr": spring}}}, {"nodes": ["B", "C"]}],
        "supports": [{"type": "clamped", "node": "A"}, {"type": "roller", "node": "C"}],
    }
    supports = [{"type": "clamped", "at": 0}, {"type": "pinned", "at": length}]
    beam = shared | {
        "kind": "beam",
        "length": length,
        "hinges": [{"at": splice, "kr": spring}],
        "supports": supports,
    }
    return frame, beam, splice


def frame_modes(d):
    frame, beam, splice = _girder(d)
    n, force = d.randint(1, 3), d.size(1, 50, 0, 1)
    if d.maybe():
        word, shared = "frequency", {"analysis": "vibration", "mass": d.size(0.1, 10, -2, 1)}
    else:
        word, shared = "critical", {"analysis": "buckling"}
        frame |= {"loads": [{"type": "point", "node": "C", "value": force, "direction": [-1, 0]}]}
        beam |= {"axial_force": -force}

    def there(name, at):
        return (f"shape.{n}.w", {"x": at["s"] * splice}, 1) if name.startswith("shape") else (name, {}, 1)

    fields = {f"{word}.{n}": (0, 0), f"shape.{n}.member.1.uy": (0, 0)}
    return Trial(frame | shared, fields, lambda: {"s": d.share()}, 15, twins=[(beam | shared, there)])


def crowd(d):
    frame, beam, splice = _girder(d)
    moving = {"uniform": d.load(-1)}
    twin = (
        beam | {"moving": moving},
        lambda name, at: (name.replace("member.1.", ""), {"x": at["s"] * splice}, 1),
    )
    fields = {"upper.member.1.M": (1, 1), "lower.member.1.V": (0, 1)}
    return Trial(
        frame | {"moving": moving | {"path": [1, 2]}}, fields, lambda: {"s": d.share(True)}, twins=[twin]
    )


def tapered_beam(d):
    frame, beam, splice = _girder(d)
    spread = d.load(-1)
    taper = {"EI": f"EI*(1 + {d.choice([1, 1e-4, -0.5])}*x/({beam['length']}))^{d.randint(1, 4)}"}
    frame |= taper | {"loads": [{"type": "distributed", "member": [1, 2], "value": spread}]}
    beam |= taper | {"loads": [{"type": "distributed", "value": spread}]}
    twin = (
        frame,
        lambda name, at: (
            "member.1.uy" if name == "w" else "member.1.M",
            {"s": at["x"] / splice},
            -1 if name == "w" else 1,
        ),
    )
    return Trial(beam, {"w": (1, 0), "M": (1, 1)}, lambda: {"x": d.share() * splice}, twins=[twin])


FRAMES = [space_frame, braced_frame, frame_modes, crowd, tapered_beam]

"""Random valid problems of every kind. Positions come from a coarse grid, so that they often coincide."""

import random
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction


class Dice(random.Random):
    """`m` is the length of a metre and `kN` the size of a kilonewton, in the problem's units."""

    def __init__(self, seed, m=1, kN=1):
        super().__init__(seed)
        self.m, self.kN = m, kN

    def size(self, low, high, m=0, kN=0):
        """Of that dimension, and evenly in the logarithm."""
        return (
            Fraction(f"{low * (high / low) ** self.random():.2g}")
            * Fraction(self.m) ** m
            * Fraction(self.kN) ** kN
        )

    def wild(self, usual, m=0, kN=0):
        """Now and then tiny or huge."""
        spread = self.choice([3, 3, 100, 1e7])
        return self.size(usual / spread, usual * spread, m, kN)

    def load(self, m):
        return self.choice([1, 1, -1]) * self.size(1, 50, m, 1)

    def share(self, inner=False):
        awkward = [] if inner else [0, 1, Fraction(1, 10**6)]
        return self.choice(
            [*awkward, *(Fraction(k, 10) for k in range(1, 10)), Fraction(1, 2), Fraction(1, 3)]
        )

    def stretch(self, length):
        return [Fraction(k, 10) * length for k in sorted(self.sample(range(11), 2))]

    def maybe(self, chance=0.5):
        return self.random() < chance

    def profile(self, name, length, waves=True):
        t = f"{name}/({length})"
        return self.choice(
            ["1", "1", t, f"(1 - {t})^2", *[f"sin(pi*{t})", f"exp(-{t})*cos(5.1*{t})"] * waves]
        )


@dataclass
class Trial:
    keys: dict
    #: Each quantity to look at, with the power of length in its dimension and that of force.
    fields: dict
    #: Gives coordinates.
    place: Callable = dict
    digits: int = 20
    #: For reciprocity: gives a unit force, and the quantity and the place on which it works.
    probe: Callable | None = None
    #: The same structure in other words: its keys, and a function from a name and a place to those there, with a sign.
    twins: list = field(default_factory=list)
    #: Takes a function that gives a quantity, and returns terms whose sum is zero.
    balance: Callable | None = None


def beam(d):
    length, stiffness = d.size(1, 30, 1), d.size(1e3, 1e6, 2, 1)
    theory, plain = d.choice(["bernoulli", "bernoulli", "timoshenko", "warping"]), d.maybe(0.45)
    keys = {
        "kind": "beam",
        "theory": theory,
        "length": length,
        "EI": "EI",
        "values": {"EI": stiffness, "a": d.share() * length},
    }
    keys |= {"GA": d.wild(300) * stiffness / length**2, "EIw": d.wild(1e-2) * stiffness}
    if not plain:
        keys["foundation"] = d.choice([0, d.wild(100) * stiffness / length**4])
        keys["axial_force"] = (
            d.choice([0, d.wild(10), -d.size(1e-6, 1) * min(1, keys["GA"] * length**2 / stiffness / 9)])
            * stiffness
            / length**2
        )
    places = sorted({d.share() for _ in range(d.randint(1, 3))})
    supports = [
        {"type": d.choice(["pinned", "guided", "spring", "clamped"]), "at": s * length} for s in places
    ]
    d.choice(supports)["type"] = "clamped"
    for support in supports:
        support |= {"k": d.wild(50) * stiffness / length**3} if support["type"] == "spring" else {}
    keys["supports"] = supports
    keys["segments"] = [{"x": d.stretch(length), "EI": f"{d.size(1, 50)}*EI"}] * d.maybe(0.25)
    force, moment, spread, span = d.load(0), d.load(1), d.load(-1), d.stretch(length)
    keys["loads"] = [
        {"type": "point", "value": force, "at": "a"},
        {"type": "moment", "value": moment, "at": d.share() * length},
        {"type": "distributed", "value": spread, "x": span},
    ]
    shaped = d.maybe(0.4)
    keys["loads"] += [
        {"type": "distributed", "value": f"{d.load(-1)}*{d.profile('x', length)}", "x": d.stretch(length)}
    ] * shaped

    def probe():
        at = d.share() * length
        return {"type": "point", "value": 1, "at": at}, "w", {"x": at}

    def balance(get):
        return [
            *(get(f"reaction.{k + 1}.force") for k in range(len(supports))),
            -force,
            -spread * (span[1] - span[0]),
        ]

    fields = {"w": (1, 0), "rotation": (0, 0), "M": (1, 1), "V": (0, 1)}
    trial = Trial(keys, fields, lambda: {"x": d.share() * length}, probe=probe)
    trial.balance = balance if not shaped and not keys.get("foundation") else None
    if not shaped:
        mirrored = keys | {
            "supports": [s | {"at": length - s["at"]} for s in supports],
            "segments": [s | {"x": [length - at for at in s["x"][::-1]]} for s in keys["segments"]],
            "loads": [
                keys["loads"][0] | {"at": f"{length} - a"},
                {"type": "moment", "value": -moment, "at": length - keys["loads"][1]["at"]},
                keys["loads"][2] | {"x": [length - at for at in span[::-1]]},
            ],
        }
        trial.twins.append(
            (mirrored, lambda name, at: ("w", {"x": length - at["x"]}, 1) if name == "w" else None)
        )
    if plain and not shaped and theory != "warping" and not keys["segments"]:
        trial.twins.append(_as_frame(keys))
    return trial


def _as_frame(keys):
    """A node wherever something stands on the beam."""
    (point, moment, spread), a = keys["loads"], keys["values"]["a"]
    xs = sorted({0, keys["length"], a, moment["at"], *spread["x"], *(s["at"] for s in keys["supports"])})
    kinds = {"pinned": {"type": "roller"}, "guided": {"type": "guided", "direction": [1, 0]}}
    frame = {
        "kind": "frame",
        "EI": keys["values"]["EI"],
        "EA": 1,
        **({"GA": keys["GA"]} if keys["theory"] == "timoshenko" else {}),
        "nodes": {f"n{k}": [at, 0] for k, at in enumerate(xs)},
        "members": [{"nodes": [f"n{k}", f"n{k + 1}"]} for k in range(len(xs) - 1)],
        "supports": [
            kinds.get(s["type"], {"type": s["type"]})
            | {"node": f"n{xs.index(s['at'])}"}
            | ({"ky": s["k"]} if "k" in s else {})
            for s in keys["supports"]
        ],
        "loads": [
            {"type": "point", "value": point["value"], "node": f"n{xs.index(a)}"},
            {"type": "moment", "value": -moment["value"], "node": f"n{xs.index(moment['at'])}"},
            {
                "type": "distributed",
                "value": spread["value"],
                "member": list(range(xs.index(spread["x"][0]) + 1, xs.index(spread["x"][1]) + 1)),
            },
        ],
    }

    def there(name, at):
        k = min(sum(x <= at["x"] for x in xs), len(xs) - 1)
        part, sign = {"w": ("uy", -1), "rotation": ("rotation", -1)}.get(name, (name, 1))
        return f"member.{k}.{part}", {"s": (at["x"] - xs[k - 1]) / (xs[k] - xs[k - 1])}, sign

    return frame, there


def eigenvalues(d):
    keys = beam(d).keys | {"loads": [], "axial_force": 0, "mass": d.size(0.1, 10, -2, 1)}
    keys["values"].pop("a")
    if d.maybe():
        return Trial(keys | {"analysis": "vibration"}, {f"frequency.{d.randint(1, 5)}": (0, 0)})
    keys |= {"analysis": "buckling", "axial_force": -d.size(1, 100, 0, 1), "foundation": 0}
    return Trial(keys, {f"critical.{d.randint(1, 4)}": (0, 0)})


def torsion(d):
    length, stiffness = d.size(1, 20, 1), d.size(10, 1e4, 2, 1)
    warping, load = d.wild(0.1) * stiffness * length**2, f"{d.load(0)}*{d.profile('x', length)}"
    end, condition = d.choice([("pinned", "v''"), ("clamped", "v'")])
    keys = {"kind": "torsion", "length": length, "GJ": "GJ", "ECw": warping, "values": {"GJ": stiffness}}
    keys |= {
        "supports": [{"type": "clamped", "at": 0}, {"type": end, "at": length}],
        "loads": [{"type": "distributed", "value": load}],
    }
    twin = {
        "kind": "equation",
        "domain": [0, length],
        "equation": f"{warping}*v''''(x) - {stiffness}*v''(x) = {load}",
        "conditions": ["v(0) = 0", "v'(0) = 0", f"v({length}) = 0", f"{condition}({length}) = 0"],
        "quantities": {"twist": "v(x)", "B": f"-{warping}*v''(x)"},
    }
    return Trial(
        keys,
        {"twist": (0, 0), "B": (2, 1)},
        lambda: {"x": d.share() * length},
        twins=[(twin, lambda name, at: (name, at, 1))],
    )


def equation(d):
    """Positive definite, with any pattern of roots."""
    length, order = d.size(0.5, 10, 1), d.randint(1, 3)
    factors = [d.choice([0, 1, 2, d.wild(10)]) for _ in range(order)]
    terms = [
        f"({(-1) ** n * c * length ** (2 * n)})*v{chr(39) * 2 * n}(x)" for n, c in enumerate([*factors, 1])
    ]
    conditions = [
        f"v{chr(39) * n}({at}) = {d.choice([0, 0, 1]) / length**n}"
        for at in (0, length)
        for n in range(order)
    ]
    keys = {"kind": "equation", "domain": [0, length], "conditions": conditions, "values": {"c": 2}}
    keys["equation"] = f"{' + '.join(terms)} + c*v(x) = {d.profile('x', length)}"
    return Trial(keys, {"v": (0, 0)}, lambda: {"x": d.share() * length})


def formula(d):
    """Two ways to write one number, the first of which cancels."""
    pairs = [
        ("1 - cos(t)", "2*sin(t/2)^2"),
        ("sqrt(1 + t) - 1", "t/(sqrt(1 + t) + 1)"),
        ("log(1 + t)", "2*atanh(t/(2 + t))"),
        ("(1 + t)^3 - 1 - 3*t", "t^2*(3 + t)"),
        ("1 - tanh(t)", "2/(1 + exp(2*t))"),
    ]
    (first, second), values = d.choice(pairs), {"t": d.size(1e-25, 100)}
    keys, twin = (
        {"kind": "formula", "quantities": {"f": text}, "values": values} for text in (first, second)
    )
    return Trial(keys, {"f": (0, 0)}, twins=[(twin, lambda name, at: (name, at, 1))])


def section(d):
    points = [[k * d.m, d.randint(0, 3) * d.m + d.m * Fraction(k * k, 8)] for k in range(d.randint(3, 5))]
    ends = [(k, k + 1) for k in range(len(points) - 1)] + [(0, len(points) - 1)] * d.maybe()
    walls = [{"from": points[i], "to": points[j], "t": f"{d.wild(1)}*t"} for i, j in ends]
    keys = {"kind": "section", "shape": "thin_walled", "walls": walls, "values": {"t": d.size(0.01, 0.1, 1)}}
    twin = keys | {
        "walls": [
            w | {"from": [-w["to"][0], w["to"][1]], "to": [-w["from"][0], w["from"][1]]} for w in walls[::-1]
        ]
    }
    return Trial(
        keys,
        {"J": (4, 0), "Cw": (6, 0), "As": (2, 0), "Iw": (4, 0)},
        twins=[(twin, lambda name, at: (name, at, 1))],
    )


def wall(d):
    length = d.size(1, 10, 1)
    height = length * d.size(0.05, 3)
    keys = {
        "kind": "wall",
        "length": length,
        "height": "h",
        "thickness": d.size(0.1, 0.3, 1),
        "E": d.size(1e7, 1e8, -2, 1),
    }
    spread = {
        "type": "distributed",
        "value": f"{d.load(-1)}*{d.profile('x', length, False)}",
        "x": d.stretch(length),
    }
    keys |= {
        "nu": d.choice([0, 0.3]),
        "values": {"h": height},
        "loads": [
            spread,
            {"type": "point", "value": d.load(0), "at": d.share(True) * length, "edge": "bottom"},
        ],
    }

    def probe():
        at, (edge, side) = d.share(True) * length, d.choice([("top", -1), ("bottom", 1)])
        return {"type": "point", "value": 1, "at": at, "edge": edge}, "w", {"x": at, "z": side * height / 2}

    return Trial(
        keys,
        {"w": (1, 0), "sigma_x": (-2, 1), "tau": (-2, 1)},
        lambda: {"x": d.share() * length, "z": (d.share() - Fraction(1, 2)) * height},
        probe=probe,
    )


def frame(d):
    bays, width, height, stiffness = (
        d.randint(1, 3),
        d.size(3, 12, 1),
        d.size(2, 8, 1),
        d.size(1e3, 1e5, 2, 1),
    )
    nodes = {f"f{k}": [k * width, 0] for k in range(bays + 1)}
    nodes |= {f"t{k}": [k * width, height * d.choice([1, 1, Fraction(7, 4)])] for k in range(bays + 1)}
    members = [{"nodes": [f"f{k}", f"t{k}"], "EI": f"{d.wild(1)}*EI"} for k in range(bays + 1)]
    shapes = [
        {},
        {},
        {"type": "circle", "angle": d.choice([1, 1e-4])},
        {"type": "bar"},
        {"EI": "EI*(1 + s)^3"},
    ]
    members += [{"nodes": [f"t{k}", f"t{k + 1}"]} | d.choice(shapes) for k in range(bays)]
    supports = [{"type": "clamped", "node": f"f{k}"} for k in range(bays + 1)]
    keys = {
        "kind": "frame",
        "nodes": nodes,
        "members": members,
        "supports": supports,
        "EI": "EI",
        "values": {"EI": stiffness, "a": d.share()},
    }
    keys |= {"EA": d.wild(1e3) * stiffness / width**2} if d.maybe() else {}
    force, spread = d.load(0), d.load(-1)
    keys["loads"] = [
        {
            "type": "point",
            "value": force,
            "member": d.randint(1, len(members)),
            "at": "a",
            "direction": [3, -4],
        },
        {"type": "distributed", "value": spread, "member": bays + 2, "projected": True},
        {"type": "moment", "value": d.load(1), "node": "t0"},
    ]

    def probe():
        member, at, (part, direction) = (
            d.randint(1, len(members)),
            d.share(),
            d.choice([("ux", [1, 0]), ("uy", [0, 1])]),
        )
        return (
            {"type": "point", "value": 1, "member": member, "at": at, "direction": direction},
            f"member.{member}.{part}",
            {"s": at},
        )

    def balance(get):
        return [
            *(get(f"reaction.f{k}.fy") for k in range(bays + 1)),
            -force * Fraction(4, 5),
            -spread * width,
        ]

    k = d.randint(1, len(members))
    fields = {f"member.{k}.M": (1, 1), f"member.{k}.N": (0, 1), f"member.{k}.uy": (1, 0)}
    return Trial(keys, fields, lambda: {"s": d.share()}, probe=probe, balance=balance)


def _rectangle(d, edges, waves=False, ratios=(0.2, 8)):
    a = d.size(1, 10, 1)
    b = a * d.size(*ratios)
    keys = {
        "kind": "plate",
        "a": a,
        "b": b,
        "D": "D",
        "nu": d.choice([0, 0.2, 0.5]),
        "edges": edges,
        "values": {"D": d.size(1e3, 1e5, 1, 1)},
    }
    loads = [
        {"type": "distributed", "value": d.load(-2), "x": d.stretch(a), "y": d.stretch(b)},
        {"type": "distributed", "value": f"{d.load(-2)}*{d.profile(*d.choice([('x', a), ('y', b)]), waves)}"},
        {"type": "point", "value": d.load(0), "at": [d.share() * a, d.share() * b]},
        {"type": "line", "value": d.load(-1), "x": d.share() * a, "y": d.stretch(b)},
        {"type": "line", "value": d.load(-1), "y": d.share() * b},
    ]
    keys["loads"] = d.sample(loads, d.randint(1, 2))

    def place():
        return {"x": d.share() * a, "y": d.share() * b}

    def probe():
        at = place()
        return {"type": "point", "value": 1, "at": list(at.values())}, "w", at

    def turned(load):
        swap = str.maketrans("xy", "yx")
        load = {key.translate(swap) if len(key) == 1 else key: value for key, value in load.items()}
        value = str(load["value"]).replace("exp", "E").translate(swap).replace("E", "exp")
        return load | {"value": value} | ({"at": load["at"][::-1]} if "at" in load else {})

    names = {"x0": "y0", "xa": "yb", "y0": "x0", "yb": "xa", "w": "w", "Mx": "My", "Mxy": "Mxy", "Qy": "Qx"}
    twin = keys | {
        "a": b,
        "b": a,
        "edges": {names[edge]: kind for edge, kind in edges.items()},
        "loads": list(map(turned, keys["loads"])),
    }
    fields = {"w": (1, 0), "Mx": (0, 1), "Mxy": (0, 1), "Qy": (-1, 1)}
    return Trial(
        keys,
        fields,
        place,
        probe=probe,
        twins=[(twin, lambda name, at: (names[name], {"x": at["y"], "y": at["x"]}, 1))],
    )


EDGES = ["pinned", "clamped", "guided", "free"]


def plate(d):
    return _rectangle(d, {"y0": d.choice(EDGES), "yb": d.choice(EDGES)})


def bedded_plate(d):
    spring = {"type": "spring", "k": d.wild(1e3, -2, 1), "kr": d.wild(1e3, 0, 1)}
    trial = _rectangle(
        d, {"y0": d.choice([*EDGES, spring]), "yb": {"type": "beam", "EI": d.wild(1e4, 2, 1)}}, True, (0.5, 2)
    )
    foundation = d.choice([0, d.size(1e-6, 1e4, -3, 1)])
    for keys in (trial.keys, trial.twins[0][0]):
        keys["foundation"] = foundation
    trial.digits = 12
    return trial


def slab(d):
    edges = {"x0": "clamped", "y0": "clamped", "xa": d.choice(EDGES), "yb": d.choice(EDGES)}
    trial = _rectangle(d, edges, ratios=(0.5, 2))
    trial.fields, trial.digits = {"w": (1, 0)}, 5
    return trial


def circular_plate(d):
    radius = d.size(1, 10, 1)
    hole = radius * d.choice([0, 0, Fraction(1, 1000), Fraction(1, 2), Fraction(99, 100)])
    keys = {
        "kind": "circular-plate",
        "radius": radius,
        "D": "D",
        "nu": d.choice([0, 0.3]),
        "values": {"D": d.size(1e3, 1e5, 1, 1)},
    }
    keys |= {"edges": {"outer": d.choice(EDGES[:2])} | ({"inner": d.choice(EDGES)} if hole else {})} | (
        {"inner_radius": hole} if hole else {}
    )
    force, pressure, (start, end) = d.load(0), d.load(-2), (hole + at for at in d.stretch(radius - hole))

    def place(inner=False):
        return {"r": hole + d.share(inner) * (radius - hole), "theta": d.choice([0, 1, "pi"])}

    def probe():
        at = place(True)
        return {"type": "point", "value": 1, "at": list(at.values())}, "w", at

    keys["loads"] = [
        {
            "type": "distributed",
            "value": f"{pressure}*(1/pi + cos({d.randint(1, 3)}*theta))",
            "r": [start, end],
        }
    ]
    pointed = hole < radius * 0.9 and d.maybe()
    keys["loads"] += [probe()[0] | {"value": force}] * pointed
    ring = {
        "name": "ring",
        "type": d.choice(["pinned", "guided"]),
        "at": hole + (radius - hole) * Fraction(37, 101),
    }
    keys["supports"] = [ring] * d.maybe()

    def balance(get):
        return [
            get("reaction.outer.force"),
            get("reaction.inner.force") if hole else 0,
            get("reaction.ring.force") if keys["supports"] else 0,
            -force * pointed,
            -pressure * (end**2 - start**2),
        ]

    return Trial(
        keys,
        {"w": (1, 0), "Mr": (0, 1), "Qr": (-1, 1)},
        place,
        14,
        probe if pointed else None,
        balance=balance,
    )


def triangular_plate(d):
    side = d.size(1, 10, 1)

    def place():
        up, across = d.share(), d.share()
        return {"x": side * (up / Fraction(2) + across * (1 - up)), "y": f"{side * up}*sqrt(3)/2"}

    def probe():
        at = place()
        return {"type": "point", "value": 1, "at": list(at.values())}, "w", at

    loads = [{"type": "distributed", "value": d.load(-2)}, probe()[0] | {"value": d.load(0)}]
    keys = {
        "kind": "triangular-plate",
        "side": side,
        "D": "D",
        "nu": 0.3,
        "values": {"D": d.size(1e3, 1e5, 1, 1)},
        "loads": loads,
    }
    return Trial(keys, {"w": (1, 0), "Mx": (0, 1)}, place, probe=probe)


def folded_plate(d):
    count, angle, plates = d.randint(3, 6), 0, []
    for _ in range(count):
        angle += d.choice([-90, -45, 30, 90, Fraction(1, 100)])
        plates.append(
            {"width": d.size(0.5, 3, 1), "angle": f"{angle}*deg", "thickness": d.size(0.05, 0.2, 1)}
        )
    length = d.size(3, 3000, 1)
    supports = [
        {"type": "clamped", "at": 0},
        {"type": d.choice(["pinned", "diaphragm", "guided", "free"]), "at": d.choice([length, length / 2])},
    ]
    keys = {
        "kind": "folded-plate",
        "length": length,
        "E": "E",
        "nu": 0.2,
        "plates": plates,
        "supports": supports,
        "values": {"E": d.size(1e7, 2e8, -2, 1)},
    }

    def probe():
        node, at, (part, direction) = (
            d.randint(1, count + 1),
            d.share() * length,
            d.choice([("uy", [1, 0]), ("uz", [0, 1])]),
        )
        return (
            {"type": "point", "value": 1, "node": node, "at": at, "direction": direction},
            f"node.{node}.{part}",
            {"x": at},
        )

    keys["loads"] = [
        {"type": "self_weight", "value": d.load(-3), "x": d.stretch(length)},
        probe()[0] | {"value": d.load(0)},
    ]
    j = d.randint(1, count + 1)
    return Trial(
        keys,
        {f"node.{j}.sigma": (-2, 1), f"node.{j}.uz": (1, 0), "node.3.m": (0, 1)},
        lambda: {"x": d.share() * length},
        probe=probe,
    )


def barrel_shell(d):
    radius, theory = d.size(4, 20, 1), d.choice(["flugge", "donnell", "finsterwalder"])
    length, edge = radius * d.size(0.5, 6), {"type": d.choice(["free", "pinned", "clamped", "symmetric"])}
    edge |= {"beam": {"A": d.size(0.1, 0.5, 2), "Iy": d.size(0.01, 0.1, 4)}} if d.maybe() else {}
    keys = {
        "kind": "barrel-shell",
        "theory": theory,
        "radius": radius,
        "length": length,
        "thickness": radius / d.size(50, 500),
    }
    keys |= {
        "half_angle": d.size(0.3, 1.4),
        "E": "E",
        "values": {"E": d.size(1e7, 4e7, -2, 1)},
        "edges": [edge, {"type": "free"}],
    }
    keys["loads"] = [
        {"type": "self_weight", "value": d.load(-3)},
        {"type": "distributed", "value": d.load(-2), "projected": True, "x": d.stretch(length)},
    ]
    twin = (keys | {"edges": keys["edges"][::-1]}, lambda name, at: (name, at | {"phi": -at["phi"]}, 1))
    return Trial(
        keys,
        {"uz": (1, 0), "Nx": (-1, 1)},
        lambda: {"x": d.share(True) * length, "phi": (2 * d.share() - 1) * keys["half_angle"]},
        12,
        twins=[twin],
    )


#: The costly kinds come up less often.
CYCLE = [
    *[beam, frame, plate, beam, folded_plate, torsion, circular_plate, beam, equation, eigenvalues] * 2,
    *[formula, section, wall, triangular_plate, beam, frame, bedded_plate, barrel_shell, slab],
]

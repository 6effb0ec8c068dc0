"""Circular, annular and triangular plates: classical results, and properties on seeded problems."""

import random
from fractions import Fraction

import numpy as np
import pytest
from helpers import close, example, mp, same_formula, value

import symstat

DIGITS = 20
POLAR = ("w", "slope_r", "Mr", "Mt", "Mrt", "Qr", "Qt", "Vr")


def circle(**keys):
    return symstat.CircularPlate(**({"radius": 2, "D": 3, "nu": 0.25} | keys)).solve()


def triangle(**keys):
    return symstat.TriangularPlate(**({"side": 2, "D": 3, "nu": 0.25} | keys)).solve()


def at(solution, name, **inputs):
    return value(solution, name, digits=DIGITS + 2, **inputs)


def share(chance):
    return Fraction(chance.randint(10, 90), 100)


def seeded_annulus(seed):
    chance = random.Random(seed)

    def restraint(kind):
        return {"type": kind, "k": 9 * share(chance), "kr": 9 * share(chance)}

    outer, inner, ring = [
        ("free", "clamped", "spring"),
        ("pinned", "free", "guided"),
        ("guided", "spring", "pinned"),
    ][seed]
    edges = {"outer": restraint(outer), "inner": restraint(inner)}
    return {"inner_radius": 0.25, "edges": edges, "supports": [restraint(ring) | {"at": 1}]}


@pytest.mark.parametrize("seed", range(3))
def test_reciprocity_across_a_ring(seed):
    chance = random.Random(seed)
    here, there = Fraction(2, 5) + share(chance) / 3, Fraction(13, 10) + share(chance) / 3
    solution = circle(**seeded_annulus(seed), loads=[{"type": "point", "value": 1, "at": ["c", "t"]}])
    forth = at(solution, "w", r=here, theta=1, c=there, t=3)
    assert forth != 0
    assert close(forth, at(solution, "w", r=there, theta=3, c=here, t=1), DIGITS)


@pytest.mark.parametrize("seed", range(3))
def test_the_reactions_carry_the_load(seed):
    loads = [
        {"type": "distributed", "value": "r^2*cos(theta)^2 + sqrt(r)", "r": [1, 2]},
        {"type": "line", "value": "1 + sin(3*theta)", "r": 2},
        {"type": "point", "value": 5, "at": [0.5, 1]},
        {"type": "moment", "value": "2 + cos(theta)", "edge": "inner"},
    ]
    solution = circle(**seeded_annulus(seed), loads=loads)
    total = sum(at(solution, f"reaction.{ring}.force") for ring in ("outer", "inner", "1"))
    assert close(total, "15*pi/4 + 4*pi*(2^(5/2) - 1)/5 + 4*pi + 5", DIGITS)


def test_michells_clamped_circle():
    solution = circle(
        radius=1, edges={"outer": "clamped"}, loads=[{"type": "point", "value": 1, "at": [0.9, 1]}]
    )
    r, c, cosine = mp.mpf(4) / 5, mp.mpf(9) / 10, mp.cos(0.25)
    near, far = r**2 + c**2 - 2 * r * c * cosine, 1 + (r * c) ** 2 - 2 * r * c * cosine
    found = solution.reference("w", r="4/5", theta="5/4", digits=5)
    assert abs(found.value - (near * mp.log(near / far) + far - near) / (48 * mp.pi)) <= found.error


def test_the_resultants_of_a_point_load_follow_from_its_deflection():
    solution = circle(
        edges={"outer": {"type": "spring", "k": 2}}, loads=[{"type": "point", "value": 1, "at": [1, 0]}]
    )
    step, r = Fraction(1, 10**12), Fraction(3, 2)

    def slope(name, by):
        ahead, behind = (
            value(solution, name, 40, r=r + s * step * (by == "r"), theta=1 + s * step * (by != "r"))
            for s in (1, -1)
        )
        return (ahead - behind) * 10**12 / 2

    _, slope_r, Mr, Mt, Mrt, Qr, Qt, Vr = (at(solution, name, r=r, theta=1) for name in POLAR)
    assert close(slope("w", "r"), slope_r, 18)
    assert close(-3 * (1 - 0.25**2) * slope("slope_r", "r"), Mr - 0.25 * Mt, 18)
    assert close(slope("Mr", "r") + (slope("Mrt", "theta") + Mr - Mt) / 1.5, Qr, 18)
    assert close(slope("Mrt", "r") + (slope("Mt", "theta") + 2 * Mrt) / 1.5, Qt, 18)
    assert close(Qr + slope("Mrt", "theta") / 1.5, Vr, 18)


def test_the_centre_is_a_limit():
    loads = [
        {"type": "point", "value": 1, "at": [1, 0.5]},
        {"type": "distributed", "value": "sin(2*theta) + cos(4*theta)"},
    ]
    solution = circle(loads=loads)
    for name in POLAR[:-1]:
        assert close(at(solution, name, r=0, theta=1), at(solution, name, r="1e-25", theta=1), DIGITS), name
    with pytest.raises(symstat.SingularError):
        solution.reference("Vr", r=0, theta=1)


def test_a_load_at_the_centre():
    solution = circle(radius="R", D="D", nu="nu", loads=[{"type": "point", "value": "P", "at": [0, 0]}])
    assert close(at(solution, "w", r=0, R=2, D=1, nu=0, P=1), "3/(4*pi)", DIGITS)
    assert at(solution, "Qr", r=0, R=2, D=1, nu=0, P=0) == 0
    with pytest.raises(symstat.SingularError):
        solution.reference("Mr", r=0, R=2, D=1, nu=0, P=1)


def test_a_symbolic_power_passes_through_resonance():
    def loaded(power, **keys):
        return circle(
            inner_radius=1, loads=[{"type": "distributed", "value": f"r^{power}*cos(4*theta)"}], **keys
        )

    assert close(
        at(loaded("p", values={"p": 1}), "Mr", r=1.5, theta=0, p=2),
        at(loaded(2), "Mr", r=1.5, theta=0),
        DIGITS,
    )


def test_stiff_springs_hold_a_ring():
    loads = [{"type": "distributed", "value": "1 + r*sin(theta)"}]
    held, sprung = (
        circle(edges={"outer": "free"}, supports=[ring | {"at": 1.5}], loads=loads)
        for ring in ({"type": "clamped"}, {"type": "spring", "k": 1e24, "kr": 1e24})
    )
    for name, r in (("w", 2), ("Mr", 1.5), ("Mt", 1)):
        assert close(at(sprung, name, r=r, theta=1), at(held, name, r=r, theta=1), DIGITS)


def test_the_tilted_load_of_the_books():
    solution = circle(
        radius="a",
        D="D",
        nu="nu",
        edges={"outer": "clamped"},
        loads=[{"type": "distributed", "value": "p*r*cos(theta)/a"}],
    )
    assert same_formula(solution["w"], "p*r*(a^2 - r^2)^2*cos(theta)/(192*D*a)")


def test_heat_bends_a_pinned_circle_without_stress():
    solution = circle(thickness=0.5, loads=[{"type": "temperature", "difference": 3, "alpha": 1}])
    assert close(at(solution, "w", r=0), 12)
    assert at(solution, "M1", r=1) == at(solution, "M2", r=1) == 0


@pytest.mark.parametrize("seed", range(3))
def test_reciprocity_on_the_triangle(seed):
    chance = random.Random(seed)
    here, there = ((Fraction(1, 2) + share(chance), share(chance) * Fraction(4, 5)) for _ in range(2))
    solution = triangle(loads=[{"type": "point", "value": 1, "at": ["c", "d"]}])
    forth = at(solution, "w", x=here[0], y=here[1], c=there[0], d=there[1])
    assert forth > 0
    assert close(forth, at(solution, "w", x=there[0], y=there[1], c=here[0], d=here[1]), DIGITS)


def test_the_triangle_looks_the_same_from_each_corner():
    solution = triangle(
        loads=[{"type": "point", "value": 1, "at": [1, "1/sqrt(3)"]}, {"type": "moment", "value": 1}]
    )
    places = [
        {"x": f"1 + cos(0.3 + {k}*120*deg)/2", "y": f"1/sqrt(3) + sin(0.3 + {k}*120*deg)/2"} for k in range(3)
    ]
    for name in ("w", "M1", "M2"):
        first, *others = (at(solution, name, **place) for place in places)
        assert all(close(other, first, DIGITS) for other in others)
    for name in ("Mx", "Mxy", "Qy"):
        with pytest.raises(symstat.SingularError):
            solution.reference(name, x=1, y="1/sqrt(3)")


def test_the_triangles_edges_carry_the_load():
    solution = triangle(loads=[{"type": "distributed", "value": 1}])
    assert close(3 * solution["Qy"].subs("y", 0).integrate(("x", 0, 2)).evalf(40), "sqrt(3)")


def test_a_load_on_the_triangles_edge_goes_into_the_support():
    solution = triangle(loads=[{"type": "point", "value": 1, "at": [0.5, "sqrt(3)/2"]}])
    assert at(solution, "Mx", x=0.5, y="sqrt(3)/2") == at(solution, "w", x=1, y=0.5) == 0


def test_the_compiled_annulus():
    solution = example("annular-plate")
    assert close(float(solution.compile("Mr")["Mr"](r=3)), at(solution, "Mr", r=3), 12)


@pytest.mark.parametrize(
    ("make", "keys", "word"),
    [
        (circle, {"edges": {"outer": "free"}}, "mechanism"),
        (circle, {"edges": {"outer": {"type": "spring", "k": "k"}}, "values": {"k": 0}}, "mechanism"),
        (circle, {"supports": [{"at": 3}]}, "outside"),
        (circle, {"supports": [{"at": 2}]}, "twice"),
        (circle, {"inner_radius": 1, "loads": [{"type": "line", "value": 1, "r": 0.5}]}, "outside"),
        (circle, {"loads": [{"type": "point", "value": 1, "at": [2, 0]}]}, "unsupported"),
        (circle, {"loads": [{"type": "distributed", "value": "cos(theta/2)"}]}, "unsupported"),
        (circle, {"loads": [{"type": "distributed", "value": "exp(r)"}]}, "unsupported"),
        (circle, {"loads": [{"type": "distributed", "value": "1/r^2"}]}, "unsupported"),
        (circle, {"edges": {"outer": {"EI": 1}}}, "unsupported"),
        (circle, {"edges": {"inner": "pinned"}}, "inner_radius"),
        (circle, {"foundation": 1}, "unsupported"),
        (triangle, {"loads": [{"type": "point", "value": 1, "at": [0.1, 1]}]}, "outside"),
        (triangle, {"loads": [{"type": "distributed", "value": "x"}]}, "unsupported"),
        (triangle, {"loads": [{"type": "moment", "value": 1, "edge": "y0"}]}, "unsupported"),
    ],
)
def test_refusals(make, keys, word):
    with pytest.raises(symstat.ProblemError, match=word):
        make(**keys)


COLUMN = {"name": "C", "type": "pinned", "at": 0}


@pytest.mark.parametrize(
    ("edge", "force"),
    [("free", "pi*a**2*q"), ("clamped", "pi*a**2*q/4"), ("pinned", "pi*a**2*q*(5 + nu)/(4*(3 + nu))")],
)
def test_a_central_column(edge, force):
    loads = [{"type": "distributed", "value": "q"}]
    values = {"a": 2, "q": 1, "nu": 0.25}
    solution = circle(
        radius="a", nu="nu", edges={"outer": edge}, supports=[COLUMN], loads=loads, values=values
    )
    assert same_formula(solution["reaction.C.force"], force)
    with pytest.raises(symstat.SingularError):
        solution.reference("Mr", r=0)


def test_a_central_column_takes_what_reciprocity_says():
    def under(load_at, **keys):
        return circle(loads=[{"type": "point", "value": 1, "at": load_at}], **keys)

    propped, free = under([1.2, 0.5], supports=[COLUMN]), under([0, 0])
    force = at(free, "w", r="1.2") / at(free, "w", r=0)
    assert close(at(propped, "reaction.C.force"), force, DIGITS)
    wanted = at(under([1.2, 0.5]), "Mr", r=1, theta=2) - force * at(free, "Mr", r=1)
    assert close(at(propped, "Mr", r=1, theta=2), wanted, DIGITS)


def test_a_plate_on_a_central_pin_alone_can_tip():
    with pytest.raises(symstat.ProblemError, match="mechanism"):
        circle(
            edges={"outer": "free"}, supports=[COLUMN], loads=[{"type": "point", "value": 1, "at": [1, 0]}]
        )


def test_numbers_give_what_symbols_give():
    def plate(at, waves, **values):
        loads = [
            {"type": "point", "value": 1, "at": [at, 0]},
            {"type": "distributed", "value": f"sin({waves}*theta)"},
        ]
        return circle(supports=[{"type": "pinned", "at": 1}], loads=loads, values=values)

    symbolic, place = plate("c", "n", c=1.5, n=-2), {"r": "0.5", "theta": 1}
    assert close(at(plate(1.5, -2), "w", **place), at(symbolic, "w", **place), DIGITS)
    with pytest.raises(symstat.DomainError, match="solve again"):
        symbolic.reference("w", n=3, **place)


def test_a_pole_stays_one_where_the_whole_field_is_a_limit():
    solution = circle(loads=[{"type": "distributed", "value": "r^p*cos(theta)"}], values={"p": 1})
    found = solution.compile("Qr")["Qr"](r=np.linspace(0, 2, 401), theta=0, p=-1)
    assert np.isnan(found[0])
    assert close(found[200], at(solution, "Qr", r=1, theta=0, p=-1), 12)

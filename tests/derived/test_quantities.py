"""Own quantities, extremes and derivatives."""

import numpy as np
import pytest
import sympy
from helpers import close, example, mp, same_formula, value

import symstat

PINS = [{"name": "A", "type": "pinned", "at": 0}, {"name": "B", "type": "pinned", "at": "L"}]
LOADS = [{"type": "distributed", "value": "q"}, {"type": "point", "value": "P", "at": "a"}]
VALUES = {"L": 6, "EI": 500, "q": 7, "P": 20, "a": 2}


def beam(quantities=None, values=None, **keys):
    keys = {"length": "L", "EI": "EI", "supports": PINS, "loads": LOADS} | keys
    return symstat.Beam(**keys, quantities=quantities or {}, values=VALUES | (values or {})).solve()


@pytest.mark.parametrize(
    ("quantities", "words"),
    [
        ({"f": "g", "g": "f"}, "quantities.f: it uses 'g' before"),
        ({"f": "max.f"}, "quantities.f: it uses 'f' before"),
        ({"f": "reaction.C.force"}, "quantities.f: unknown quantity 'reaction.C.force'"),
        ({"f": "w(z = 1)"}, "quantities.f: .*'z' is no input"),
        ({"f": "diff(w, 2*L)"}, "quantities.f: .*is no input"),
        ({"f": "w(x = 2*L)"}, "quantities.f: .*outside"),
        ({"f": "w(EI = -1)"}, "quantities.f: .*positive"),
        ({"M": "2*w"}, "quantities.M: 'M' is a quantity"),
        ({"L": "2*w"}, "'L' is a quantity"),
        ({"f": "diff(diff(diff(diff(w, L), L), L), L)"}, "quantities.f: it is nested too deep"),
        (
            {f"f{i}": f"f{i - 1}(a = a/2)" if i else "w" for i in range(30)},
            "quantities.f9: it is nested too deep",
        ),
    ],
)
def test_a_refusal_names_the_entry(quantities, words):
    with pytest.raises(symstat.ProblemError, match=words):
        beam(quantities)


def test_replacements_are_made_at_once_and_keep_their_assumptions():
    solution = beam({"swapped": "w(x = a, a = x, q = 0)", "own": "w(q = 0)", "far": "M(x = 2*a)"})
    assert close(value(solution, "swapped", x=5), value(solution, "own", x=5))  # Maxwell
    with pytest.raises(symstat.DomainError, match="outside"):
        solution.reference("far", a=4)


def test_a_place_that_is_singular_stays_so():
    sheet = symstat.Formula(
        quantities={"f": "sin(t)/t", "g": "t*log(t)", "h": "g(t = 0)"}, values={"t": 1}
    ).solve()
    with pytest.raises(symstat.SingularError):
        sheet.reference("h")


def test_a_difference_of_near_values_keeps_its_digits():
    solution = beam({"gain": "w(x = 3, P = P + 1e-40) - w(x = 3)"})
    assert close(value(solution, "gain"), value(solution, "w", x=3, q=0, P="1e-40"))


def test_closed_forms():
    solution = beam({"sag": "max.w"}, loads=LOADS[1:], values={"a": 4})
    assert same_formula(solution.formula("max.M", L="L"), "P*a*(L - a)/L")
    assert same_formula(solution.formula("max.w.x", L="L") ** 2, "a*(2*L - a)/3")
    assert same_formula(solution["diff(reaction.B.force, a)"], "P/L")


@pytest.mark.parametrize(
    ("name", "want"),
    [
        ("max.V", 31),
        ("max.V.x", 0),
        ("min.V", -31),
        ("min.V.x", 6),
        ("max.M", "61.5"),
        ("max.M.x", 3),
        ("min.w.x", 0),
    ],
)
def test_extremes_of_a_symmetric_span(name, want):
    assert close(value(beam(values={"a": 3}), name), want, scale=1)


def test_both_sides_of_a_jump_compete_and_the_first_of_equals_wins():
    couple = beam(loads=[{"type": "moment", "value": 12, "at": "a"}])
    assert close(value(couple, "min.M"), -4) and close(value(couple, "max.M"), 8)
    assert close(value(couple, "min.M.x"), 2) and close(value(couple, "max.M.x"), 2)
    level = beam(loads=[{"type": "point", "value": 1, "at": at} for at in (2, 4)])
    assert close(value(level, "max.M.x"), 2)


@pytest.mark.parametrize(
    ("name", "keys", "want"),
    [
        ("max.M", {"loads": [{"type": "point", "value": "P", "at": "L/2"}]}, "P*L/4"),
        ("min.M", {"loads": [{"type": "moment", "value": "P", "at": "L/2"}]}, "-P/2"),
        ("min.M", {"loads": LOADS[:1], "supports": [*PINS, {"type": "pinned", "at": "L/2"}]}, "-q*L^2/32"),
    ],
)
def test_the_formula_of_an_extreme_on_a_mark_in_the_middle(name, keys, want):
    assert same_formula(beam(**keys).formula(name, L="L"), want)


def test_a_kink_is_not_printed_as_a_root():
    passage = beam({"u": "min(M, V*L)"}, loads=LOADS[:1])._formulas.passage("max.u")
    assert str(passage.lines[0].right).startswith("max_over")


def test_a_narrow_peak_is_not_missed():
    """A grid of a million points would step over it."""
    solution = beam({"f": "M + 100*exp(-(1e8*(x - 1.234567891))^2)"})
    assert close(value(solution, "max.f.x", digits=20), "1.234567891", 14)


def test_an_extreme_on_a_kink():
    solution = beam({"f": "abs(V - 1)"}, loads=LOADS[:1])
    assert close(value(solution, "min.f.x", digits=20), "20/7", 19)


@pytest.mark.parametrize("k", ["0", "1e-12", "1e12"])
def test_extremes_at_any_slenderness(k):
    solution = beam(foundation="k", loads=LOADS[1:], values={"k": 1})
    assert close(value(solution, "max.M", digits=20, k=k), value(solution, "M", x=2, k=k), 19)


def test_an_unbounded_field_has_a_singular_extreme():
    plate = symstat.Plate(
        a=1, b=1, D=1, nu=0.3, loads=[{"type": "point", "value": 1, "at": [0.5, 0.5]}]
    ).solve()
    with pytest.raises(symstat.SingularError):
        plate.reference("max.Mx", digits=8)
    assert close(value(plate, "max.w", digits=12), value(plate, "w", x=0.5, y=0.5), 11)


def test_wheels_cover_deflections():
    solution = beam(loads=[], moving={"at": "c", "loads": [{"value": "P"}]}, values={"c": 1})
    assert close(value(solution, "max.w", digits=15), "20*6^3/(48*500)", 14)
    assert close(value(solution, "max.w.at", digits=10), 3, 9)


def test_wheels_cover_circular_arches():
    arch = symstat.Frame(
        nodes={"A": [0, 0], "B": [4, 0]},
        members=[{"name": "arch", "nodes": ["A", "B"], "type": "circle", "angle": "pi/2", "EI": 1}],
        supports=[{"node": node, "type": "pinned"} for node in "AB"],
        moving={"path": "arch", "at": "c", "loads": [{"value": 1}]},
    ).solve()
    assert close(value(arch, "max.reaction.A.fx", digits=15), value(arch, "reaction.A.fx", c=2), 14)


@pytest.mark.parametrize(
    ("name", "quantity", "by", "at"),
    [
        ("circular-plate", "Mr", "R", {"r": "1/2", "theta": 1}),
        ("triangular-web", "w", "q", None),
        ("folded-roof", "node.2.sigma", "h", {"x": 3}),
        ("crane-runway", "max.M", "l", {}),
        ("foundation-beam", "min.M", "a", {}),
        ("cross-bracing", "max.member.AC.ux", "h", {}),
    ],
)
def test_a_derivative_agrees_with_a_difference(name, quantity, by, at):
    solution = example(name)
    quantity = quantity if at is not None else f"max.{quantity}"
    centre, step = solution._analysis.work.numbers[by], sympy.Rational(1, 10**9)
    low, high = (
        value(solution, quantity, digits=26, **(at or {}), **{by: centre + k * step}) for k in (-1, 1)
    )
    assert close(
        value(solution, f"diff({quantity}, {by})", digits=16, **(at or {})), (high - low) * 5 * 10**8, 14
    )


def test_a_load_of_zero_has_a_derivative():
    solution = example("circular-plate")
    assert close(
        value(solution, "diff(w, P)", digits=15, r=1, theta=0, P=0, q=0),
        value(solution, "w", r=1, theta=0, P=1, q=0),
        14,
    )


def test_defaults_follow_until_they_are_given():
    solution = beam(values={"a": "L/3"}, loads=LOADS[1:])
    assert close(value(solution, "diff(max.M, L)"), "20*2/9")
    assert close(value(solution, "diff(max.M, L)", a=3), "20*9/36")
    assert close(value(solution, "partial(max.M, L)"), "20*4/36")


def test_a_double_eigenvalue_that_splits_is_singular():
    """The first two modes of a bedded column change places at k = 4 pi^4."""
    column = symstat.Beam(length=1, EI=1, foundation="k", axial_force=-1, analysis="buckling", values={"k": "4*pi^4"},
                          supports=[{"type": "pinned", "at": at} for at in (0, 1)]).solve()  # fmt: skip
    with pytest.raises(symstat.SingularError):
        column.reference("diff(critical.1, k)", digits=10)
    assert close(value(column, "diff(critical.1, k)", digits=12, k=1), 1 / mp.pi**2, 11)


def test_sympy_differentiates_a_series():
    solution, b = example("square-plate"), sympy.Symbol("b")
    point = {"x": "1/3", "y": "1/4"}
    numbers = {sympy.Symbol(k): v for k, v in solution._analysis.work.numbers.items()}
    found = solution["w"].diff(b).subs(numbers | {sympy.Symbol(k): sympy.S(v) for k, v in point.items()})
    assert close(str(found.evalf(20)), value(solution, "partial(w, b)", digits=20, **point), 18)


def test_the_evaluator_and_the_gradient_over_designs():
    solution, chance = beam(), np.random.default_rng(1)
    gradient = solution.gradient("max.w", ["L", "a", "P"])
    designs = [chance.uniform(4, 9, 70), chance.uniform(0.1, 3.9, 70), chance.uniform(-90, 90, 70)]
    values, slopes = gradient(designs)
    for k in range(0, 70, 3):
        at = dict(zip(gradient.by, (float(column[k]) for column in designs), strict=True))
        assert close(values[k], value(solution, "max.w", digits=15, **at), 12, scale=1e-20)
        for name, found in zip(gradient.by, slopes[:, k], strict=True):
            assert close(found, value(solution, f"diff(max.w, {name})", digits=15, **at), 12, scale=1e-20)
    one, slope = gradient(np.array([6, 2, 20.0]))
    assert close(one, value(solution, "max.w"), 12) and slope.shape == (3,)

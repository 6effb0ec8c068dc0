"""Kinds of fault that users of other tools report."""

from fractions import Fraction

import numpy as np
import pytest
import sympy
from helpers import close, example, mp, same_formula, value

import symstat

ROOT = [{"name": "A", "type": "clamped", "at": 0}]


def point(force, at):
    return {"type": "point", "value": force, "at": at}


def test_a_load_at_a_symbolic_position_reaches_the_reactions():
    beam = symstat.Beam(length="L", EI="EI", supports=ROOT, loads=[point("F1", "L"), point("F2", "d")])
    solution = beam.solve()
    assert same_formula(solution["reaction.A.moment"], "F1*L + F2*d")
    assert same_formula(solution["reaction.A.force"], "F1 + F2")


def test_lengths_need_no_sign_assumptions_and_come_back_as_the_callers_symbols():
    a, c, force = sympy.Symbol("a"), sympy.Symbol("c", real=True), sympy.Symbol("F", positive=True)
    supports = [{"type": "pinned", "at": 0}, {"type": "pinned", "at": a}]
    solution = symstat.Beam(length=a + c, EI=1, supports=supports, loads=[point(force, a + c)]).solve()
    assert sympy.simplify(solution["reaction.1.force"] + force * c / a) == 0


@pytest.mark.parametrize(
    ("at", "reactions"), [(4, ["-F", "2*F", "0"]), (2, ["0", "F", "0"]), (6, ["0", "0", "F"])]
)
def test_a_force_on_a_hinge_or_a_support_counts_once(at, reactions):
    supports = [{"type": "pinned", "at": place} for place in (0, 2, 6)]
    fixed, moving = (
        symstat.Beam(length=6, EI=1, supports=supports, hinges=[4], loads=[point("F", place)]).solve()
        for place in (at, "a")
    )
    for k, reaction in enumerate(reactions, 1):
        assert same_formula(fixed[f"reaction.{k}.force"], reaction)
        assert close(value(moving, f"reaction.{k}.force", F=1, a=at), reaction.replace("F", "1"), scale=1)


def test_a_curved_load_ends_with_its_range():
    load = {"type": "distributed", "value": "x^2", "x": [0, 1]}
    solution = symstat.Beam(length=3, EI=1, supports=ROOT, loads=[load]).solve()
    assert (solution["reaction.A.force"], solution["reaction.A.moment"]) == (
        sympy.Rational(1, 3),
        sympy.Rational(1, 4),
    )


def test_floats_mean_what_was_typed_and_fractions_stay_exact():
    solution = symstat.Beam(length=0.3, EI=0.7, supports=ROOT, loads=[point(0.1, 0.1 + 0.2)]).solve()
    assert close(value(solution, "w", digits=70, x=Fraction(3, 10)), "9/7000", 69)


def test_any_name_is_a_symbol():
    names = ["E", "I", "lambda", "in", "int", "self", "name", "N", "S", "gamma", "ν", "double"]
    formula = " + ".join(f"{2**k}*{name}" for k, name in enumerate(names))
    solution = symstat.Formula(quantities={"f": formula}, values=dict.fromkeys(names, 0)).solve()
    evaluator = solution.compile()
    for k, name in enumerate(names):
        assert (
            solution.reference("f", **{name: 1}).value
            == evaluator["f"](**{name: 1})
            == evaluator["f"](**{name: 1.0})
            == 2**k
        )


def test_a_branch_that_does_not_apply_is_silent():
    """Warnings are errors in these tests. On the far side of the load, an exponential would overflow."""
    solution = example("foundation-beam")
    w = solution.compile("w")["w"]
    for stiffness in (1e-6, 5e7, 1e22):
        assert np.isfinite(w(x=np.linspace(0, 12, 1001), k=stiffness)).all()


def test_the_props_reaction_reads_as_in_a_handbook():
    passage = example("propped-cantilever")._formulas.passage("reaction.B.force")
    from symstat.formula.printing import passage_text

    loads = sympy.symbols("q P")
    assert passage_text(passage, loads) == "reaction.B.force = 11*q*L/40 + P*a**2*(3*L - a)/(2*L**3)"


def test_a_thousand_digits_leave_mpmath_alone():
    import mpmath

    before = mpmath.mp.prec
    found = example("warping-cantilever").reference("w", x=3, digits=1000)
    assert mpmath.mp.prec == before
    with mp.workdps(1100):
        lam, (force, length, bending, shear) = (
            mp.sqrt(mp.mpf(3125) / mp.mpf("8.93")),
            map(mp.mpf, (1e5, 3, 7.5e8, 3.125e9)),
        )
        exact = force * (length**3 / (3 * bending) + (length - mp.tanh(lam * length) / lam) / shear)
        assert abs(exact - found.value) <= found.error < exact * mp.mpf(10) ** -1000

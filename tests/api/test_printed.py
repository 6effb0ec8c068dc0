"""What is printed is true. `python tests/hunt.py --examples` reads every quantity of every example."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import sympy
from helpers import EXAMPLES, close, example, mp, value
from hunting.printed import check_formulas, check_names, left_of

import symstat
from symstat.api.cross_check import cross_check
from symstat.api.formulas import Formulas
from symstat.api.solution import analysis_of
from symstat.formula.display import Labelled

#: A quantity of each example that is quickly solved, and whether it has a formula that can be evaluated.
QUICK = {
    "bent-cantilever": ("member.BC.uz", True),
    "cantilever-wall": ("sigma_x", True),
    "channel-section": ("Cw", True),
    "column-buckling": ("critical.1", False),
    "crane-runway": ("M", True),
    "lipped-channel": ("mode.4.C", True),
    "portal-frame": ("reaction.A.fx", True),
    "propped-cantilever": ("w", True),
    "radial-web": ("w", False),
    "triangular-plate": ("Mx", True),
    "twist-formula": ("twist", True),
    "warping-torsion": ("B", True),
}


@pytest.mark.parametrize("name", QUICK)
def test_a_formula_reads_back_to_the_reference_and_defines_each_name_once(name):
    quantity, is_explicit = QUICK[name]
    assert check_formulas(example(name), [quantity]) == [quantity] * is_explicit


@pytest.mark.parametrize(("name", "quantity"), [("propped-cantilever", "M"), ("square-plate", "Qx")])
def test_the_cross_check_finds_a_planted_fault(name, quantity, monkeypatch):
    """It is in the form to compute with, which the reference and an evaluator share."""
    analysis = analysis_of(example(name))
    right = analysis.derivation.quantity(quantity)
    monkeypatch.setattr(
        analysis.derivation,
        "quantity",
        lambda _: replace(right, value=right.value * sympy.Rational(1001, 1000)),
    )
    with pytest.raises(symstat.VerificationError, match=f"the printed formula of {quantity}"):
        cross_check(Formulas(analysis), quantity)


@pytest.mark.parametrize(
    ("name", "quantity", "point"),
    [
        ("propped-cantilever", "M", {"x": 1.5}),
        ("column-buckling", "critical.1", {}),
        ("square-plate", "Qx", {"x": 0.25, "y": 0.5}),
    ],
    ids=["explicit", "a root", "a series"],
)
def test_a_closed_form_goes_through_lambdify_and_pickle(name, quantity, point):
    solution = example(name)
    form = pickle.loads(pickle.dumps(solution[quantity]))
    symbols = sorted(form.free_symbols, key=str)
    numbers = analysis_of(solution).work.numbers | point
    got = sympy.lambdify(symbols, form)(*(float(numbers[symbol.name]) for symbol in symbols))
    assert close(float(got), value(solution, quantity, **point), 12)


def test_no_index_leaves_its_series():
    """The uniform part of the load has odd terms alone, and the rising part has all."""
    load = {"type": "distributed", "value": "q + p*x/a"}
    keys = {"a": "a", "b": "b", "D": 1, "nu": 0.3, "edges": {"y0": "clamped", "yb": "clamped"}}
    plate = symstat.Plate(**keys, loads=[load], values={"a": 1, "b": 1, "q": 1, "p": 2})
    assert check_formulas(plate.solve(), ["w"]) == ["w"]


@pytest.mark.filterwarnings("error")
def test_a_sum_of_functions_that_only_the_steps_explain_is_not_evaluated():
    plate = symstat.Plate(a=1, b=1, D="1 + x", nu=0.3, loads=[{"type": "distributed", "value": 1}])
    assert "no explicit form" in str(cross_check(Formulas(analysis_of(plate.solve())), "w"))


def test_the_equations_of_one_mode_are_in_the_unknowns_that_its_formula_uses():
    passage = Formulas(analysis_of(example("folded-roof"))).passage("mode.5.q")
    defined = sympy.Tuple(*(line.left for line in passage.where if not isinstance(line.left, str)))
    used = sympy.Tuple(*(line.right for line in passage.where))
    ordinates = {symbol for symbol in used.atoms(sympy.Dummy) if symbol.name.startswith("phi")}
    assert ordinates and ordinates <= defined.atoms(sympy.Dummy)


def test_a_plate_whose_constants_stay_a_system_is_shown_with_its_value():
    solution = example("orthotropic-deck")
    assert check_formulas(solution, ["My"]) == []
    analysis, point = analysis_of(solution), {"x": 5, "y": 3}
    shown = analysis.quantity("My").shown(analysis.work.decide)
    # The series is cut after some 64 terms, which fall as the third power.
    got = analysis.work.trial(shown, {sympy.Symbol(name): sympy.S(at) for name, at in point.items()})
    assert close(got, value(solution, "My", 8, **point), 4)


def tables(solution, names):
    """The numbers that are printed with some quantities, by the label of their line and their name."""
    passages = Formulas(analysis_of(solution)).passages(names)
    check_names(passages, solution.inputs)
    found = {}
    for line in (line for passage in passages for line in passage.where):
        if isinstance(line.left, Labelled):
            left, right = (
                side if isinstance(side, sympy.Tuple) else (side,) for side in (left_of(line), line.right)
            )
            label = line.left.args[0].name
            found |= {(label, str(n).lstrip("_")): mp.mpf(str(v)) for n, v in zip(left, right, strict=True)}
    return passages, found


def test_the_table_of_a_folded_plate_s_modes_gives_its_stress():
    solution = example("folded-roof")
    (passage,), numbers = tables(solution, ["node.2.sigma"])
    assert len(passage.where) < 30
    stress = sum(
        -numbers[f"mode {k}", "phi2"] * value(solution, f"mode.{k}.W", x=3) / numbers[f"mode {k}", "C"]
        for k in range(2, 7)
    )
    assert close(stress, value(solution, "node.2.sigma", x=3), 4)


def test_the_outline_of_a_strip_gives_its_stress():
    solution = example("shear-lag")
    (passage,), numbers = tables(solution, ["plate.1.sigma"])
    formula = passage.lines[0].right.xreplace(
        {line.left: line.right for line in passage.where if line.left.is_Symbol and not line.right.is_Symbol}
    )
    known = (
        analysis_of(solution).work.numbers
        | {name: number for (_, name), number in numbers.items()}
        | {"x": 0.5, "s": 0.25}
    )
    got = formula.xreplace({symbol: sympy.sympify(known[symbol.name]) for symbol in formula.free_symbols})
    assert close(str(got.evalf()), value(solution, "plate.1.sigma", x=0.5, s=0.25), 4)


def test_the_outline_of_a_shell_carries_its_deflection_over_to_its_forces():
    """The eight factors are fitted to w, and must then give Nxphi, which is odd and runs as the cosine."""
    solution = symstat.loads(
        "harmonics = [1]\n" + (EXAMPLES / "scordelis-lo.toml").read_text("utf-8")
    ).solve()
    passages, numbers = tables(solution, ["w", "Nxphi"])
    lines = [line for passage in passages for line in passage.where]
    names = {line.left: line.right for line in lines if line.left.is_Symbol and not line.right.is_Symbol}
    roots = [
        complex(
            *(numbers[f"n = 1 at the defaults, root {i}", f"{part} part"] for part in ("real", "imaginary"))
        )
        for i in range(1, 5)
    ]

    def parts(passage, phi):
        """The particular solution, and the factor on each A and B."""
        e = passage.lines[0].right.replace(
            lambda f: type(f).__name__ in ("Summed", "Real"), lambda f: f.args[0]
        )
        while e.has(*names):
            e = e.xreplace(names)
        known = analysis_of(solution).work.numbers | {"x": 10, "phi": phi, "j": 1}
        e = e.xreplace({s: sympy.sympify(known[s.name]) for s in e.free_symbols if s.name in known})
        at = sympy.lambdify(sorted(e.free_symbols, key=str), e)
        level = at(0, 0, 1)
        return level, [at(*unit, m) - level for m in roots for unit in ((1, 0), (0, 1))]

    angles = np.linspace(-0.69, 0.69, 8)
    levels, rows = zip(*(parts(passages[0], phi) for phi in angles), strict=True)
    factors = np.linalg.solve(
        rows, [float(value(solution, "w", 12, x=10, phi=phi)) for phi in angles] - np.array(levels)
    )
    level, row = parts(passages[1], 0.4)
    assert close((level + np.dot(row, factors)).real, value(solution, "Nxphi", 12, x=10, phi=0.4), 3)


def test_a_slab_shows_its_reactions():
    solution = example("bending-columns")
    (passage,), numbers = tables(solution, ["w"])
    assert len(passage.where) < 12
    assert close(numbers["at the defaults", "R_A_x"], value(solution, "reaction.A.moment_x", 6), 5)

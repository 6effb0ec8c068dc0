"""What a calculation note shows, and what it leaves out."""

import re

import numpy as np
import pytest
import sympy
from helpers import example
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

import symstat
from symstat.api.doubles import Doubles
from symstat.api.formulas import Formulas
from symstat.api.result_units import ResultUnits
from symstat.api.solution import analysis_of
from symstat.report import drawing
from symstat.report.figures import SketchNumbers
from symstat.report.page import page
from symstat.report.results import Result, Results
from symstat.report.selection import main_quantities
from symstat.report.typesetting import Typesetter
from symstat.report.worked import worked
from symstat.structures.common import sketch


def results_of(solution, *names):
    analysis = analysis_of(solution)
    return Results(Doubles(Formulas(analysis), names or main_quantities(analysis)), ResultUnits(analysis))


def words(html):
    return " ".join(re.sub(r"<style.*?</style>|<[^>]*>", " ", html, flags=re.S).split())


def test_a_solution_writes_its_note(tmp_path):
    example("propped-cantilever").report(tmp_path / "note.html")
    text = words((tmp_path / "note.html").read_text(encoding="utf-8"))
    parts = ["Governing results", "Structure and inputs", "Diagrams", "Key results", "Checks", "Appendix A"]
    assert sorted(parts, key=text.index) == parts
    assert "rotation equals slope. Zero: reaction.B.moment." in text
    assert "11 · 10000 · 6 40" in text.replace("&#x000B7;", "·")


def test_numbers_in_keys_and_warnings_are_listed():
    ends = [{"type": "clamped", "at": 0, "k": 5}]
    beam = symstat.Beam(length=3.5, EI=1234, supports=ends, loads=[{"type": "point", "value": 17, "at": 2}])
    results = results_of(beam.solve(), "reaction.1.force")
    text = words(page(results.doubles, results.units))
    for wanted in (
        "length = 3.5 EI = 1234",
        "1: point, value = 17, at = 2",
        "Warning: supports[1].k has no effect",
    ):
        assert wanted in text


def test_no_number_is_made_up_for_a_missing_value():
    analysis = analysis_of(symstat.Section(shape="rectangle", b="b", h=2).solve())
    [outline] = analysis.derivation.sketches(
        SketchNumbers(Results(Doubles(Formulas(analysis)), ResultUnits(analysis)))
    )
    assert "web" in [shape.text for shape in outline.shapes if isinstance(shape, sketch.Text)]


def test_the_worst_member_governs_and_its_diagram_has_the_true_peak():
    frame = symstat.Frame(
        EI=1,
        nodes={"A": [0, 0], "B": [10, 0], "C": [12, 0]},
        members=[{"name": "span", "nodes": ["A", "B"]}, {"name": "tip", "nodes": ["B", "C"]}],
        supports=[{"type": "pinned", "node": "A"}, {"type": "roller", "node": "B"}],
        loads=[{"type": "point", "member": "span", "at": 0.3, "value": 10}],
    )
    results = results_of(frame.solve(), "member.span.M", "member.tip.M", "member.span.uy", "member.tip.uy")
    assert [r.title for r in results.governing] == [
        "max member.span.M",
        "max member.tip.uy",
        "min member.span.uy",
    ]
    moments = results.analysis.derivation.sketches(SketchNumbers(results))[1]
    assert [shape.text for shape in moments.shapes if isinstance(shape, sketch.Text)] == ["21"]


def test_a_worked_result_takes_the_side_of_the_jump_that_governs():
    beam = symstat.Beam(
        length="L",
        EI=1,
        supports=[{"type": "pinned", "at": 0}, {"type": "pinned", "at": "L"}],
        loads=[{"type": "moment", "value": "C", "at": "L/2"}, {"type": "distributed", "value": "q"}],
        values={"L": 4, "C": 10, "q": 1},
    )
    found = worked(results_of(beam.solve(), "M"))
    assert [w.result.value for w in found] == pytest.approx([7, -3])
    assert [float(w.passage.lines[0].right.subs(w.numbers)) for w in found] == pytest.approx([7, -3])


def test_design_values_govern_and_are_broken_down():
    """The moments are those of the tables for three equal spans, and the slope is (3 g + 4 q) l^3/(120 EI)."""
    results = results_of(example("floor-beam"), "M", "slope")
    hogging, slope = results.each["M"][1], results.each["slope"][0]
    assert hogging.value == pytest.approx(-(1.35 * 8 / 10 + 1.5 * 12 * 7 / 60) * 36)
    assert hogging.cause == "ULS; 1.35 G; Q: load 2 from x = 0 to l, l to 2*l"
    assert slope.value == pytest.approx((3 * 1.35 * 8 + 4 * 1.5 * 12) * 6**3 / (120 * 210 * 83.6))
    assert results.by_combination["SLS"][1].value == pytest.approx(-(8 / 10 + 12 * 7 / 60) * 36)


def test_an_unbounded_moment_is_not_passed_off_as_a_number():
    plate = symstat.CircularPlate(radius=1, D=1, nu=0.3, loads=[{"type": "point", "value": 1, "at": [0, 0]}])
    results = results_of(plate.solve(), "Mr")
    spot, beside = results.governing
    assert (results.value(spot), results.where(spot)) == ("singular", "r = 0")
    assert "may be unbounded" in results.where(beside)
    assert worked(results) == []


def test_a_wheel_is_worked_where_it_governs():
    ends = [{"type": "pinned", "at": 0}, {"type": "pinned", "at": "L"}]
    wheel = {"at": "a", "loads": [{"value": "P"}]}
    beam = symstat.Beam(length="L", EI=1, supports=ends, moving=wheel, values={"L": 8, "P": 10, "a": 1})
    [found] = worked(results_of(beam.solve(), "M"))
    assert (found.result.value, found.numbers[sympy.Symbol("a")]) == pytest.approx((20, 4))


def test_a_value_shows_only_the_digits_that_hold():
    results = results_of(example("twist-formula"))
    shown = [Result("alpha", "", 43222.2, {}, error=error) for error in (None, 1e-3, 300, 1e5)]
    assert [results.value(r) for r in shown] == ["43222", "43222", "4.3e4", "4e4"]
    assert [results.accuracy(r) for r in shown] == [
        "",
        "7 digits hold",
        "2 digits hold",
        "no digit holds: ± 1.0e5",
    ]


def test_a_slab_states_its_digits_and_leaves_out_the_estimates():
    assert not any("marcus" in name for name in main_quantities(analysis_of(example("square-plate"))))
    slab = symstat.Plate(
        a=1,
        b=1,
        D=1,
        nu=0.3,
        edges={"x0": "clamped", "xa": "free", "y0": "free", "yb": "free"},
        supports=[{"type": "pinned", "at": [1, 1]}],
        loads=[{"type": "distributed", "value": 1}],
    ).solve()
    [force] = results_of(slab, "reaction.1.force").governing
    assert 3 < force.digits < 12
    assert force.value * 10.0 ** -(force.digits + 1) < force.error <= force.value * 10.0**-force.digits


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (9.99996, "10"),
        (-0.00123456, "-0.001235"),
        (1.5e-5, "1.5e-5"),
        (123456.7, "123457"),
        (2.1e11, "2.1e11"),
        (-0.0, "0"),
    ],
)
def test_a_number_for_people(value, text):
    assert sketch.figure(value) == text


def test_names_of_several_letters_stand_apart():
    g, factor, x = sympy.symbols("g gG x")
    markup = Typesetter([])(g * factor * x)
    assert (markup.count("<mspace"), 'mathvariant="normal"' in markup) == (2, True)
    assert words(Typesetter([], {g: -2.0, x: 3.0})(g * x**2)).startswith("&#x00028; &#x02212; 2 &#x00029;")


def test_labels_keep_clear_of_lines_and_of_each_other():
    ax = Figure().add_subplot()
    lines = [sketch.Stroke([(0, -1), (0, 1)]), sketch.Stroke([(-1, 0), (1, 0)])]
    drawing.draw(ax, sketch.Sketch("", [*lines, *(sketch.Text((0, 0), f"label {k}") for k in range(4))]))
    FigureCanvasAgg(ax.figure).draw()
    boxes = [Text.get_window_extent(label) for label in ax.texts]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * 4
    x, y = ax.transData.transform((0, 0))
    assert not any(box.containsx(x) or box.containsy(y) for box in boxes)


def test_a_plates_deflection_plots_downward():
    ax = example("circular-plate").plot("w", ax=Figure().add_subplot(), theta=0)
    assert ax.yaxis_inverted() and np.max(ax.lines[0].get_ydata()) > 0

"""The report, plots and what Jupyter shows."""

import os
import re
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import EXAMPLES, example
from matplotlib.figure import Figure

import symstat
from symstat.api.doubles import Doubles
from symstat.api.formulas import Formulas
from symstat.api.key_values import key_values
from symstat.api.result_units import ResultUnits
from symstat.api.solution import analysis_of
from symstat.ir.targets import resolve_defaults
from symstat.reference.refine import Evaluation
from symstat.report import convergence, drawing
from symstat.report.figures import SketchNumbers

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
#: Runs in a copy of the page without its ban on scripts.
PROBE = """<script>onload = () => { document.title = JSON.stringify([
  [...document.images].filter(image => image.naturalWidth > 0).length,
  [...document.querySelectorAll(".equation")].filter(e => e.scrollWidth > e.clientWidth + 1).length,
  document.querySelector("mfrac").getBoundingClientRect().height > 25,
  document.scripts.length]) }</script>"""


@pytest.fixture
def page(cli):
    Path("beam.toml").write_text(
        Path("beam.toml").read_text().replace('title = "', 'title = "<script>$x$</script> & ')
    )
    cli("report beam.toml -o out.html")
    return Path("out.html").read_text(encoding="utf-8")


def test_the_report_holds_everything_itself(page):
    assert "&lt;script&gt;$x$&lt;/script&gt; &amp; Propped" in page
    assert not re.search(r'<script|<link|url\(|(src|href)="(?!data:)', page)
    for wanted in ("−43222", "x = 3.556", "Self-check", "not proof", "<mfrac>"):
        assert wanted in page


@pytest.mark.skipif(not BROWSER, reason="needs Chromium")
def test_the_report_renders_in_a_browser(page, tmp_path):
    Path("probe.html").write_text(re.sub("<meta http-equiv.*", "", page) + PROBE, encoding="utf-8")
    flags = [
        "--headless",
        "--disable-gpu",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
    ]
    flags += ["--no-sandbox"] * (os.geteuid() == 0) + [
        f"--user-data-dir={tmp_path / 'profile'}",
        "--window-size=900,900",
    ]
    done = subprocess.run(
        [BROWSER, *flags, "--dump-dom", (tmp_path / "probe.html").as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert "<title>[5,0,true,1]</title>" in done.stdout


def test_a_diagram_shows_the_jump_and_takes_inputs():
    ax = Figure().add_subplot()
    assert example("propped-cantilever").plot("V", ax=ax, L=9, a="L/3") is ax
    xs, shears = ax.lines[0].get_data()
    jump = np.argmin(np.diff(shears))
    assert (xs[-1], xs[jump], xs[jump + 1], shears[jump] - shears[jump + 1]) == pytest.approx((9, 3, 3, 2e4))
    with pytest.raises(symstat.DomainError, match="free coordinates"):
        example("propped-cantilever").plot("reaction.A.force", ax=ax)


def test_contours_and_a_cut_through_them():
    solution, (left, right) = example("square-plate"), Figure().subplots(1, 2)
    solution.plot("w", ax=left)
    assert left.collections[0].zmax == pytest.approx(0.00406235, rel=1e-5)
    assert solution.plot("w", ax=right, y="b/2").lines[0].get_ydata().max() == pytest.approx(
        0.00406235, rel=1e-5
    )


def test_the_bound_lies_above_the_error():
    solution = example("square-plate")
    work = analysis_of(solution).work
    found = convergence.convergence(
        Evaluation(work.lower, resolve_defaults(work.defaults, {})), analysis_of(solution).target("Mx")
    )
    assert len(found.terms) > 4
    assert all(error <= bound for error, bound in zip(found.errors, found.bounds, strict=True))
    assert found.errors[-1] < 1e-9 * found.errors[0]


class QuickNumbers(SketchNumbers):
    """Spares the compiler."""

    def __init__(self, solution):
        analysis = analysis_of(solution)
        doubles = Doubles(Formulas(analysis))
        super().__init__(
            SimpleNamespace(
                analysis=analysis, doubles=doubles, units=ResultUnits(analysis), has_envelopes=False, each={}
            )
        )

    def quantity(self, name, /, **inputs):
        return np.ones(np.broadcast_shapes(*map(np.shape, inputs.values())))


#: Their formulas take seconds to shorten. test_steps.py has their kinds, and `hunt.py --examples` reads them all.
SLOW_TO_PRINT = ("annular-plate", "circular-plate", "deep-beam", "foundation-beam", "slab-wheel", "tank-wall")


@pytest.mark.parametrize("name", sorted(path.stem for path in EXAMPLES.glob("*.toml")))
def test_every_example_renders_and_has_a_sketch(name):
    solution = example(name)
    assert solution.problem.kind in solution.problem._repr_html_()
    if name not in SLOW_TO_PRINT:
        assert r"\[" in solution._repr_latex_()
        assert solution.steps.latex().count(r"\textbf") == len(solution.steps) > 0
    sketches = analysis_of(solution).derivation.sketches(QuickNumbers(solution))
    assert sketches or solution.problem.kind in ("formula", "equation")
    for sketch in sketches:
        ax = Figure().add_subplot()
        drawing.draw(ax, sketch)
        assert np.isfinite(ax.dataLim.extents).all()


def test_references_and_certificates_render():
    solution = example("propped-cantilever")
    assert "19462.96296" in solution.reference("reaction.B.force")._repr_html_()
    assert "<td>reaction.B.force</td>" in solution.compile().certificate._repr_html_()


def test_an_extreme_on_a_kink_is_found_between_the_lines_of_the_grid():
    patch = {"type": "distributed", "value": 1, "x": [0.3, 0.41], "y": [0.13, 0.34]}
    solution = symstat.Plate(a=1, b=1, D=1, nu=0.3, loads=[patch]).solve()
    evaluator = solution.compile("Qx")
    greatest = key_values(Doubles(Formulas(analysis_of(solution)), ["Qx"]))["Qx"].extremes["max"]
    assert greatest.place["x"] == pytest.approx(0.3, abs=1e-12)
    assert greatest.value == pytest.approx(
        evaluator["Qx"](x=0.3, y=np.linspace(0.2, 0.3, 10**5)).max(), rel=1e-8
    )

"""Formulas handed over as code, run by the real tools."""

import csv
import re
import shutil
import subprocess
import sys
from functools import cache

import pytest
from helpers import EXAMPLES, close, value

import symstat
from symstat.api import export as exporting
from symstat.api.export import export
from symstat.api.formulas import Formulas
from symstat.api.solution import analysis_of

#: It would end a comment, and begin a statement or a formula, if it were taken as it stands.
TITLE = 'x = 1 """ \\\n=1+1\n*/ stop\t=2+2 \\'
#: Names that one language or another reserves, or cannot tell apart.
BEAM = {"x": 3.25, "l": 5.0, "L": 7.0, "int": 3.0, "lambda": 2.0}
PLATE = {"x": 1.25, "y": 2.0, "a": 4.0, "q": 3.0}


@cache
def problems():
    """Each with its quantity, the inputs in the order of the code, and the digits that it must keep."""
    pins = [{"type": "pinned", "at": 0}, {"type": "clamped", "at": "l"}]
    loads = [{"type": "point", "value": "int", "at": "lambda"}]
    values = {key: number for key, number in BEAM.items() if key != "x"}
    beam = symstat.Beam(title=TITLE, length="l", EI="L", supports=pins, loads=loads, values=values)
    plate = symstat.Plate(
        a="a", b=5, D=7, nu=0.3, loads=[{"type": "distributed", "value": "q"}], values={"a": 4, "q": 3}
    )
    found = []
    for problem, name, inputs, digits in ((beam, "w", BEAM, 12), (plate, "slope_y", PLATE, 7)):
        solution = problem.solve()
        ordered = {key: inputs[key] for key in solution.inputs if key in inputs}
        found.append(
            (Formulas(analysis_of(solution)), name, ordered, value(solution, name, 16, **inputs), digits)
        )
    return found


@cache
def routines():
    """Measuring a formula in doubles takes the time, and is the same for all languages."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exporting, "_SETS", 4)
        return [exporting._routine(formulas, name, {}) for formulas, name, *_ in problems()]


@pytest.fixture
def source(monkeypatch):
    made = {routine.name: routine for routine in routines()}
    monkeypatch.setattr(exporting, "_routine", lambda formulas, name, at: made[name])
    return lambda language: [export(formulas, [name], {}, language) for formulas, name, *_ in problems()]


def run(*command, folder):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True, timeout=120).stdout


def check(numbers):
    for got, (*_, want, digits) in zip(numbers, problems(), strict=True):
        assert close(float(got), want, digits)


def calls(spelt=repr):
    return [f"{name}({', '.join(map(spelt, inputs.values()))})" for _, name, inputs, *_ in problems()]


def test_python(source, tmp_path):
    (tmp_path / "main.py").write_text(
        "\n".join([*source("python"), *(f"print({call})" for call in calls())]), "utf-8"
    )
    check(run(sys.executable, "main.py", folder=tmp_path).split())


def test_c(source, tmp_path):
    prints = " ".join(f'printf("%.17g\\n", {call});' for call in calls())
    (tmp_path / "main.c").write_text(
        "\n".join([*source("c"), "#include <stdio.h>", f"int main(void) {{ {prints} }}"]), "utf-8"
    )
    run("cc", "-Wall", "-Werror", "main.c", "-lm", "-o", "main", folder=tmp_path)
    check(run(str(tmp_path / "main"), folder=tmp_path).split())


def test_fortran(source, tmp_path):
    prints = [f"print *, {call}" for call in calls(lambda number: f"{number}d0")]
    (tmp_path / "main.f90").write_text(
        "\n".join(["program main", *prints, "contains", *source("fortran"), "end program"]), "utf-8"
    )
    run("gfortran", "-std=f2008", "main.f90", "-o", "main", folder=tmp_path)
    check(run(str(tmp_path / "main"), folder=tmp_path).split())


def test_cells_are_recalculated(source, tmp_path):
    sheets = []
    for cells, (_, name, inputs, *_) in zip(source("excel"), problems(), strict=True):
        rows = [line.split("\t") for line in cells.split("\n")]
        for row, number in zip(rows, inputs.values(), strict=False):
            row[1] = repr(number)
        (tmp_path / f"{name}.csv").write_text("\n".join(map("\t".join, rows)), "utf-8")
        sheets.append((name, rows))
    # Tab-separated and unquoted, in UTF-8 and English, with formulas evaluated.
    options = [
        "--infilter=CSV:9,0,76,1,,1033,false,false,false,false,false,-1,true",
        "--convert-to",
        "csv:Text - txt - csv (StarCalc):9,34,76,1,,1033,false,false,false",
    ]
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    run(
        "soffice",
        profile,
        "--headless",
        *options,
        "--outdir",
        "out",
        *(f"{name}.csv" for name, _ in sheets),
        folder=tmp_path,
    )
    results = []
    for name, rows in sheets:
        (path,) = (tmp_path / "out").glob(f"{name}*.csv")
        with path.open(encoding="utf-8", newline="") as file:
            done = list(csv.reader(file, delimiter="\t"))
        results.append(next(row[1] for row in done if row[0] == name))
        notes = [row for row in rows if row[0].startswith("Note:")]
        assert [row[:1] for row in done[-len(notes) :]] == notes
    check(results)


def test_the_code_states_the_digits_that_it_keeps(source):
    for code, (*_, digits) in zip(source("python"), problems(), strict=True):
        assert (
            int(re.search(r"keeps (\d+) digits", " ".join(code.replace("#", " ").split()))[1]) >= digits - 4
        )


def test_a_quantity_without_an_explicit_form_is_refused(cli):
    complaint = cli(f"derive {EXAMPLES / 'column-buckling.toml'} critical.1 --format c", status=2)
    assert "has no explicit formula" in complaint

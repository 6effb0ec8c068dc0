"""Units in commands and tables."""

import json
from pathlib import Path

import pytest

#: At the tip, w = P L^3/(3 E I) = 5 mm.
BEAM = """
kind = "beam"
units = { force = "kN", length = "m" }
length = "L"
EI = 18000
supports = [{ type = "fixed", at = 0 }]
loads = [{ type = "point", value = "P", at = "L" }]
values = { L = "3000 mm", P = "10 kN" }
"""


@pytest.fixture(autouse=True)
def beam(cli):
    Path("u.toml").write_text(BEAM)


@pytest.mark.parametrize("command", ["eval", "reference"])
def test_inputs_and_results_in_other_units(cli, command):
    found = json.loads(cli(f"{command} u.toml w M 'x=0:3000 mm:2' 'P=20000 N' --unit w=mm --json"))
    shown = {name: ([float(v) for v in record["value"]], record["unit"]) for name, record in found.items()}
    assert shown == {
        "x": ([0, 3], "m"),
        "w": (pytest.approx([0, 10]), "mm"),
        "M": (pytest.approx([-60, 0]), "kN*m"),
    }
    Path("t.csv").write_text("x [cm];P\n;N\n300;5000\n")
    head, row = cli(f"{command} u.toml w --points t.csv --unit w=mm -o -").splitlines()
    assert head.startswith("x [m],P [kN],w [mm]")
    assert [float(cell) for cell in row.split(",")[:3]] == pytest.approx([3, 5, 2.5])


def test_a_table_with_units_is_compared(cli):
    Path("t.csv").write_text("x [mm],w [mm]\n3000,5.05\n")
    assert json.loads(cli("compare u.toml t.csv --json"))["w"]["error"] == pytest.approx(0.01)
    cli("eval u.toml w M x=0:L:3 --unit w=in -o t.xlsx")
    cli("compare u.toml t.xlsx --tolerance 1e-14")


def test_the_note_labels_inputs_and_results(cli):
    page = cli("report u.toml w 'P=20000 N' --unit w=mm -o -")
    for wanted in ("EI = 18000 kN*m^2", "20000 N = 20 kN", "<b>10 mm</b>"):
        assert wanted in page


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("eval u.toml w 'x=1000,2000 mm'", "each of its numbers"),
        ("eval u.toml w 'x=3 kN'", "dimension"),
        ("eval u.toml w x=3 --unit w=kN", "dimension"),
        ("eval u.toml w x=3 --unit W=mm", "did you mean 'w'"),
        ("eval beam.toml w x=3 --unit w=mm", "units ="),
        ("run u.toml --unit mm", "QUANTITY=UNIT"),
        ("run u.toml 'L=3 kN'", "dimension"),
    ],
)
def test_a_wrong_unit_is_refused(cli, command, message):
    assert message in cli(command, status=2)

"""Lists of values, tables with an input across the top, and the formats that people pass around."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from symstat.files.saving import save_table
from symstat.files.tables import open_table

#: With q = 0 and a = L/2, M is -3 P L/16 at the clamp and 5 P L/32 under the load.
TABLE = "beam.toml M x=0,L/2 L=4,8 a=L/2 q=0 P=8 --across x"


def test_a_list_may_hold_expressions(cli):
    for command in ("eval", "reference"):
        found = json.loads(cli(f"{command} beam.toml M 'x=0,min(a,L)' L=4,8 a=L/2 q=0 P=8 --json"))
        assert [float(x) for x in found["x"]["value"]] == [0, 0, 2, 4]
        assert [float(m) for m in found["M"]["value"]] == pytest.approx([-6, -12, 5, 10])


def test_an_input_goes_across(cli):
    assert cli(f"eval {TABLE} --digits 6 -o -") == "L,M(x=0),M(x=L/2)\n4.0,-6.0,5.0\n8.0,-12.0,10.0\n"
    head, *rows = (line.split(",") for line in cli(f"reference {TABLE} --digits 3 -o -").split())
    assert head[:4] == ["L", "M(x=0)", "M(x=L/2)", "M.error(x=0)"]
    assert [row[1:3] for row in rows] == [["-6.00", "5.00"], ["-12.0", "10.0"]]


def test_rows_across_stay_whole_from_block_to_block(cli):
    rows = cli(
        "reference beam.toml reaction.B.force P=0:99:100 q=0:2:3 a=L --across q --digits 5 -o -"
    ).split()
    assert len(rows) == 101
    assert rows[-1].split(",")[1:4] == ["99.000", "100.65", "102.30"]


def test_markdown_and_latex(cli):
    cli(f"eval {TABLE} --digits 6 -o t.md")
    assert Path("t.md").read_text().splitlines()[:3] == [
        "| L | M(x=0) | M(x=L/2) |",
        "|---:|---:|---:|",
        "| 4.0 | -6.0 | 5.0 |",
    ]
    columns = {"_a_(b=c*d*e)": np.array([1.5e-7, np.nan])}
    save_table("t.md", [columns])
    save_table("t.tex", [columns])
    assert r"| \_a\_(b=c\*d\*e) |" in Path("t.md").read_text()
    assert (
        "\\_a\\_(b=c*d*e) \\\\\n\\hline\n$1.5 \\cdot 10^{-7}$ \\\\\nnan \\\\\n" in Path("t.tex").read_text()
    )


def test_a_workbook_keeps_digits_and_holds_no_formula(tmp_path):
    path = str(tmp_path / "t.xlsx")
    save_table(path, [{"=1+1": np.array([0.1 + 0.2, np.inf])}])
    cells = [row[0] for row in openpyxl.load_workbook(path).active.rows]
    assert [(c.value, c.data_type) for c in cells] == [("=1+1", "s"), (0.1 + 0.2, "n"), ("nan", "s")]
    save_table(path, [{"w": ["0.12345678901234567890", "1.50", "1e-400"]}])
    assert [row[0] for row in openpyxl.load_workbook(path).active.values][1:] == [
        "0.12345678901234567890",
        1.5,
        "1e-400",
    ]


def test_a_workbook_is_read(cli):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Points")
    for row in (["Girder 3"], [], [None, "X", "q"], [None, 0, 0], [], [None, 2.5, "0"]):
        sheet.append(row)
    book.save("t.xlsx")
    found = json.loads(cli("eval beam.toml M --points t.xlsx P=0 --json"))
    assert found["x"] == {"value": [0, 2.5], "warnings": ["t.xlsx: the column 'X' is read as 'x'"]}
    sheet.append([None, True, 0])
    book.save("t.xlsx")
    assert "row 7: in column 'X', 'True' is not" in cli("eval beam.toml M --points t.xlsx", status=2)


@pytest.mark.parametrize(
    "text",
    [
        "x [m],P (kN/m)\n1,2\n",
        "x [m]   P [kN/m]\n1 2\n",
        "Run 3\nx;P\nm;kN/m\n1;2\n",
        "x P\n[m] [kN/m]\n1 2\n",
    ],
)
def test_units_stand_in_the_header_or_under_it(tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    with open_table(str(tmp_path / "t.csv"), {"x", "P", "m"}) as table:
        assert (table.columns, table.units) == (["x", "P"], ["m", "kN/m"])
        assert [chunk.texts(1) for chunk in table.chunks()] == [["2"]]


def test_units_that_are_symbols_too_are_not_the_header(tmp_path):
    (tmp_path / "t.csv").write_text("x,P\nm,N\n1,2\n")
    with open_table(str(tmp_path / "t.csv"), {"x", "P", "m", "N"}) as table:
        assert (table.columns, table.units) == (["x", "P"], ["m", "N"])


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("eval beam.toml M x=1 P=20,000", "decimal sign"),
        ("eval beam.toml M x=1,,2", "empty"),
        ("derive beam.toml M L=6,5", "decimal sign"),
        ("eval beam.toml M x=0:L:3 L=4,8 --across x", "differs from row to row"),
        ("eval beam.toml M x=1,1 --across x", "twice"),
        ("eval beam.toml M x=1 --across x", "a list or a range"),
        ("eval beam.toml M --points t.csv", "units"),
    ],
)
def test_a_doubtful_request_is_refused(cli, command, message):
    Path("t.csv").write_text("x [mm]\n1\n")
    assert message in cli(command, status=2)

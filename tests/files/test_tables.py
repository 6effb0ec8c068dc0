"""Tables in and out, and the comparison of another program's results."""

import json
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import symstat
from symstat.files.saving import save_table
from symstat.files.tables import open_table

PLAIN = "x,P\n0.5,1200\n2.25,-300\n"


def read(path):
    with open_table(str(path), {"x", "P"}) as table:
        named = [i for i, name in enumerate(table.columns) if name in ("x", "P")]
        return np.concatenate([np.transpose([c.doubles(i) for i in named]) for c in table.chunks()]).tolist()


@pytest.mark.parametrize(
    "data",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        PLAIN.replace("\n", "\r").encode(),
        "Träger, Lauf 3\n\nx;P\n0,5;1200\n;\n2,25;-300\n".encode("cp1252"),
        b'sep=,\n"x", "P",\n"0.5", "1200",\n2.25,-300,\n\n',
        b"#   x     P\n 5.0D-01  1.2E+03\n# a remark\n 9/4  -300\n",
        ",x,P\n0,0.5,1200\n1,2.25,−300".encode(),
    ],
)
def test_tables_as_people_save_them(tmp_path, data):
    (tmp_path / "t.csv").write_bytes(data)
    assert read(tmp_path / "t.csv") == [[0.5, 1200], [2.25, -300]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x;P\n0,5;1.200\n", "points and commas"),
        ("x\tP\n1\t1,200\n", "decimals or thousands"),
        ('x,P\n1,"1,200"\n', "line 2.*'P'"),
        ("x,P\n0,5,1200\n", "3 cells stand under 2"),
        ("x,P\n1,\n", "empty"),
        ("x,P\n#DIV/0!,1\n2,3\n", "line 2.*DIV"),
        ("x,P\n", "no rows"),
        ("1,2\n3,4\n", "no header"),
        ("PK\3\4 broken", "damaged"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(symstat.ProblemError, match=message):
        read(tmp_path / "t.csv")


@pytest.mark.parametrize("suffix", ["csv", "npz"])
def test_doubles_round_trip_in_constant_memory(tmp_path, suffix):
    def chunks(count):
        chance = np.random.default_rng(5)
        return (
            {"x": chance.normal(size=4000) * 10.0 ** chance.integers(-300, 300, 4000)} for _ in range(count)
        )

    path, peaks = tmp_path / f"t.{suffix}", []
    for count in (18, 36):
        tracemalloc.start()
        save_table(str(path), chunks(count))
        with open_table(str(path), {"x"}) as table:
            assert sum(len(chunk.lines) for chunk in table.chunks()) == 4000 * count
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]
    np.testing.assert_array_equal(np.ravel(read(path)), np.concatenate([rows["x"] for rows in chunks(36)]))


def test_no_cell_is_a_formula(tmp_path):
    save_table(str(tmp_path / "t.csv"), [{"w": np.array([-np.inf, np.inf, np.nan, -1.5])}])
    assert (tmp_path / "t.csv").read_text().split() == ["w", "nan", "nan", "nan", "-1.5"]


def test_a_failed_run_keeps_the_good_file(cli):
    cli("eval beam.toml x=0:L:5 -o out.csv")
    good = Path("out.csv").read_bytes()
    assert "outside" in cli("eval beam.toml x=0:6.1:200000 -o out.csv", status=2)
    assert Path("out.csv").read_bytes() == good
    assert {path.name for path in Path().iterdir()} == {"beam.toml", "out.csv"}


def test_reference_digits_stay_whole(cli):
    np.savez("points.npz", x=np.array([[1.0, 3.0]]), P=0)
    cli("reference beam.toml M --points points.npz --digits 40 -o out.npz")
    assert np.load("out.npz")["M"].tolist() == ["-7777." + "7" * 35 + "8", "12000." + "0" * 35]


def test_an_unknown_column_of_points(cli):
    Path("t.csv").write_text("node,x\n7,1\n")
    assert "unknown column 'node'" in cli("eval beam.toml --points t.csv", status=2)
    assert json.loads(cli("eval beam.toml --points t.csv --ignore node --json"))["x"] == {"value": [1]}


def test_compare_finds_the_error_the_worst_point_and_the_order(cli):
    exact = symstat.load("beam.toml").solve().compile()["M"]
    rows = [
        f"{h},{x},{exact(x=x) + 389000 / 9 * h**2 * (x == 3)}" for h in (0.1, 0.05, 0.01) for x in (0, 3, 6)
    ]
    Path("fe.csv").write_text("\n".join(["h,x,M", *rows]))
    found = json.loads(cli("compare beam.toml fe.csv --size h --tolerance 2e-4 --json"))["M"]
    assert (found["error"], found["digits"], found["order"]) == pytest.approx((1e-4, 4, 2))
    assert found["worst"]["at"] == {"x": 3}
    assert "past the tolerance" in cli("compare beam.toml fe.csv --size h --tolerance 5e-5", status=1)


def test_compare_scores_no_singular_point_and_fails_a_nan(cli):
    Path("f.toml").write_text('kind = "formula"\n[quantities]\nf = "1/z"')
    Path("fe.csv").write_text("z,f\n0,1e9\n2,0.5\n")
    found = json.loads(cli("compare f.toml fe.csv --tolerance 0 --json"))["f"]
    assert (found["points"], found["singular"]) == (1, [{"line": 2, "at": {"z": 0}}])
    Path("fe.csv").write_text("z,f\n1,nan\n2,0.5\n")
    cli("compare f.toml fe.csv --tolerance 1", status=1)


@pytest.mark.parametrize(
    ("header", "options", "message"),
    [
        ("x,M,w", "", "input:M or quantity:M"),
        ("x,w,w", "", "twice"),
        ("x,w,slop", "", "did you mean 'slope'"),
        ("x,w,a", "--size a", "mesh size"),
    ],
)
def test_compare_refuses_a_column_with_two_meanings(cli, header, options, message):
    Path("m.toml").write_text(Path("beam.toml").read_text().replace('"P"', '"M"').replace("P = ", "M = "))
    Path("fe.csv").write_text(f"{header}\n1,1,1\n")
    assert message in cli(f"compare m.toml fe.csv {options}", status=2)

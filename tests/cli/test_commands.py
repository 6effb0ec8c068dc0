"""The commands, their JSON and their exit status."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import EXAMPLES, NO_SYMPY

import symstat
from symstat.structures.kinds import KINDS


def test_run(cli):
    text = cli("run beam.toml")
    assert "reaction.B.force = 11*q*L/40" in text
    assert "all within tolerance" in text
    assert re.search(r"Governing results\n  max w .*min M +-43222 +at x = 0\n.*Formulas", text, re.S)
    values = json.loads(cli("run beam.toml --json"))["values"]
    assert values["M"]["min"] == {"value": pytest.approx(-389000 / 9), "at": {"x": 0}}
    assert values["M"]["max"]["at"]["x"] == pytest.approx((1.2e-3 * (824500 / 27 - 2e4)) ** 0.5, rel=1e-5)


def test_run_takes_other_values(cli):
    values = json.loads(cli("run beam.toml reaction.B.force L=8 a=L q=P/100 --json"))["values"]
    assert values == {"reaction.B.force": {"value": pytest.approx(11 * 200 * 8 / 40 + 2e4)}}


def test_derive(cli):
    assert json.loads(cli("derive beam.toml w --json"))["w"].keys() == {"expression", "latex", "where"}
    assert r"\frac{11 q L}{40}" in cli("derive beam.toml reaction.B.force --format latex")
    assert "Self-check" in cli("derive beam.toml --steps")


def test_ranges_may_follow_each_other(cli):
    found = json.loads(cli("eval beam.toml M x=0:L:3 L=4:8:2 a=L/2 q=0 --json"))
    assert found["x"]["value"] == [0, 0, 2, 4, 4, 8]
    assert found["M"]["value"][:2] == pytest.approx([-3 * 2e4 * 4 / 16, -3 * 2e4 * 8 / 16])


def test_reference_of_a_series(cli):
    found = json.loads(cli(f"reference {EXAMPLES / 'square-plate.toml'} w x=a/2 y=b/2 --digits 100 --json"))[
        "w"
    ]
    assert found["value"].startswith("0.0040623526606750")
    assert float(found["tail"]) <= float(found["error"]) < 1e-101
    assert found["terms"] > 10


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run nothing.toml", "cannot read"),
        ("run beam.toml l=7", "did you mean 'L'"),
        ("run beam.toml x=1", "coordinate"),
        ("report beam.toml L=6,5", "decimal sign"),
        ("derive beam.toml Mx", "did you mean 'M'"),
        ("eval beam.toml x=7", "outside"),
        ("eval beam.toml x=0:1", "FROM:TO:COUNT"),
        ("eval beam.toml x=0:a:3 a=x", "itself"),
        ("eval beam.toml x=1 -o beam.toml", "problem file"),
        ("reference beam.toml w x=1 --digits 0", "digits"),
        ("example proped-cantilever", "did you mean"),
    ],
)
def test_a_mistake_has_status_two(cli, command, message):
    assert message in cli(command, status=2)


def test_a_cached_evaluator_runs_without_sympy(cli):
    symstat.load("beam.toml").solve().compile("w")
    wanted = cli("eval beam.toml w x=1")
    code = f"{NO_SYMPY}; from symstat.cli import main; main('eval beam.toml w x=1'.split())"
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
        == wanted
    )


def test_the_examples_cover_every_kind(cli):
    listed = json.loads(cli("example --json"))
    assert {head["kind"] for head in listed.values()} == set(KINDS)
    assert cli("example propped-cantilever") == Path("beam.toml").read_text()

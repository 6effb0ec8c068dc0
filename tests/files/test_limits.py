"""Past a limit the refusal is quick and clear, and no input gives anything but a result or a SymstatError."""

import contextlib
import re
import resource
import subprocess
import sys

import numpy as np
import pytest
from helpers import EXAMPLES, example
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import symstat
from symstat.files.syntax import FUNCTIONS
from symstat.files.tables import open_table

FUZZ = settings(derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))
BEAM = (EXAMPLES / "propped-cantilever.toml").read_text()


def formula(text):
    return f'kind = "formula"\n[quantities]\nf = "{text}"'


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (formula("9**9**9**9"), "derive"),
        (formula("(" * 5000 + "1" + ")" * 5000), "derive"),
        (formula("1e999999999"), "derive"),
        (formula("exp(exp(exp(exp(9))))"), "reference"),
        ("a = " + "[" * 5000 + "]" * 5000, "derive"),
        ("#" * 6_000_000, "derive"),
        (BEAM.replace("q*x/L", "(1 + x)^999"), "derive"),
        (BEAM.replace("q*x/L", "(sin(x) + cos(2.1*x) + exp(x) + exp(0.3*x) + x)^30"), "derive"),
        (BEAM.replace("loads = [", "loads = [" + '{ type = "point", value = 1, at = 1 },' * 6000), "derive"),
        (BEAM, "reference x=1 --digits 1000000000"),
        (BEAM, "reference x=9**9**9**9"),
        (BEAM, "eval x=0:L:1000000 P=0:1:1000000"),
    ],
    ids=lambda case: case[-24:],
)
def test_a_limit_is_met_under_a_cap_on_memory_and_time(tmp_path, text, words):
    (tmp_path / "f.toml").write_text(text)
    command, *rest = words.split()
    done = subprocess.run(
        [sys.executable, "-m", "symstat", command, tmp_path / "f.toml", *rest],
        capture_output=True,
        text=True,
        preexec_fn=capped,
    )
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1].startswith("error: ") and len(done.stderr) < 600


def test_a_result_too_large_for_memory():
    with pytest.raises(symstat.DomainError, match="memory"):
        example("propped-cantilever").compile()["w"](x=np.ones(10**6), P=np.ones((10**7, 1)))


ATOMS = st.sampled_from(
    ["0", "1", "-1", "2", "0.5", "1e300", "1e-300", "999", "a", "b", "pi", "deg", "(a - a)"]
)
CALLS = st.sampled_from([name for name, counts in FUNCTIONS.items() if counts == (1, 1)])
EXPRESSIONS = st.recursive(
    ATOMS,
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds("{}({})".format, CALLS, inner)
        | st.builds("{}({}, {})".format, st.sampled_from(["min", "max", "atan2"]), inner, inner)
    ),
    max_leaves=6,
)


@settings(FUZZ, max_examples=400)
@given(EXPRESSIONS | st.text("ab12e.()+-*/^,' _π−²\0", max_size=14) | st.text(max_size=8))
def test_any_expression(text):
    with contextlib.suppress(symstat.SymstatError):
        solution = symstat.Formula(quantities={"f": text}, values={"a": 2, "b": -0.5}).solve()
        assert solution["f"] is not None
        assert solution.reference("f", digits=10).error >= 0


SMALL = [
    "propped-cantilever",
    "channel-section",
    "warping-torsion",
    "tank-wall",
    "portal-frame",
    "square-plate",
    "circular-plate",
    "lipped-channel",
    "column-buckling",
    "deep-beam",
]
VALUES = [
    "0",
    "-1",
    "1e400",
    "nan",
    "true",
    '""',
    '"x"',
    '"1/0"',
    '"z z"',
    "[]",
    "{}",
    "[[1]]",
    "[0, 0]",
    "1979-05-27",
    "{ type = 1 }",
    '"A"',
]


@settings(FUZZ, max_examples=400)
@given(st.sampled_from(SMALL), st.data())
def test_any_damaged_problem(name, data):
    text = (EXAMPLES / f"{name}.toml").read_text()
    token = data.draw(st.sampled_from(list(re.finditer(r'"[^"]*"|\[[^\[\]]*\]|\{[^{}]*\}|[\w.]+', text))))
    with contextlib.suppress(symstat.SymstatError):
        solution = symstat.loads(
            text[: token.start()] + data.draw(st.sampled_from(VALUES)) + text[token.end() :]
        ).solve()
        assert solution.quantities


@settings(FUZZ, max_examples=600)
@given(st.data())
def test_any_table(tmp_path, data):
    path = tmp_path / "t.npz"
    np.savez(path, x=np.arange(3.0), y=np.array(["1", "2/3", "e"]))
    whole = data.draw(
        st.sampled_from([path.read_bytes(), b"x;y\r\n1,5;2\n3;4e1\n", "x,y\n1,2\n".encode("utf-16")])
    )
    start = data.draw(st.integers(0, len(whole)))
    path.write_bytes(
        whole[:start]
        + data.draw(st.binary(max_size=4))
        + whole[start + data.draw(st.sampled_from([0, 1, 4, 999])) :]
    )
    with contextlib.suppress(symstat.SymstatError), open_table(str(path), {"x", "y"}) as table:
        for chunk in table.chunks():
            for column in range(len(table.columns)):
                assert len(chunk.doubles(column)) == len(chunk.texts(column)) == len(chunk.lines)

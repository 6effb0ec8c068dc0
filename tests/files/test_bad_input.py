"""A mistake gets one message that names the key and the cause."""

import pytest
from helpers import EXAMPLES, example

import symstat

BEAM = (EXAMPLES / "propped-cantilever.toml").read_text()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("length =", "lenght =", "lenght.*did you mean 'length'"),
        ('"beam"', '"baem"', "did you mean 'beam'"),
        ('"clamped"', '"clampd"', r"supports\[1\].*clamped"),
        ("q*x/L", "q*x/", r"loads\[1\].value"),
        ("q*x/L", "q*sine(x)", "did you mean 'sin'"),
        ("q*x/L", "q*log(x)", "unsupported"),
        ("q*x/L", "__import__('os')", r"loads\[1\].value"),
        ("a = 2", "a = 7", r"loads\[2\].*outside"),
        ('type = "clamped"', 'type = "free"', "mechanism"),
        ("E = 210e9", "E = -1", "EI"),
        ("E = 210e9", "E = nan", "values.E"),
        ("a = 2", 'a = "a + 1"', "'a'|values.a"),
        ("a = 2", "aa = 2", "aa"),
        ('EI = "E*I"', "", "EI|E"),
        ('kind = "beam"', 'kind = "beam"\nformat = 2', "format.*newer"),
        ("[values]", "[values", "line"),
    ],
)
def test_a_bad_file(old, new, message):
    assert old in BEAM
    with pytest.raises(symstat.ProblemError, match=message):
        symstat.loads(BEAM.replace(old, new)).solve()


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"x": 1, "LL": 2}, "did you mean 'L'"),
        ({}, "needs a value for 'x'"),
        ({"x": 7}, "outside"),
        ({"x": 1, "a": -1}, "outside"),
        ({"x": 1, "E": 0}, "EI"),
        ({"x": None}, "input 'x'"),
    ],
)
def test_a_bad_input_is_refused_by_reference_and_evaluator_alike(inputs, message):
    solution = example("propped-cantilever")
    with pytest.raises(symstat.DomainError, match=message):
        solution.reference("w", **inputs)
    with pytest.raises(symstat.DomainError, match=message):
        solution.compile()["w"](**inputs)


def test_an_open_order_says_which_value_settles_it():
    supports = [{"type": "pinned", "at": "a"}, {"type": "pinned", "at": "c"}]
    with pytest.raises(symstat.ProblemError, match=r"\[values\]"):
        symstat.Beam(length="L", EI=1, supports=supports).solve()


def test_without_a_compiler_only_compiling_fails(monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    solution = example("propped-cantilever")
    assert solution.reference("w", x=1).value > 0
    with pytest.raises(symstat.BuildError, match="apt install gcc"):
        solution.compile()

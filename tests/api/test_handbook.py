"""Printed formulas against the handbooks' own: the same value, and not much longer."""

import math
import re
import tomllib
from functools import cache
from pathlib import Path

import pytest

import symstat
from symstat.api.formulas import Formulas
from symstat.api.solution import analysis_of
from symstat.cli.derive import formulas_as_json
from symstat.reference.printed import PrintedFormula

CASES = {
    case["name"]: case
    for case in tomllib.loads(Path(__file__).with_name("handbook.toml").read_text("utf-8"))["case"]
}
LONGEST, MEAN = 1.5, 1.15
TERMS = 24


@cache
def formulas_of(problem):
    return Formulas(analysis_of(symstat.loads(problem).solve()))


@cache
def both(name):
    """Our formula and the book's, each followed by its definitions."""
    case, formulas = CASES[name], formulas_of(CASES[name]["problem"])
    ours = formulas_as_json(formulas, [case["quantity"]], formulas.read(case.get("at", {})))[case["quantity"]]
    return [ours["expression"], *ours["where"]], [case["formula"], *case.get("where", [])]


def ratio(name):
    """Of their lengths, in names, numbers and operators."""
    ours, book = (
        sum(len(re.findall(r"[\w.]+|\*\*|[-+*/^=<>]", line)) for line in lines) for lines in both(name)
    )
    return ours / book


@pytest.mark.parametrize("name", CASES)
def test_a_formula_reads_like_the_book(name):
    case = CASES[name]
    inputs = {
        key: str(value)
        for key, value in (tomllib.loads(case["problem"])["values"] | case.get("point", {})).items()
    }
    ours, book = both(name)
    is_series = "Sum" in ours[0] + book[0]
    # cosh and sinh of high harmonics may cancel.
    got, want = (
        PrintedFormula(first, where).value(inputs, 250 if "cosh" in first else 60, TERMS)
        for first, *where in (ours, book)
    )
    assert abs(got - want) <= abs(want) * (1e-3 if is_series else 1e-40), ours
    assert ratio(name) <= LONGEST, ours


def test_formulas_are_as_short_as_the_books_on_average():
    assert math.exp(sum(math.log(ratio(name)) for name in CASES) / len(CASES)) <= MEAN

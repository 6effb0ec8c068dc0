"""Units, and choices as people type them."""

import subprocess
import sys
import typing

import numpy as np
import pytest
from helpers import EXAMPLES, close, example, value

import symstat
from symstat.files.schema import keys_of, models_in
from symstat.files.units import System
from symstat.structures.dimensions import key_dimensions, quantity_dimension
from symstat.structures.kinds import KINDS, family_of

UNITS = {"force": "kN", "length": "m"}
VALUES = {"L": "6000 mm", "E": "210 GPa", "I": "8360 cm^4", "q": "12 kN/m"}


def beam(values=None, **keys):
    given = {"units": UNITS, "length": "L", "EI": "E*I", "loads": [{"type": "distributed", "value": "q"}]}
    given["supports"] = [{"name": "A", "type": "Fixed", "at": 0}, {"name": "B", "type": "roller", "at": "L"}]
    return symstat.Beam(**given | keys, values=VALUES | (values or {})).solve()


@pytest.mark.parametrize(
    ("unit", "factor"),
    [
        ("ft", "0.3048"), ("kip", "4.4482216152605"), ("ksi", "4.4482216152605/0.0254^2"), ("N/mm²", 1000),
        ("N/mm2", 1000), ("kNm", 1), ("kN m", 1), ("kN·m/m", 1), ("psf", "0.0044482216152605/0.3048^2"),
        ("deg", "pi/180"), ("°C", 1), ("degF", "5/9"), ("1/K", 1), ("kg/m^3", "1/1000"), ("t", 1), ("%", "1/100"),
    ],
)  # fmt: skip
def test_conversions_are_exact(unit, factor):
    assert close(str(System("kN", "m").factor(unit)[0].evalf(60)), factor, 55)


def test_the_system_changes_no_result():
    metric, customary = beam(), beam(units={"force": "kip", "length": "in"})
    assert close(value(customary, "max.w") * 254, value(metric, "max.w") * 10000)
    assert close(
        value(customary, "M", x="2 m", q="1 kN/m") * 254,
        value(metric, "M", x=2, q=1) * 10**17 / 44482216152605,
        20,
    )


@pytest.mark.parametrize(
    ("values", "keys", "words"),
    [
        ({"q": "12 kg/m"}, {}, r"loads\[1\].value: .*dimension mass/length"),
        ({}, {"length": "6 kN"}, "length: '6 kN' has the dimension force"),
        ({"c": "1 kN"}, {"length": "L + c"}, "length: .*dimension"),
        ({}, {"quantities": {"f": "max.w + max.M"}}, "quantities.f: .*dimension"),
        ({"L": "6 furlongz"}, {}, "values.L: unknown unit"),
        ({"L": "6 m^999999"}, {}, "values.L: unknown unit"),
        ({}, {"ranges": {"L": ["1 kN", "2 kN"]}}, "ranges.L: .*dimension"),
        ({}, {"units": {"force": "kg", "length": "m"}}, "units.force: .*dimension mass"),
    ],
)
def test_refusals(values, keys, words):
    with pytest.raises(symstat.ProblemError, match=words):
        beam(values, **keys)


def test_a_bare_number_fits_any_dimension():
    assert close(value(beam(EI="210e6*I"), "max.w"), value(beam(), "max.w"))
    with pytest.warns(symstat.SymstatWarning, match="dimension"):
        beam({"b": "1 m", "h": "1 m"}, EI="E*b*h^2/12")


def test_without_units_the_spelling_is_pointed_to():
    with pytest.raises(symstat.ProblemError, match=r"length: '6 m': .*units = "):
        symstat.Beam(length="6 m", EI=1)
    with pytest.warns(symstat.SymstatWarning, match='"10 kN/m"'):
        symstat.Formula(quantities={"f": "q"}, values={"q": "10*kN/m"}).solve()


def test_labels():
    solution = beam(
        {"W": "557 cm^3"}, quantities={"sigma": "M/W", "trend": "diff(max.w, q)", "usage": "max.w/(L/300)"}
    )
    names = ("M", "max.M.x", "sigma", "trend", "usage", "reaction.B.force", "E", "slope")
    assert [solution.unit(name) for name in names] == [
        "kN*m",
        "m",
        "kN/m^2",
        "m^2/kN",
        "",
        "kN",
        "kN/m^2",
        "",
    ]


def test_pint_quantities():
    import pint

    units = pint.UnitRegistry()
    solution = beam({"L": 600 * units.cm})
    assert close(value(solution, "M", x=2000 * units.mm), value(beam(), "M", x=2))
    assert solution._analysis.units.number("x", np.array([1000.0]) * units.mm) == pytest.approx([1])
    with pytest.raises(symstat.DomainError, match="dimension"):
        solution.reference("M", x=2 * units.kN)


def test_a_file_without_units_does_not_load_pint():
    path = str(EXAMPLES / "tank-wall.toml")
    program = f"import sys, symstat; symstat.load({path!r}).solve(); print('pint' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "False\n"


@pytest.mark.parametrize("kind", KINDS)
def test_every_key_with_a_number_has_a_dimension(kind):
    def check(model, parent):
        types = typing.get_args(keys_of(model).get("type")) or [None]
        for key, annotation in keys_of(model).items():
            if "Expr" in str(annotation) and not models_in(annotation):
                assert all(key_dimensions(kind, parent, each, key) for each in types), (parent, key)
            for inner in models_in(annotation):
                check(inner, key)

    check(family_of(kind).keys, "")


@pytest.mark.parametrize(
    "name", ["deep-beam", "annular-plate", "channel-section", "warping-torsion", "bent-cantilever"]
)
def test_every_default_quantity_has_a_dimension(name):
    solution = example(name)
    assert [each for each in solution.quantities if not quantity_dimension(solution.problem.kind, each)] == []


@pytest.mark.parametrize(("place", "wrong"), [({"at": [1, 1]}, "9 kN/m^2"), ({"x": 1}, "9 kN/m")])
def test_a_slabs_spring_is_whole_on_a_column_and_per_length_on_a_line(place, wrong):
    with pytest.raises(symstat.ProblemError, match="dimension"):
        symstat.Plate(units=UNITS, a=4, b=4, D=1, nu=0, supports=[{"type": "spring", "k": wrong, **place}])


def test_a_load_of_size_one_gets_a_warning_and_no_refusal():
    keys = {"units": {"force": "kN", "length": "m"}, "length": "L", "EI": 1, "values": {"L": "2 m"}}
    load = {"type": "distributed", "value": "1*x/L"}
    with pytest.warns(symstat.SymstatWarning, match="unless its number has a unit"):
        beam = symstat.Beam(**keys, supports=[{"type": "clamped", "at": 0}], loads=[load]).solve()
    assert float(beam.reference("reaction.1.force")) == 1

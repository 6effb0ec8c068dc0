"""The guards can fail: each of them catches a fault that is planted for it."""

import dataclasses
import re
import tomllib

import numpy as np
import pytest
from helpers import EXAMPLES, example, mp

import symstat
from symstat.api.problem import from_keys
from symstat.api.solution import analysis_of
from symstat.calculus.bvp import line
from symstat.codegen.building import builder, cache
from symstat.codegen.runtime.python import engine
from symstat.codegen.verify.samples import Sampler
from symstat.constants import COORDINATES
from symstat.ir.ops import Op
from symstat.reference import machine
from symstat.structures.beam import theory
from symstat.structures.folded_plate import chain


def test_the_self_check_catches_a_wrong_sign_in_a_theory(monkeypatch):
    equations = theory.equations

    def wrong(*arguments):
        operator, states = equations(*arguments)
        return operator, states | {"Mw": [-c for c in states["Mw"]]}

    monkeypatch.setattr(theory, "equations", wrong)
    with pytest.raises(symstat.VerificationError, match="self-check"):
        example("warping-cantilever")


@pytest.mark.parametrize("name", ["propped-cantilever", "foundation-beam", "tank-wall", "folded-roof"])
def test_the_self_check_catches_a_wrong_sign_in_the_solver(monkeypatch, name):
    loaded = line.Line.loaded
    monkeypatch.setattr(line.Line, "loaded", lambda *arguments: -loaded(*arguments))
    with pytest.raises(symstat.VerificationError, match="self-check"):
        example(name)


def test_the_self_check_catches_wrong_kinematics(monkeypatch):
    across = chain.Chain.across
    monkeypatch.setattr(chain.Chain, "across", lambda *arguments: -across(*arguments))
    with pytest.raises(symstat.VerificationError, match="self-check"):
        example("lipped-channel")


def plant(monkeypatch, file, fault):
    generate = builder.generate_source

    def wrong(*arguments):
        source = generate(*arguments)
        assert fault(source.files[file]) != source.files[file]
        return dataclasses.replace(source, files=source.files | {file: fault(source.files[file])})

    monkeypatch.setattr(builder, "generate_source", wrong)


def scaled(kernels):
    """The kernels whose names match add a little too much."""

    def fault(text):
        functions = re.split(r"(?=\ncdef Dispatched )", text)
        wrong = r"\1 1.00000000001 * \2"
        return "".join(
            re.sub(r"(total\[i\] \+=|total\[i\] = \w+\[i\] \+) (\w+)", wrong, f)
            if re.match(rf"\ncdef Dispatched {kernels}\(", f)
            else f
            for f in functions
        )

    return fault


@pytest.mark.parametrize(
    ("name", "quantity", "values", "file", "fault"),
    [
        (
            "propped-cantilever",
            "reaction.B.force",
            {},
            "program.h",
            lambda text: text.replace(" 11.0,", " 11.000000001,"),
        ),
        ("propped-cantilever", "M", {}, "_native.pyx", scaled(r"M_term(?!\w*unchecked)\w*")),
        ("propped-cantilever", "M", {}, "_native.pyx", scaled(r"M_\w*unchecked\w*")),
        ("propped-cantilever", "M", {}, "_native.pyx", scaled(r"M_sweep\w*")),
        ("square-plate", "w", {"q": 1e-40}, "_native.pyx", scaled(r"w_\w*")),
    ],
    ids=["interpreter", "hoisted", "unchecked", "sweep", "tiny field"],
)
def test_the_certificate_catches_a_fault_on_each_route(monkeypatch, name, quantity, values, file, fault):
    plant(monkeypatch, file, fault)
    keys = tomllib.loads((EXAMPLES / f"{name}.toml").read_text())
    keys["values"] |= values | {"planted": 1}  # an idle value keeps it apart from the sound build
    keys.pop("ranges", None)
    with pytest.warns(symstat.SymstatWarning):
        solution = from_keys(keys).solve()
    with pytest.raises(symstat.VerificationError, match="the evaluator gives"):
        solution.compile(quantity)
    assert cache.find(cache.key(analysis_of(solution).description.text, (quantity,))) is None


@pytest.mark.parametrize("route", ["lanes", "superposition"])
def test_the_certificate_catches_a_fault_in_a_study_of_a_series(monkeypatch, route):
    columns, superposed = engine.Engine.evaluate_columns, engine.superposed

    def in_lanes(self, wanted, given, out):
        varies = any(isinstance(column, np.ndarray) for column in given[COORDINATES:])
        return [found * (1 + 1e-11 * varies) for found in columns(self, wanted, given, out)]

    def added_up(*arguments):
        total, doubtful = superposed(*arguments)
        return total * (1 + 1e-11), doubtful

    monkeypatch.setattr(
        *(
            (engine.Engine, "evaluate_columns", in_lanes)
            if route == "lanes"
            else (engine, "superposed", added_up)
        )
    )
    loads, own = [{"type": "distributed", "value": "q"}], {"centre": "w(a/2, 1/2)"}
    plate = symstat.Plate(a="a", b=1, D=1, nu=0, loads=loads, quantities=own, values={"a": 1, "q": 1})
    with pytest.raises(symstat.VerificationError, match="the evaluator gives"):
        plate.solve().compile("centre")


def test_the_certificate_samples_every_switch():
    steps = " + ".join(f"max(p{k} - 1.2, 0)" for k in range(14))
    sheet = symstat.Formula(quantities={"f": steps}, values={f"p{k}": 1 for k in range(14)})
    assert len(Sampler(analysis_of(sheet.solve()).subject(["f"])).switch_sides([{}])) == 2 * 14


def lies_within_its_bound(coarse, fine):
    return abs(mp.mpf(coarse.value) - fine.value) <= coarse.error + fine.error


@pytest.mark.parametrize(
    ("name", "at"), [("square-plate", {"x": "0.3", "y": "0.05"}), ("deep-beam", {"x": 1, "z": 2})]
)
def test_the_bounds_test_catches_a_series_cut_short(monkeypatch, name, at):
    sound, faulty = example(name), example(name)
    fine = sound.reference("w", digits=40, **at)
    assert lies_within_its_bound(sound.reference("w", digits=8, **at), fine)
    add_up = machine.Machine._sum
    monkeypatch.setitem(
        machine._LAZY,
        Op.SUM,
        lambda self, data, variable, count, term: add_up(self, data, variable, self.graph.one, term),
    )
    assert not lies_within_its_bound(faulty.reference("w", digits=8, **at), fine)

"""The guards can fail: each of them catches a fault that is planted for it."""

import dataclasses

import pytest
from helpers import EXAMPLES, example, mp

import symstat
from symstat.calculus import line
from symstat.codegen import build, cache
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


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("program.h", " 11.0,", " 11.000000001,"),
        ("_native.pyx", "total[i] += v", "total[i] += 1.00000000001 * v"),
    ],
)
def test_the_certificate_catches_a_wrong_constant(monkeypatch, file, old, new):
    emit = build.emit

    def wrong(*arguments):
        source = emit(*arguments)
        assert old in source.files[file]
        return dataclasses.replace(source, files=source.files | {file: source.files[file].replace(old, new)})

    monkeypatch.setattr(build, "emit", wrong)
    text = (EXAMPLES / "propped-cantilever.toml").read_text() + f"# {file}"
    with pytest.raises(symstat.VerificationError, match="the evaluator gives"):
        symstat.loads(text).solve().compile("M", "reaction.B.force", "reaction.A.moment")
    assert not [
        path
        for path in cache.root().iterdir()
        if path.name.startswith(cache.key(text, ("M", "reaction.B.force", "reaction.A.moment")))
        and path.is_dir()
    ]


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
    monkeypatch.setattr(
        machine.Machine,
        "_sum",
        lambda self, data, variable, count, term: add_up(self, data, variable, self.graph.one, term),
    )
    assert not lies_within_its_bound(faulty.reference("w", digits=8, **at), fine)

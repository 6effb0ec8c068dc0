"""Design studies, where every point has its own parameters, and results without a compiler."""

import json
import os
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pytest
from helpers import example

import symstat
from symstat.codegen.building import cache


@pytest.fixture(scope="module")
def column():
    solution = example("column-buckling")
    return solution, solution.compile("critical.1")


def designs(solution, count=70):
    chance = np.random.default_rng(2)
    return {
        key: float(v) * chance.uniform(0.5, 2, count) for key, v in solution._analysis.work.numbers.items()
    }


def test_an_eigenvalue_for_each_design(column):
    solution, evaluator = column
    inputs = designs(solution)
    inputs["c"][:3] = 0, 1e-3, 1e15
    found = evaluator["critical.1"](**inputs)
    for k in (0, 1, 2, 33, 69):
        at = {key: float(values[k]) for key, values in inputs.items()}
        assert found[k] == pytest.approx(float(solution.reference("critical.1", digits=16, **at)), rel=1e-12)


def test_the_eigenvalues_of_pieces_with_one_two_and_three_displacements():
    """Each size has its own code for the exponential. The bar of the frame stretches, and the beam warps."""
    ends = [{"type": "clamped", "at": 0}, {"type": "pinned", "at": "L"}]
    keys = {"analysis": "vibration", "mass": 1, "EI": 1}
    frame = symstat.Frame(
        analysis="vibration",
        nodes={"A": [0, 0], "B": ["L", 1]},
        members=[{"nodes": ["A", "B"], "EI": 1, "EA": 3, "mass": 1}],
        supports=[{"node": "A", "type": "clamped"}],
        values={"L": 2},
    )
    beam = symstat.Beam(length="L", theory="warping", GA=9, EIw=0.1, supports=ends, values={"L": 2}, **keys)
    lengths = np.linspace(1, 3, 40)
    for solution in (frame.solve(), beam.solve()):
        found = solution.compile("frequency.2")["frequency.2"](L=lengths)
        for k in (0, 17, 39):
            wanted = solution.reference("frequency.2", digits=16, L=lengths[k])
            assert found[k] == pytest.approx(float(wanted), rel=1e-12)


def test_an_invalid_design_gives_nan_if_asked(column):
    lengths = np.array([5.0, -1.0, 6.0])
    with pytest.raises(symstat.DomainError, match="positive"):
        column[1]["critical.1"](L=lengths)
    found = pickle.loads(pickle.dumps(column[1].with_nan()))["critical.1"](L=lengths)
    assert np.isnan(found).tolist() == [False, True, False]
    assert found[2] == pytest.approx(column[1]["critical.1"](L=6.0), rel=1e-12)


def test_dask_and_xarray_stay_lazy_and_labelled(column):
    import xarray

    function = column[1]["critical.1"]
    lengths = xarray.DataArray([4.0, 5.0, 6.0], dims="L", coords={"L": [4, 5, 6]}).chunk(2)
    found = function(L=lengths, c=xarray.DataArray([1e6, 2e6], dims="c"))
    assert found.dims == ("L", "c") and found.name == "critical.1" and found.chunks
    assert float(found.sel(L=5)[1]) == pytest.approx(function(L=5.0, c=2e6), rel=1e-12)


def test_a_worker_that_lacks_the_build_makes_it():
    solution = symstat.Formula(quantities={"f": "a^2 + 17"}, values={"a": 1}).solve()
    stored = pickle.dumps(solution.compile()["f"])
    shutil.rmtree(cache.root() / cache.key(solution._analysis.description.text, ()))
    program = "import pickle, sys; print(pickle.load(sys.stdin.buffer)(a=3.0))"
    done = subprocess.run([sys.executable, "-c", program], input=stored, capture_output=True)
    assert done.stdout == b"26.0\n", done.stderr


def test_the_cache_keeps_to_its_size(tmp_path, monkeypatch):
    monkeypatch.setenv("SYMSTAT_CACHE", str(tmp_path))
    monkeypatch.setenv("SYMSTAT_CACHE_MB", "2")
    for age, name in enumerate("abc", 1):
        (tmp_path / name).mkdir()
        (tmp_path / name / cache._SEAL).write_bytes(bytes(900_000))
        os.utime(tmp_path / name, (1000 - age, 1000 - age))
    cache._keep_to_size()
    assert sorted(entry.name for entry in tmp_path.iterdir()) == ["a", "b"]


def test_the_commands_need_no_compiler(cli, tmp_path):
    environment = os.environ | {"CC": str(tmp_path / "none"), "SYMSTAT_CACHE": str(tmp_path / "cache")}

    def run(*words):
        command = [sys.executable, "-m", "symstat", *words]
        return subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout

    assert "no evaluator was built" in " ".join(run("run", "beam.toml").split())
    words = ["eval", "beam.toml", "M", "x=0:L:9", "--json"]
    found = json.loads(run(*words))
    exact = [float(example("propped-cantilever").reference("M", x=x)) for x in np.linspace(0, 6, 9)]
    np.testing.assert_allclose(found["M"]["value"], exact, rtol=0, atol=1e-12 * max(map(abs, exact)))


def test_a_pole_among_designs_is_singular():
    pole = symstat.Formula(quantities={"f": "1/(a - 2)"}, values={"a": 1}).solve().compile()["f"]
    np.testing.assert_array_equal(pole(a=np.array([1.0, 2.0, 3.0])), [-1, np.nan, 1])

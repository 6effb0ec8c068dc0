"""What was released stays. tests/released holds the interface, and a sample of each format that users store.

After adding to the interface, run `PYTHONPATH=tests python tests/api/test_interface.py`. It never takes anything out.
"""

import json
import os
import subprocess
import sys
import typing
import zipfile
from pathlib import Path

import pydantic
import pytest
from helpers import EXAMPLES, example

import symstat
from symstat import generated
from symstat import keys as typed
from symstat.api.json_schema import SHARED
from symstat.cli import cli as commands
from symstat.codegen.runtime.python.certificate import Certificate
from symstat.structures.kinds import KINDS, family_of

RELEASED = Path(__file__).parent.parent / "released"


def keys(annotation, path):
    """Each key with its path, and each word that it may take."""
    if isinstance(annotation, type) and issubclass(annotation, pydantic.BaseModel):
        for name, field in annotation.model_fields.items():
            yield f"{path}.{field.alias or name}"
            yield from keys(field.annotation, f"{path}.{field.alias or name}")
    elif typing.get_origin(annotation) is typing.Literal:
        yield from (f"{path}={word}" for word in typing.get_args(annotation))
    else:
        for inner in typing.get_args(annotation):
            yield from keys(inner, path)


def interface():
    solution = example("propped-cantilever")
    evaluator = solution.compile()
    things = {
        "problem": solution.problem,
        "solution": solution,
        "steps": solution.steps,
        "step": solution.steps[0],
        "reference": solution.reference("w", x=1),
        "evaluator": evaluator,
    }
    found = {
        "python": [
            *symstat.__all__,
            *(f"{label}.{name}" for label, thing in things.items() for name in dir(thing) if name[0] != "_"),
        ],
        "types": [name for name, thing in vars(typed).items() if typing.is_typeddict(thing)],
        "commands": [
            f"{name} {flag}"
            for name, command in commands.commands.items()
            for p in command.params
            for flag in p.opts
            if flag[0] == "-"
        ],
        "certificate": [
            *evaluator.certificate,
            *(f"quantities.{key}" for key in evaluator.certificate["quantities"]["w"]),
        ],
        "catalogue": [
            f"{name} {quantity}"
            for name in generated.__all__
            for quantity in (EXAMPLES.parent / "generated" / name / "quantities.txt").read_text().split()
        ],
    }
    for kind in KINDS:
        found[kind] = [*SHARED, *(key[1:] for key in keys(family_of(kind).keys, ""))]
    return {part: sorted(set(names)) for part, names in found.items()}


def test_the_interface_is_the_pinned_one():
    pinned = json.loads((RELEASED / "interface.json").read_bytes())
    assert interface() == {part: names.split(", ") for part, names in pinned.items()}


@pytest.mark.parametrize(
    ("command", "fields"),
    [
        ("derive beam.toml w", {"expression", "latex", "where"}),
        ("eval beam.toml w x=1", {"value"}),
        ("reference beam.toml w x=1", {"value", "error"}),
        (
            "compare beam.toml t.csv --size h",
            {
                "error",
                "absolute_error",
                "scale",
                "digits",
                "points",
                "worst",
                "singular",
                "singular_count",
                "passed",
                "order",
                "meshes",
            },
        ),
    ],
)
def test_the_fields_of_json(cli, command, fields):
    Path("t.csv").write_text("h,x,w\n1,1,0.001\n")
    assert json.loads(cli(f"{command} --json"))["w"].keys() == fields


@pytest.fixture
def stored(tmp_path):
    with zipfile.ZipFile(RELEASED / "package-format-1.zip") as archive:
        archive.extractall(tmp_path / "stored")
    return tmp_path / "stored"


def test_a_stored_problem_and_certificate_open(stored):
    inside = stored / "src" / "stored_beam"
    solution = symstat.load(inside / "problem.toml").solve()
    for case in json.loads((inside / "samples.json").read_bytes()):
        found = solution.reference(case["name"], **case["parameters"], **case["points"][-1])
        assert float(found) == pytest.approx(case["values"][-1], rel=1e-14, abs=1e-14 * case["scale"])
    data = json.loads((inside / "certificate.json").read_bytes())
    assert data["source_hash"] in str(Certificate(data))
    with pytest.raises(symstat.ProblemError, match=r"format 2.*newer"):
        Certificate(data | {"format": 2})


def test_a_stored_package_builds_and_passes_its_self_test(stored, tmp_path):
    install = ["pip", "install", "--no-deps", "--no-build-isolation", "--target", tmp_path / "site", stored]
    for words in (install, ["stored_beam"]):
        subprocess.run(
            [sys.executable, "-m", *words],
            check=True,
            env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        )


def test_a_package_is_renewed_unless_its_format_is_newer(cli, stored):
    cli(f"generate beam.toml -o {stored} --name stored_beam")
    marker = stored / "pyproject.toml"
    marker.write_text(marker.read_text().replace("Package format 1", "Package format 2"))
    assert "newer" in cli(f"generate beam.toml -o {stored}", status=2)


if __name__ == "__main__":
    file = RELEASED / "interface.json"
    before = {part: names.split(", ") for part, names in json.loads(file.read_bytes()).items()}
    merged = {
        part: ", ".join(sorted({*names, *before.get(part, ())}))
        for part, names in (before | interface()).items()
    }
    file.write_text(json.dumps(merged, indent=1) + "\n")

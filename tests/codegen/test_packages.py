"""Generated packages, and the catalogue."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import EXAMPLES, NO_SYMPY

from symstat import generated
from symstat.api.analysis import Analysis
from symstat.codegen.building import cache, toolchain
from symstat.codegen.compiler import generate_source

CATALOGUE = EXAMPLES.parent / "generated"


def python(*arguments, **environment):
    done = subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, env=os.environ | environment
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_the_same_input_gives_the_same_bytes(cli, tmp_path):
    cli("generate beam.toml w M -o first")
    # Another cache, which starts with all that is built but this evaluator.
    own = cache.key(Path("beam.toml").read_text(), ("w", "M"))
    for entry in cache.root().iterdir():
        if (entry / cache._SEAL).is_file() and entry.name != own and not (entry / cache.MANIFEST).exists():
            shutil.copytree(entry, tmp_path / "a b" / entry.name)
    (tmp_path / "a b").chmod(0o700)
    python(
        "-m",
        "symstat",
        "generate",
        "beam.toml",
        "w",
        "M",
        "-o",
        "second",
        SYMSTAT_CACHE=str(tmp_path / "a b"),
        PYTHONHASHSEED="7",
    )
    assert contents("first") == contents("second")


def test_no_users_text_becomes_code(cli):
    title = r'''title = '"""; raise SystemExit # \N \x' '''
    Path("beam.toml").write_text(Path("beam.toml").read_text().replace("title =", f"{title}\n#"))
    cli("generate beam.toml -o out")
    import ast

    tree = ast.parse(Path("out/src/beam/__init__.py").read_text())
    assert ast.get_docstring(tree).startswith('"""; raise SystemExit')


def test_a_foreign_folder_is_left_alone(cli):
    assert "not empty" in cli("generate beam.toml -o .", status=2)


@pytest.mark.parametrize("name", generated.__all__)
def test_the_catalogue_is_not_stale(name):
    """Renew it with: python -m symstat.generated"""
    folder = CATALOGUE / name
    subject = Analysis.of_file(folder / "problem.toml").subject(
        (folder / "quantities.txt").read_text().split()
    )
    source = generate_source(
        subject.lower, subject.targets, subject.inputs, subject.defaults, subject.loads, subject.screen
    )
    assert all((folder / file).read_text(encoding="utf-8") == text for file, text in source.files.items())
    assert json.loads((folder / "certificate.json").read_bytes())["source_hash"] == toolchain.source_hash(
        source.files
    )


def test_the_catalogue_runs_without_sympy():
    code = f"{NO_SYMPY}; from symstat.generated import pinned_plate as p; print(p['w'](x=.5, y=.5))"
    assert float(python("-c", code)) == pytest.approx(0.004062352660675, rel=1e-12)

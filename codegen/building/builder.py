"""From quantities to a certified evaluator: emit, compile, compare with the reference, keep."""

import json
from collections.abc import Callable
from pathlib import Path

from symstat.codegen.building import cache, toolchain
from symstat.codegen.compiler import generate_source
from symstat.codegen.runtime.python.certificate import FORMAT
from symstat.codegen.runtime.python.engine import Engine
from symstat.codegen.verify.certify import certify, expected_values
from symstat.codegen.verify.samples import Subject
from symstat.errors import BuildError


def build(key: str, subject: Callable[[], Subject]) -> Engine:
    """The cached evaluator, or else a new one. Only a certified build enters the cache."""
    if (engine := cache.find(key)) is None:
        toolchain.compiler()
        with cache.writing(key) as folder:
            if folder:
                _make(folder, key, subject())
        engine = cache.find(key)
    if engine is None:
        raise BuildError(f"the build has vanished from the cache {cache.root()}")
    return engine


def _make(folder: Path, key: str, subject: Subject) -> None:
    source = generate_source(
        subject.lower, subject.targets, subject.inputs, subject.defaults, subject.loads, subject.screen
    )
    for name, text in source.files.items():
        (folder / name).write_text(text, encoding="utf-8")
    with cache.compiling(folder):  # the compilers run while the reference values are found
        plan, expected = expected_values(subject)
        checked = {"cross_check": subject.cross_check()} if subject.cross_check else {}
    manifest = {
        "format": FORMAT,
        **source.manifest,
        "warnings": list(subject.warnings),
        "values": subject.written_defaults(),
        "listed": list(subject.listed),
        "certificate": {},
    }
    manifest["certificate"] = (
        certify(cache.open_build(folder, manifest, key), subject, source, plan, expected) | checked
    )
    (folder / cache.MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n")
    (folder / cache.SAMPLES).write_text(json.dumps([sample.stored() for sample in expected]))

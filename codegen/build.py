"""From quantities to a certified evaluator: emit, compile, compare with the reference, keep."""

import json
from collections.abc import Callable
from pathlib import Path

from symstat.codegen import cache, toolchain
from symstat.codegen.certificate import FORMAT
from symstat.codegen.certify import certify, expected_values
from symstat.codegen.emit import emit
from symstat.codegen.evaluator import Evaluator
from symstat.codegen.samples import Subject


def build(key: str, subject: Callable[[], Subject]) -> Evaluator:
    """The cached evaluator, or else a new one. Only a certified build enters the cache."""
    if (evaluator := cache.find(key)) is not None:
        return evaluator
    toolchain.compiler()
    with cache.writing(key) as folder:
        if folder:
            _make(folder, key, subject())
    return cache.restore(key)


def _make(folder: Path, key: str, subject: Subject) -> None:
    source = emit(subject.lower, subject.targets, subject.inputs, subject.defaults)
    for name, text in source.files.items():
        (folder / name).write_text(text, encoding="utf-8")
    with cache.compiling(folder):  # the compilers run while the reference values are found
        plan, expected = expected_values(subject)
    manifest = {
        "format": FORMAT,
        **source.interface,
        "values": subject.written_defaults(),
        "listed": list(subject.listed),
        "certificate": {},
    }
    manifest["certificate"] = certify(
        cache.open_build(folder, manifest, key), subject, source, plan, expected
    )
    (folder / cache.MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n")
    (folder / cache.SAMPLES).write_text(json.dumps([sample.stored() for sample in expected]))

"""From quantities to a certified evaluator: emit, compile, compare with the reference, keep."""

import json
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from symstat.codegen import cache, toolchain
from symstat.codegen.certify import certify, expected_values
from symstat.codegen.emit import emit
from symstat.codegen.evaluator import Evaluator
from symstat.codegen.samples import Subject

FORMAT = 1
SAMPLES = "samples.json"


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
    with ThreadPoolExecutor(2) as pool:  # the compilers run while the reference values are found
        module = pool.submit(toolchain.compile_module, folder)
        runtime = pool.submit(_runtime, source.files["blocks.h"])
        plan, expected = expected_values(subject)
        module.result()
        toolchain.link(folder, runtime.result())
    manifest = {"format": FORMAT, **source.interface, "values": subject.written_defaults(), "certificate": {}}
    manifest["certificate"] = certify(
        cache.open_build(folder, manifest, key), subject, source, plan, expected
    )
    (folder / cache.MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n")
    (folder / SAMPLES).write_text(json.dumps([sample.stored() for sample in expected]))


def _runtime(blocks_header: str) -> Path:
    name = "runtime-" + toolchain.runtime_key(blocks_header)
    with cache.writing(name) as folder:
        if folder:
            (folder / "blocks.h").write_text(blocks_header)
            toolchain.compile_runtime(folder)
    return cache.root() / name

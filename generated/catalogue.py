"""Builds an entry of the catalogue from its stored source."""

import json
from functools import cache as once
from pathlib import Path

from symstat.codegen.building import cache, toolchain
from symstat.codegen.runtime.python.agreement import worst_error
from symstat.codegen.runtime.python.evaluator import Evaluator
from symstat.errors import VerificationError, suggestion

_HERE = Path(__file__).parent
NAMES = sorted(path.parent.name for path in _HERE.glob("*/problem.toml"))


@once
def load(name: str) -> Evaluator:
    if name not in NAMES:
        raise AttributeError(f"the catalogue has no '{name}'{suggestion(name, NAMES)}")

    def read(file: str) -> str:
        return (_HERE / name / file).read_text(encoding="utf-8")

    sources = {file: read(file) for file in toolchain.SOURCES}
    manifest = json.loads(read(cache.MANIFEST)) | {"certificate": json.loads(read("certificate.json"))}
    if toolchain.source_hash(sources) != manifest["certificate"]["source_hash"]:
        raise VerificationError(f"the source of '{name}' is not the one that its certificate is for")
    key = cache.key(json.dumps(manifest), ())
    if cache.entry(key) is None:
        toolchain.compiler()
        with cache.writing(key) as folder:
            if folder:
                for file, text in (sources | {cache.MANIFEST: json.dumps(manifest)}).items():
                    (folder / file).write_text(text, encoding="utf-8")
                with cache.compiling(folder):
                    samples = json.loads(read(cache.SAMPLES))
                worst_error(cache.open_build(folder, manifest, key), samples)
    engine = cache.find(key)
    assert engine is not None
    engine.origin = (load, (name,))
    return Evaluator(engine)

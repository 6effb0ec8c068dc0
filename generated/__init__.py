"""Certified evaluators of classic cases: `from symstat.generated import propped_cantilever`.

Each folder here holds a problem, its generated source and its certificate. The first import of a
name compiles that source into the cache and tests it against the stored reference values. No
import needs SymPy. `python -m symstat.generated` writes the folders anew from their problems.
"""

import json
from functools import cache as _once
from pathlib import Path

from symstat.codegen import cache, toolchain
from symstat.codegen.agreement import worst_error
from symstat.codegen.evaluator import Evaluator
from symstat.errors import VerificationError, suggestion

_HERE = Path(__file__).parent
__all__ = sorted(path.parent.name for path in _HERE.glob("*/problem.toml"))


@_once
def _load(name: str) -> Evaluator:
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
    evaluator = cache.restore(key)
    evaluator._origin = (_load, (name,))
    return evaluator


def __getattr__(name: str) -> Evaluator:
    if name not in __all__:
        raise AttributeError(f"the catalogue has no '{name}'{suggestion(name, __all__)}")
    return _load(name)


def __dir__() -> list[str]:
    return __all__

"""The folder of finished builds. Finding and loading one needs neither SymPy nor Cython.

An entry is a folder that appears in one step, with a list of its files' hashes. One whose files do
not match that list is treated as absent.
"""

import contextlib
import hashlib
import importlib.util
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any

import platformdirs

import symstat
from symstat.codegen import toolchain
from symstat.codegen.evaluator import Evaluator
from symstat.errors import BuildError

_LIBRARIES = ("sympy", "mpmath", "flint", "Cython", "jinja2")
_SEAL = "sha256.json"
MANIFEST, SAMPLES = "manifest.json", "samples.json"


def root() -> Path:
    return Path(os.environ.get("SYMSTAT_CACHE") or platformdirs.user_cache_dir("symstat")).absolute()


@cache
def _engine() -> str:
    """A hash of symstat's own source, and the identity of the libraries that shape a build."""
    digest = hashlib.sha256(symstat.__version__.encode())
    for folder in (Path(symstat.__file__).parent, Path(__file__).parent):
        for place, folders, files in os.walk(folder):
            folders[:] = sorted(set(folders) - {"__pycache__", "codegen", "generated", "examples"})
            for name in sorted(files):
                digest.update(Path(place, name).read_bytes())
    for library in _LIBRARIES:
        spec = importlib.util.find_spec(library)
        status = os.stat(spec.origin) if spec and spec.origin else None
        digest.update(repr(status and (status.st_size, status.st_mtime_ns)).encode())
    return digest.hexdigest()


def key(problem: str, names: Sequence[str]) -> str:
    """For a problem's text and the quantities asked for; none stands for the default list."""
    described = json.dumps([problem, list(names), _engine(), toolchain.identity()])
    return hashlib.sha256(described.encode()).hexdigest()[:32]


def _hashes(folder: Path) -> dict[str, str]:
    files = (path for path in sorted(folder.iterdir()) if path.is_file() and path.name != _SEAL)
    return {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in files}


def _is_private(folder: Path) -> bool:
    status = folder.stat()
    return status.st_uid == os.getuid() and not status.st_mode & 0o022


def entry(name: str) -> Path | None:
    folder = root() / name
    try:
        sealed = json.loads((folder / _SEAL).read_bytes())
        intact = (
            _is_private(root()) and _is_private(folder) and sealed == {"name": name, "files": _hashes(folder)}
        )
    except (OSError, ValueError):
        return None
    return folder if intact else None


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise BuildError(
            f"cannot write to the cache {root()}: {error.strerror}; free it, or set SYMSTAT_CACHE to another folder"
        ) from None


@contextlib.contextmanager
def writing(name: str) -> Iterator[Path | None]:
    """A scratch folder that becomes the entry if all goes well; None if another process was first."""
    import filelock

    with _explained():
        root().mkdir(mode=0o700, parents=True, exist_ok=True)
        if not _is_private(root()):
            raise BuildError(
                f"the cache {root()} is open to other users; make it yours alone, or set SYMSTAT_CACHE"
            )
        with filelock.FileLock(root() / f"{name}.lock"):
            if entry(name):
                yield None
                return
            for leftover in (*root().glob(f"{name}.*.part"), root() / name):
                shutil.rmtree(leftover, ignore_errors=True)
            scratch = Path(tempfile.mkdtemp(prefix=f"{name}.", suffix=".part", dir=root()))
            try:
                yield scratch
                (scratch / _SEAL).write_text(json.dumps({"name": name, "files": _hashes(scratch)}))
                scratch.rename(root() / name)
            finally:
                shutil.rmtree(scratch, ignore_errors=True)


@contextlib.contextmanager
def compiling(folder: Path) -> Iterator[None]:
    """Builds the sources in a scratch folder into a module, while the caller goes on."""
    with ThreadPoolExecutor(2) as pool:
        module = pool.submit(toolchain.compile_module, folder)
        runtime = pool.submit(_runtime, (folder / "blocks.h").read_text())
        yield
        module.result()
        toolchain.link(folder, runtime.result())


def _runtime(blocks_header: str) -> Path:
    name = "runtime-" + toolchain.runtime_key(blocks_header)
    with writing(name) as folder:
        if folder:
            (folder / "blocks.h").write_text(blocks_header)
            toolchain.compile_runtime(folder)
    return root() / name


@cache
def _native(path: Path, digest: str) -> Any:
    spec = importlib.util.spec_from_file_location("_native", path)
    assert spec and spec.loader
    previous = sys.modules.pop("_native", None)  # Cython registers the module under its bare name
    try:
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
    except ImportError as error:
        raise BuildError(f"the built evaluator does not load: {error}") from None
    finally:
        sys.modules.pop("_native", None)
        if previous:
            sys.modules["_native"] = previous
    return module


def open_build(folder: Path, manifest: dict[str, Any], name: str) -> Evaluator:
    path = folder / toolchain.MODULE
    return Evaluator(
        _native(path, hashlib.sha256(path.read_bytes()).hexdigest()), manifest, (restore, (name,))
    )


def find(name: str) -> Evaluator | None:
    folder = entry(name)
    return open_build(folder, json.loads((folder / MANIFEST).read_bytes()), name) if folder else None


def restore(name: str) -> Evaluator:
    """For pickle."""
    evaluator = find(name)
    if evaluator is None:
        raise BuildError(
            "this evaluator is not in this machine's cache; compile it here, or ship a generated package"
        )
    return evaluator

"""The folder of finished builds. Finding and loading one needs neither SymPy nor Cython.

An entry is a folder that appears in one step, with a list of its files' hashes. One whose files do
not match that list is treated as absent.
"""

import contextlib
import errno
import hashlib
import importlib.util
import json
import os
import pickle
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any

import platformdirs

import symstat
from symstat.codegen.building import toolchain
from symstat.codegen.runtime.python.engine import Engine
from symstat.codegen.runtime.python.evaluator import Evaluator
from symstat.errors import BuildError

_LIBRARIES = ("sympy", "mpmath", "flint", "Cython", "jinja2")
CACHE_MB, _IN_USE = 500, 600
_SEAL = "sha256.json"
MANIFEST, SAMPLES = "manifest.json", "samples.json"


def root() -> Path:
    return Path(os.environ.get("SYMSTAT_CACHE") or platformdirs.user_cache_dir("symstat")).absolute()


@cache
def _engine() -> str:
    """A hash of symstat's own source, and the identity of the libraries that shape a build."""
    digest = hashlib.sha256(symstat.__version__.encode())
    for folder in (Path(symstat.__file__).parent, Path(__file__).parent.parent):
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
    return hasattr(os, "getuid") and status.st_uid == os.getuid() and not status.st_mode & 0o022


def entry(name: str) -> Path | None:
    folder = root() / name
    try:
        sealed = json.loads((folder / _SEAL).read_bytes())
        intact = (
            _is_private(root()) and _is_private(folder) and sealed == {"name": name, "files": _hashes(folder)}
        )
    except (OSError, ValueError):
        return None
    if intact:
        with contextlib.suppress(OSError):
            os.utime(folder)  # marks it as used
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
def _locked(path: Path) -> Iterator[bool]:
    """False on a file system without locks. Processes may then build the same entry twice, which is harmless."""
    import fcntl

    with path.open("a") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX)
            is_alone = True
        except OSError as error:
            if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
                raise
            is_alone = False
        yield is_alone


@contextlib.contextmanager
def writing(name: str) -> Iterator[Path | None]:
    """A scratch folder that becomes the entry if all goes well; None if another process was first."""
    with _explained():
        root().mkdir(mode=0o700, parents=True, exist_ok=True)
        if not _is_private(root()):
            raise BuildError(
                f"the cache {root()} is open to other users; make it yours alone, or set SYMSTAT_CACHE"
            )
        with _locked(root() / f"{name}.lock") as is_alone:
            if entry(name):
                yield None
                return
            for leftover in (*root().glob(f"{name}.*.part"), root() / name) if is_alone else [root() / name]:
                shutil.rmtree(leftover, ignore_errors=True)
            scratch = Path(tempfile.mkdtemp(prefix=f"{name}.", suffix=".part", dir=root()))
            try:
                yield scratch
                (scratch / _SEAL).write_text(json.dumps({"name": name, "files": _hashes(scratch)}))
                if is_alone or not entry(name):
                    scratch.rename(root() / name)
                _keep_to_size()
            finally:
                shutil.rmtree(scratch, ignore_errors=True)


@contextlib.contextmanager
def compiling(folder: Path) -> Iterator[None]:
    """Builds the sources in a scratch folder into a module, while the caller goes on."""
    constants, blocks = ({name: (folder / name).read_text()} for name in ("constants.h", "blocks.h"))
    with ThreadPoolExecutor(3) as pool:
        module = pool.submit(toolchain.compile_cython, folder / "_native.pyx", folder)
        core = pool.submit(_shared_objects, constants, toolchain.compile_core)
        interpreters = pool.submit(_shared_objects, constants | blocks, toolchain.compile_interpreters)
        yield
        module.result()
        toolchain.link(folder, core.result(), interpreters.result())


def _shared_objects(headers: Mapping[str, str], make: Callable[[Path], None]) -> Path:
    name = "runtime-" + toolchain.runtime_key(*headers.values())
    with writing(name) as folder:
        if folder:
            for file, text in headers.items():
                (folder / file).write_text(text)
            make(folder)
    return root() / name


_MODULES: dict[str, Any] = {}


def _module(path: Path) -> Any:
    """Equal files are loaded once."""
    name, digest = path.name.partition(".")[0], hashlib.sha256(path.read_bytes()).hexdigest()
    if digest not in _MODULES:
        spec = importlib.util.spec_from_file_location(name, path)
        assert spec and spec.loader
        previous = sys.modules.pop(name, None)  # Cython registers the module under its bare name
        try:
            module = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
        except ImportError as error:
            raise BuildError(f"the built evaluator does not load: {error}") from None
        finally:
            sys.modules.pop(name, None)
            if previous:
                sys.modules[name] = previous
        _MODULES[digest] = module
    return _MODULES[digest]


def open_build(folder: Path, manifest: dict[str, Any], name: str) -> Engine:
    binding, native = (_module(folder / file) for file in (toolchain.BINDING, toolchain.MODULE))
    return Engine(binding, native, manifest, (restore, (name,)))


def find(name: str) -> Engine | None:
    folder = entry(name)
    return open_build(folder, json.loads((folder / MANIFEST).read_bytes()), name) if folder else None


def restore(name: str, recipe: bytes = b"") -> Evaluator:
    """For pickle. The recipe builds it where the cache lacks it. It is unpickled only then, as it needs SymPy."""
    engine = find(name)
    if engine is None and not recipe:
        raise BuildError(
            "this evaluator is not in this machine's cache; compile it here, or ship a generated package"
        )
    if engine is None:
        build, *arguments = pickle.loads(recipe)
        engine = build(*arguments)
    engine.origin = (restore, (name, recipe))
    return Evaluator(engine)


def _keep_to_size() -> None:
    """Drops the entries that were used longest ago. The newest stay, as a process may be about to load one."""
    setting = os.environ.get("SYMSTAT_CACHE_MB", "").strip() or str(CACHE_MB)
    if not setting.isdecimal():
        raise BuildError(f"SYMSTAT_CACHE_MB must be a whole number, not '{setting}'")
    entries = []
    for folder in root().iterdir():
        with contextlib.suppress(OSError):
            if (folder / _SEAL).is_file() or folder.suffix == ".part":
                entries.append(
                    (folder.stat().st_mtime, sum(f.stat().st_size for f in folder.iterdir()), folder)
                )
    total = sum(size for _, size, _ in entries)
    for used, size, folder in sorted(entries):
        if total > int(setting) * 10**6 and used < time.time() - _IN_USE:
            shutil.rmtree(folder, ignore_errors=True)
            folder.with_name(f"{folder.name}.lock").unlink(missing_ok=True)
            total -= size

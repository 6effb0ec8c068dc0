"""Runs Cython and the C compiler."""

import hashlib
import itertools
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

from symstat.errors import BuildError

RUNTIME = Path(__file__).parent.parent / "runtime" / "c"
#: None of these changes a value: they only let the compiler vectorise selections and square roots.
FLAGS = ["-O2", "-ftree-vectorize", "-g0", "-fno-math-errno", "-fno-trapping-math", "-fvisibility=hidden"]
FLAGS += ["--param=vect-max-version-for-alias-checks=2000"]
X86_FLAGS = ["-mprefer-vector-width=512"]
_X86_LEVELS = (("avx2", "fma"), ("avx512f", "avx512dq", "avx512vl", "avx512bw"))
SOURCES = ("_native.pyx", "program.h", "blocks.h", "constants.h")
#: The kernels and tables of one problem, and the runtime that serves all problems with the same kinds of block.
MODULE, BINDING = (name + sysconfig.get_config_var("EXT_SUFFIX") for name in ("_native", "_binding"))
#: The sources of the runtime that include blocks.h.
_INTERPRETERS = ("doubles.c", "double_double.c", "multiple.c")
_INSTALL = (
    "install one (Debian, Ubuntu: apt install gcc python3-dev; Fedora: dnf install gcc python3-devel; "
    "macOS: xcode-select --install) or set CC. Deriving and reference values work without it"
)


def compiler_name() -> str:
    return os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc"


@cache
def _instruction_set() -> list[str]:
    """A build for the cache serves one kind of processor, which is part of its key. That compiles
    three times as fast as a generated package, which holds a copy of each loop for every kind."""
    try:
        with open("/proc/cpuinfo") as info:
            have = next((set(line.split()) for line in info if line.startswith("flags")), set())
    except OSError:
        have = set()
    levels = itertools.takewhile(have.issuperset, _X86_LEVELS)
    return [f"-m{feature}" for level in levels for feature in level]


def flags() -> list[str]:
    on_x86 = platform.machine().lower() in ("x86_64", "amd64")
    extensions = [] if os.environ.get("SYMSTAT_NO_DISPATCH") else _instruction_set()
    return [*FLAGS, "-DSYMSTAT_NO_DISPATCH", *([*X86_FLAGS, *extensions] if on_x86 else [])]


def identity() -> str:
    """All about the tools that can change a build, found without running them."""
    found = shutil.which(shlex.split(compiler_name())[0])
    status = os.stat(found) if found else None
    stamp = status and (status.st_size, status.st_mtime_ns)
    return repr((compiler_name(), stamp, flags(), MODULE, sys.version, platform.machine()))


def compiler() -> list[str]:
    command = shlex.split(compiler_name())
    if not os.environ.get("CC") and not shutil.which(command[0]):
        command = [next(filter(shutil.which, ("cc", "gcc", "clang")), command[0])]
    if not shutil.which(command[0]):
        raise BuildError(f"the C compiler '{command[0]}' was not found; {_INSTALL}")
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        raise BuildError(f"Python's C headers were not found beside the C compiler; {_INSTALL}")
    return command


def has_compiler() -> bool:
    try:
        return os.name == "posix" and bool(compiler())
    except BuildError:
        return False


def compiler_version() -> str:
    return _run([*compiler(), "--version"], Path()).partition("\n")[0]


def _run(command: Sequence[str], folder: Path) -> str:
    try:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise BuildError(f"cannot run '{command[0]}': {error.strerror}") from None
    if done.returncode:
        said = (done.stderr or done.stdout).strip()[-1500:]
        raise BuildError(
            f"'{Path(command[0]).name}' failed with status {done.returncode}: {said or _INSTALL}"
        )
    return done.stdout


def _compile(source: Path, folder: Path) -> Path:
    result = folder / f"{source.stem}.o"
    includes = [f"-I{path}" for path in (folder, RUNTIME, sysconfig.get_path("include"))]
    _run(
        [*compiler(), *flags(), "-fPIC", "-DNDEBUG", "-w", *includes, "-c", str(source), "-o", str(result)],
        folder,
    )
    return result


def runtime_files(blocks_header: str) -> list[Path]:
    """All that an evaluator with these kinds of block is built from."""
    blocks = _included(blocks_header)
    while inner := {inner for path in blocks for inner in _included(path.read_text())} - blocks:
        blocks |= inner
    return sorted([*(path for path in RUNTIME.iterdir() if path.is_file()), *blocks])


def _included(header: str) -> set[Path]:
    return {RUNTIME / name for name in re.findall(r'#include "(blocks/\w+\.h)"', header)}


def source_hash(files: Mapping[str, str]) -> str:
    """Of the generated files and the runtime that they are built with."""
    digest = hashlib.sha256()
    for name in sorted(files):
        digest.update(files[name].encode())
    for path in runtime_files(files["blocks.h"]):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def runtime_key(constants_header: str, blocks_header: str = "") -> str:
    """Without blocks, it is the key of the part that all evaluators share."""
    digest = hashlib.sha256((identity() + constants_header + blocks_header).encode())
    for path in runtime_files(blocks_header):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:32]


def compile_cython(source: Path, folder: Path) -> None:
    compiler()
    generated = folder / f"{source.stem}.c"
    _run([sys.executable, "-m", "cython", "-I", str(RUNTIME), str(source), "-o", str(generated)], folder)
    _compile(generated, folder)
    generated.unlink()


def compile_core(folder: Path) -> None:
    """The folder holds constants.h."""
    sources = [source for source in sorted(RUNTIME.glob("*.c")) if source.name not in _INTERPRETERS]
    with ThreadPoolExecutor(2) as pool:
        binding = pool.submit(compile_cython, RUNTIME / "_binding.pyx", folder)
        list(pool.map(lambda source: _compile(source, folder), sources))
        binding.result()


def compile_interpreters(folder: Path) -> None:
    """The folder holds constants.h and blocks.h."""
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda name: _compile(RUNTIME / name, folder), _INTERPRETERS))


def link(folder: Path, core: Path, interpreters: Path) -> None:
    shared = ["-bundle", "-undefined", "dynamic_lookup"] if sys.platform == "darwin" else ["-shared"]
    runtime = [*sorted(core.glob("*.o")), *sorted(interpreters.glob("*.o"))]
    for module, objects in ((MODULE, [folder / "_native.o", core / "vector.o"]), (BINDING, runtime)):
        _run([*compiler(), *shared, *map(str, objects), "-lm", "-pthread", "-o", module], folder)
    (folder / "_native.o").unlink()

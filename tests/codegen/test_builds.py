"""Nothing damaged or uncertified is loaded, whatever happens to a build or to the cache."""

import errno
import itertools
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from helpers import example

import symstat
from symstat.codegen.building import cache, toolchain

FRESH = itertools.count()


@pytest.fixture
def text():
    """A problem that no other test has built."""
    return f'kind = "formula"\nquantities = {{ f = "2*a" }} # {os.getpid()} {next(FRESH)}'


def start(text, **keys):
    program = "import sys, symstat; print(symstat.loads(sys.argv[1]).solve().compile()['f'](a=2))"
    return subprocess.Popen([sys.executable, "-c", program, text], stdout=subprocess.PIPE, text=True, **keys)


def test_processes_that_compile_at_once_all_succeed(text):
    assert [process.communicate()[0] for process in [start(text) for _ in range(3)]] == ["4.0\n"] * 3


def test_a_killed_build_is_made_again(text):
    process, key = start(text, start_new_session=True), cache.key(text, ())
    while not list(cache.root().glob(f"{key}.*.part/_native.pyx")):
        assert process.poll() is None
        time.sleep(0.01)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert cache.find(key) is None
    assert symstat.loads(text).solve().compile()["f"](a=2) == 4
    assert not list(cache.root().glob(f"{key}.*.part"))


def test_a_damaged_entry_is_never_loaded(text):
    assert start(text).communicate()[0] == "4.0\n"
    key = cache.key(text, ())
    for path in (cache.root() / key).iterdir():
        whole = path.read_bytes()
        for damaged in (whole[: len(whole) // 2], whole[:-9] + b"x" + whole[-8:]):
            path.write_bytes(damaged)
            assert cache.find(key) is None
        path.write_bytes(whole)
    (cache.root() / key / toolchain.MODULE).write_bytes(b"")
    assert start(text).communicate()[0] == "4.0\n"


def test_a_full_disk(text, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(Path, "write_text", full)
    with pytest.raises(symstat.BuildError, match=r"No space left.*SYMSTAT_CACHE"):
        symstat.loads(text).solve().compile()


def test_a_cache_that_cannot_be_made_or_is_not_private(text, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    (tmp_path / "open").mkdir()
    (tmp_path / "open").chmod(0o777)
    for folder, message in (("file/cache", "cannot write"), ("open", "other users")):
        monkeypatch.setenv("SYMSTAT_CACHE", str(tmp_path / folder))
        with pytest.raises(symstat.BuildError, match=message):
            symstat.loads(text).solve().compile()


def test_the_cache_is_private_and_its_key_follows_the_tools(text, monkeypatch):
    example("propped-cantilever").compile()
    assert cache.root().stat().st_mode & 0o077 == 0
    key = cache.key(text, ())
    monkeypatch.setenv("CC", "another")
    assert cache.key(text, ()) != key


def test_another_compiler_and_processor(monkeypatch):
    """The certificate does the checking."""
    if not shutil.which("clang"):
        pytest.skip("needs Clang")
    monkeypatch.setenv("CC", "clang")
    monkeypatch.setenv("SYMSTAT_NO_DISPATCH", "1")
    certificate = example("square-plate").compile("Mx").certificate
    assert certificate["quantities"]["Mx"]["worst_error"] < 1e-13
    assert "clang" in certificate["versions"]["compiler"] and "-mavx2" not in toolchain.flags()


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK])
def test_a_file_system_without_locks(text, monkeypatch, number):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr("fcntl.flock", refuse)
    assert symstat.loads(text).solve().compile()["f"](a=2) == 4


def test_unsafe_flags_are_refused(text, monkeypatch):
    monkeypatch.setenv("CC", f"{toolchain.compiler()[0]} -ffast-math")
    with pytest.raises(symstat.BuildError, match="unsafe floating-point"):
        symstat.loads(text).solve().compile()


def test_a_deep_formula_on_a_thread_with_a_small_stack():
    program = """
import threading, symstat
chain = {f"f{i}": f"sqrt(f{i - 1} + a)" if i else "a" for i in range(3200)}
f = symstat.Formula(quantities=chain, values={"a": 2}).solve().compile("f3199")["f3199"]
threading.stack_size(2**17)
threading.Thread(target=lambda: print(round(f(a=6.0), 9))).start()
"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "3.0\n"

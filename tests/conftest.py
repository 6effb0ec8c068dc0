import os
import shlex
import shutil
import tempfile

import pytest
from helpers import EXAMPLES

from symstat.cli import main


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """The tests share one cache of their own, so that the C runtime is compiled once."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if os.environ.get("PYTEST_XDIST_WORKER") else tempfile.mkdtemp(dir=base)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SYMSTAT_CACHE", os.path.join(shared, "cache"))
        yield


@pytest.fixture
def cli(tmp_path, monkeypatch, capfd):
    """Runs a command in a scratch folder that holds beam.toml. Gives its output, or with `status` its complaint."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / "propped-cantilever.toml", "beam.toml")

    def run(command, status=0):
        with pytest.raises(SystemExit) as stop:
            main(shlex.split(command))
        out, err = capfd.readouterr()
        assert (stop.value.code or 0) == status, err
        return err if status else out

    return run

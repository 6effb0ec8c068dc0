import os
import tempfile

import pytest


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """The tests share one cache of their own, so that the C runtime is compiled once."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if os.environ.get("PYTEST_XDIST_WORKER") else tempfile.mkdtemp(dir=base)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SYMSTAT_CACHE", os.path.join(shared, "cache"))
        yield

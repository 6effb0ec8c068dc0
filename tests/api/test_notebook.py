"""The notebook in the docs runs in a real kernel, and its results render."""

import nbclient
import nbformat
from helpers import EXAMPLES


def test_the_notebook_runs(tmp_path, monkeypatch):
    for folder in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR", "JUPYTER_DATA_DIR"):
        monkeypatch.setenv(folder, str(tmp_path / folder))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    book = nbformat.read(EXAMPLES.parent / "docs" / "tour.ipynb", as_version=4)
    nbclient.execute(book, cwd=tmp_path, timeout=300)
    cells = [cell for cell in book.cells if cell.cell_type == "code"]
    assert [output for cell in cells for output in cell.outputs if output.get("name") == "stderr"] == []
    shown = [cell.outputs[-1].get("data") or cell.outputs[-1].text for cell in cells]
    problem, solution, formula, reference, plot, function = shown
    assert "clamped" in problem["text/html"]
    assert r"\frac{3 q L}{8}" in solution["text/latex"]
    assert "192" in formula["text/latex"]
    assert "-54.0000" in reference["text/html"]
    assert "image/png" in plot
    assert function.startswith("(*, x, ") and "L='6', q='12'" in function and "M = " in function

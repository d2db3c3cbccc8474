import json
from pathlib import Path

import pytest

NOTEBOOKS = sorted((Path(__file__).parent.parent / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


@each_notebook
def test_stored_without_outputs(path):
    cells = [cell for cell in json.loads(path.read_text(encoding="utf-8"))["cells"] if cell["cell_type"] == "code"]
    assert cells and not any(cell["outputs"] or cell["execution_count"] for cell in cells)


@pytest.mark.slow
@each_notebook
def test_runs_and_shows_its_results(path, tmp_path):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    pytest.importorskip("ipykernel")
    notebook = nbformat.read(path, as_version=4)
    nbclient.NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        shown = {kind: content for output in cell.outputs for kind, content in output.get("data", {}).items()}
        assert not any(output.get("name") == "stderr" for output in cell.outputs), cell.source
        if "hp.plot(" in cell.source or "hp.region(" in cell.source:
            assert "image/png" in shown, cell.source
        elif shown:
            assert {"text/html", "text/latex"} & shown.keys(), cell.source
    assert not list(tmp_path.iterdir())

import nbformat
from nbclient import NotebookClient


def test_the_notebook_goes_from_a_method_to_its_design(root, tmp_path):
    notebook = nbformat.read(root / "docs/tour.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/svg+xml" in output.get("data", {}) for output in outputs)
    text = "".join(output.get("text", "") for output in outputs)
    assert "V3 = " in text
    assert "Theorem." in text
    assert "designed" in text

import json
import shutil
import subprocess
import sys


def test_the_notebook_goes_from_a_method_to_its_design(root, tmp_path):
    path = shutil.copy(root / "docs/tour.ipynb", tmp_path)
    execute = "from nbclient.cli import main; main()"
    subprocess.run([sys.executable, "-c", execute, "--inplace", path], check=True)
    cells = json.loads((tmp_path / "tour.ipynb").read_text())["cells"]
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    assert any("image/svg+xml" in output.get("data", {}) for output in outputs)
    text = "".join(line for output in outputs for line in output.get("text", []))
    assert "V3 = " in text
    assert "Theorem." in text
    assert "0.031170" in text  # the best known: Grimmer, Shu and Wang

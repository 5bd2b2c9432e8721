"""The shipped notebook, in a real kernel."""

from pathlib import Path

import nbformat
from helpers import EXAMPLES
from nbclient import NotebookClient

CHECKS = "assert study.F.is_monotonic_decreasing and study.F.min() > paper.flow_time"


def test_the_notebook_runs_and_shows_its_charts_and_its_model(monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(EXAMPLES / "paper_to_figure.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(CHECKS))
    NotebookClient(notebook).execute()

    def shown_by(call):
        (cell,) = (c for c in notebook.cells if c.cell_type == "code" and call in c.source)
        return {kind: data for out in cell.outputs for kind, data in out.get("data", {}).items()}

    assert "image/png" in shown_by("gantt_chart(")  # before pyplot has drawn anything
    assert "image/png" in shown_by("plt.subplots(")
    assert r"J_{j,i} \le \mathit{limit}" in shown_by("model_latex(")["text/markdown"]
    assert Path("waiting.pdf").stat().st_size
    assert "toprule" in Path("waiting.tex").read_text(encoding="utf-8")

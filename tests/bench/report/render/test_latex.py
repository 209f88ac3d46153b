"""The tables for a paper: their figures, their labels, and that LaTeX takes them."""

import re
import shutil
import subprocess
from dataclasses import replace

import pytest

from draybench.bench.report import rank
from draybench.bench.report.analysis.choice import Choice
from draybench.bench.report.render import breakdowns
from draybench.bench.report.render.latex import latex_files
from support.reports import AWKWARD_NAME, board, instance, random_results, results, run


def texts(table):
    return [[cell.text for cell in row] for row in table.rows]


def test_the_tables_by_instance_by_hand():
    """Plans of 31, 33 and 35 trucks have a standard deviation of 2. A fourth run has none."""
    found = board(
        run("a", 33, seed=1, co2_kg=900, runtime_s=1),
        run("a", 31, seed=2, co2_kg=1100, runtime_s=2),
        run("a", 35, seed=3, fallback=True, runtime_s=3),
        run("a", seed=4, runtime_s=10),
    )
    [row] = texts(breakdowns.trucks_by_instance(found))
    assert row == ["yard", "30", "31", "31", "†‡ 33", "2.00", "4.00"]
    [row] = texts(breakdowns.co2_by_instance(found))
    assert row == ["yard", "1,100.00", "1,100.00", "†‡ 1,000.00"]


def test_each_solvers_own_bound():
    """It stands beside the best bound. A solver that gives none has no columns."""
    proof = {"status": "optimal", "trucks_bound": 30, "co2_bound_kg": 1000}
    runs = run("strong", 30, exact=True, **proof), run("weak", 36, exact=True, trucks_bound=24)
    [row] = texts(breakdowns.own_bounds(board(*runs, run("ants", 34))))
    assert row == ["yard", "30", "30", "30", "30", "1/1", "3.00", "36", "24", "0/1", "3.00"]


def test_the_gap_by_family():
    found = board(run("a", 33, "day-7-1"), run("a", 39, "day-7-2"), run("a", on="port-2-1"))
    assert texts(breakdowns.by_family(found)) == [["day", "2", "20.0%"], ["port", "1", "100.0%"]]
    assert not breakdowns.by_family(board(run("a", 33, "x"), run("a", 33, "y"))).rows


@pytest.fixture(scope="module")
def tables():
    """Those of a long and wide suite, of a choice from it, and of one with awkward names."""
    large = random_results(solvers=5, instances=45, seeds=2)
    names = AWKWARD_NAME, "[2pt]", "*ρ þ é 🚚", "day-1", "day-2", "}{#~^"
    runs = [run(s, 31 + n, i, trucks_bound=29) for i in names for n, s in enumerate(names[:3])]
    awkward = results(runs, [instance(name) for name in names])
    awkward = replace(awkward, suite=awkward.suite.model_copy(update={"name": AWKWARD_NAME}))
    boards = rank(large), rank(large, Choice(control="solver-1")), rank(awkward)
    return [text for each in boards for text in latex_files(each).values() if text]


def test_labels_are_unique_across_reports(tables):
    labels = re.findall(r"\\label{(.*)}", "".join(tables))
    assert len(set(labels)) == len(labels) > len(tables)
    assert "tab:trial:summary" in labels


def test_a_split_table_loses_no_cell(tables):
    """45 instances take two pages, and five solvers two widths."""
    text = next(text for text in tables if "{tab:trial:instances}" in text)
    assert text.count(r"\begin{tabular}") == 4
    assert len(re.findall(r"^yard-\d+ &", text, re.MULTILINE)) == 2 * 45
    assert len(re.findall(r"{c}{solver-\d}", text)) == 2 * 5


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_all_compile_in_one_paper_and_fit_its_pages(tables, tmp_path):
    preamble = r"\documentclass[twocolumn]{article}\usepackage{booktabs,graphicx}\begin{document}"
    (tmp_path / "paper.tex").write_text("\n".join([preamble, *tables, r"\end{document}"]), "utf-8")
    command = ["pdflatex", "-draftmode", "-interaction=nonstopmode", "paper.tex"]
    for _ in range(2):  # The second pass reads the labels and captions that the first one wrote.
        finished = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
        assert finished.returncode == 0, finished.stdout
    assert not re.search("multiply defined|undefined|too large", finished.stdout)

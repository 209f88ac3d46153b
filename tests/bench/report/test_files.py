"""The files of a report, and the command that writes them."""

import csv
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from draybench.bench.harness.storage.store import Store
from draybench.bench.report import build_report, files, rank
from draybench.bench.report.render import figures
from draybench.cli import console
from draybench.cli.commands import report
from draybench.cli.leaderboards import show_leaderboard
from draybench.model import InputError
from support import dispatch
from support.reports import AWKWARD_NAME, instance, results, run, save
from support.suites import draybench_after


def read(folder, name):
    return (folder / name).read_text(encoding="utf-8")


def test_markdown_states_the_gap(folder):
    """34 trucks against a bound of 30 are 13.3% too many, and the alert precedes the ranking."""
    text = read(folder, "leaderboard.md")
    assert "| paper | 30 | 30 (0.0%) | 34 (13.3%) | invalid |" in text
    assert text.index("INVALID") < text.index("| 1 | colgen | 0.0% |") < text.index("| 2 | aco |")
    assert all((folder / image).is_file() for image in re.findall(r"\]\((figures.*)\)", text))


def test_names_are_not_markdown(folder):
    """A name adds no tag, formula, emphasis or column."""
    assert r"| =\<img src=x\>\|\$\\bad\$ \& \_洋山\_ 5%\\x1b\[2J |" in read(
        folder, "leaderboard.md"
    )


def test_latex_has_the_ranking_with_names_escaped(folder):
    """Every row has a cell for each column, and no name is a command."""
    text = read(folder, "leaderboard.tex")
    groups, *rows = [line.split(" & ") for line in text.splitlines() if line.endswith(r"\\")]
    spans = [int(span) for span in re.findall(r"multicolumn{(\d+)}", "".join(groups))]
    assert sum(spans) == len(rows[0])
    assert {len(row) for row in rows} == {len(re.search(r"{tabular}{(\w+)}", text)[1])}
    assert [row[:3] for row in rows[2:4]] == [["1", "colgen", r"0.0\%"], ["2", "aco", r"10.6\%"]]
    assert r"\$\textbackslash{}bad\$ \& \_" in rows[4][1]
    assert text.replace("洋山", "").isascii()


def test_csv_has_each_run_as_audited(folder):
    """A plain reader finds the columns by name, and a spreadsheet finds no formula."""
    rows = list(csv.DictReader(read(folder, "runs.csv").splitlines()))
    assert len(rows) == 19
    assert rows[0] == {
        "instance": "paper",
        "solver": "aco",
        "seed": "1",
        "status": "feasible",
        "trucks": "34",
        "co2_kg": "1000.0",
        "trucks_bound": "",
        "co2_bound_kg": "",
        "runtime_s": "9.0",
        "time_to_best_s": "1.0",
        "peak_memory_mb": "100.0",
        "message": "",
        "key": "k0",
        "best_bound": "30",
        "gap": "0.133333",
        "evaluations": "500",
        "greedy_start": "False",
        "fallback": "False",
    }
    assert [row["status"] for row in rows[2:4]] == ["invalid", "skipped"]
    assert rows[6]["instance"] == rows[6]["solver"] == rows[6]["message"] == "'" + AWKWARD_NAME


@pytest.mark.parametrize("name", [chart.name for chart in figures.CHARTS])
def test_figures_name_their_solvers(folder, name):
    """Each comes in three formats, the PDF without the Type 3 fonts that publishers refuse."""
    labels = {
        text.strip()
        for text in ElementTree.parse(folder / f"figures/{name}.svg").getroot().itertext()
    }
    named = {label.split(" ")[0].removesuffix(":") for label in labels}
    assert named & {"aco", "colgen", "absent"} == {"aco", "colgen"}
    assert (folder / f"figures/{name}.png").read_bytes().startswith(b"\x89PNG")
    pdf = (folder / f"figures/{name}.pdf").read_bytes()
    assert pdf.startswith(b"%PDF")
    assert b"/Type3" not in pdf


def test_the_command_rebuilds_from_stored_runs_alone(folder, tmp_path):
    """Another process, in another place, writes the very same files."""
    copy = tmp_path / "copy"
    outputs = shutil.ignore_patterns("figures", "tables", "index.html", "leaderboard.*", "runs.csv")
    shutil.copytree(folder, copy, ignore=outputs)
    same_font = "from draybench.dispatch import plotting; plotting._FONTS = ['DejaVu Sans']"
    finished = subprocess.run(
        [*draybench_after(same_font), "report", copy], capture_output=True, encoding="utf-8"
    )
    assert finished.returncode == 0
    assert "colgen" in finished.stdout
    for path in folder.rglob("*.*"):
        assert (copy / path.relative_to(folder)).read_bytes() == path.read_bytes(), path.name


def test_several_folders_are_written_elsewhere(folder, tmp_path, monkeypatch):
    """A new solver stands beside the stored ones, whose folders stay as they were."""
    mine = save(tmp_path / "mine", results([run("mine", 32, "paper")]))
    before = sorted(mine.rglob("*")), read(folder, "leaderboard.md")
    monkeypatch.setattr(files, "charts_for", lambda board: [])
    with pytest.raises(InputError, match="needs an output folder"):
        report.command([folder, mine])
    for folders in ([folder, mine], [mine, folder], [folder]):
        with pytest.raises(InputError, match="mine: holds other results"):
            report.command(folders, mine)
    report.command([folder, mine], tmp_path / "both")
    assert "| 2 | mine | 6.7% |" in read(tmp_path / "both", "leaderboard.md")
    assert (sorted(mine.rglob("*")), read(folder, "leaderboard.md")) == before


def test_a_folder_without_results_is_bad_input(tmp_path):
    """The message says how to make some, and nothing is written."""
    finished = dispatch.run("report", tmp_path)
    assert (finished.returncode, finished.stdout) == (2, "")
    assert "holds no results" in finished.stderr
    assert not list(tmp_path.iterdir())


def test_the_terminal_shows_the_ranking_in_80_columns(folder, capsys, monkeypatch):
    """No figure is cut short, the alert comes first, and no name controls the terminal."""
    monkeypatch.setattr(console.out, "width", 80)
    show_leaderboard(rank(Store(folder).results()), folder)
    text = capsys.readouterr().out
    rows = [line.split() for line in text.splitlines() if re.match(r"\d  ", line)]
    assert rows[1] == ["2", "aco", "10.6%", "6/6", "10.6%", "0.00%", "9.00", "0", "0"]
    assert [row[1][:6] for row in rows] == ["colgen", "aco", "=<img"]
    assert text.index("INVALID") < text.index("Solver")
    assert "\x1b[2J" not in text
    assert max(map(len, text.splitlines())) <= 80


UNUSUAL = {
    "only failures": results(
        [run(s, status="crashed", runtime_s=0, peak_memory_mb=None) for s in "ab"]
    ),
    "nothing finished": results([], missing=[("yard", s, 1) for s in "ab"]),
    "nothing to deliver": results(
        [run(s, 0, co2_kg=0, time_to_best_s=0) for s in "ab"], [instance(bound=0, containers=0)]
    ),
    "only infeasible": results(
        [run(s, status="infeasible") for s in "ab"], [instance(certified_infeasible=True)]
    ),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.usefixtures("svg_only")
@pytest.mark.parametrize(("case", "gap"), list(zip(UNUSUAL, [100, 100, 0, 0], strict=True)))
def test_unusual_suites_have_a_report(tmp_path, case, gap):
    """Empty means, zero times and a bound of 0 cause neither an error nor a warning."""
    build_report(save(tmp_path, UNUSUAL[case]))
    assert f"| 1 | a | {gap}.0% |" in read(tmp_path, "leaderboard.md")
    assert not re.search(r"\b(nan|inf|None)\b", read(tmp_path, "index.html"))


def test_no_stale_figure_outlives_its_suite(folder, tmp_path):
    """When every solver is skipped there is nothing to draw, and the old files go."""
    for part in ("figures", "tables"):
        shutil.copytree(folder / part, tmp_path / part)
    assert not build_report(save(tmp_path, results([run("a", status="skipped")]))).ranking
    assert "Skipped and not ranked: a" in read(tmp_path, "index.html")
    assert not [*(tmp_path / "figures").iterdir(), *(tmp_path / "tables").iterdir()]

"""Packed folders, and damaged ones."""

import json
import shutil
from pathlib import Path

import pytest

from draybench.bench import load_runs
from draybench.bench.harness.storage.store import Store
from draybench.bench.report import files, publish
from draybench.model import InputError
from support import reports
from support.suites import add_plug_ins, new_store, program, run, write_suite

RELEASED = Path(__file__).parents[3] / "data" / "released" / "0.1" / "results"


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    monkeypatch.setattr(files, "charts_for", lambda board: [])


def test_a_published_folder_reads_the_same(tmp_path):
    """It replaces an earlier copy, and keeps each record as the release wrote it."""
    target = tmp_path / "published"
    publish(reports.save(tmp_path / "earlier", reports.results([reports.run("a", 31)])), target)
    publish(RELEASED, target)
    assert Store(target).results() == Store(RELEASED).results()
    assert (
        load_runs(target).drop(columns="folder").equals(load_runs(RELEASED).drop(columns="folder"))
    )
    loose = {path.read_text() for path in RELEASED.glob("records/*.json")}
    assert set((target / "records.jsonl").read_text().splitlines(keepends=True)) == loose
    assert [path.name for path in target.glob("*/*.json")] == [
        path.name for path in RELEASED.glob("provenance/*")
    ]


def test_a_packed_folder_resumes(tmp_path):
    """Only a damaged line and a crash are run again, not the bound, and the new records count."""
    solvers = program("five", label="five"), program("fail", label="fails")
    path, store = write_suite(add_plug_ins(tmp_path), *solvers), new_store(tmp_path / "out")
    run(write_suite(tmp_path, *solvers, seeds=[1, 2]), store)
    publish(store.folder, tmp_path / "published")
    packed = tmp_path / "published" / "records.jsonl"
    first, *rest = packed.read_text().splitlines()
    packed.write_text("\n".join([first[:50], "[]", "7", '{"key": []}', *rest]))

    again = run(path, Store(packed.parent))
    assert sorted((r.solver, r.seed) for r in again) == [("fails", 1), ("fails", 2), ("five", 1)]
    assert len(list(packed.parent.glob("records/*"))) == 3
    stored = {r.key: r.runtime_s for r in Store(packed.parent).results().runs}
    assert len(stored) == 4 and all(stored[r.key] == r.runtime_s for r in again)


def test_publishing_spares_a_working_folder(tmp_path):
    """Its suite would be lost, and its own records would hide the packed ones."""
    mine = reports.save(tmp_path, reports.results([reports.run("a", 31)]))
    with pytest.raises(InputError, match="holds unpacked runs"):
        publish(RELEASED, mine)
    assert [made.solver for made in Store(mine).results().runs] == ["a"]


@pytest.mark.parametrize("damage", ["", "[" * 10**5, "{}", None], ids=lambda text: str(text)[:4])
def test_lost_provenance_costs_only_a_warning(tmp_path, caplog, damage):
    """Running the suite again would not bring it back."""
    [path] = shutil.copytree(RELEASED, tmp_path / "copy").glob("provenance/*")
    path.unlink() if damage is None else path.write_text(damage)
    results = Store(tmp_path / "copy").results()
    assert (len(results.runs), results.provenance) == (10, ())
    assert f"{path} is missing or damaged" in caplog.text


@pytest.mark.parametrize("part", ["instances", "solvers", None])
def test_a_damaged_suite_is_bad_input(tmp_path, part):
    """Whether it is cut short, or plans runs of an instance or solver that it does not have."""
    content = json.loads((RELEASED / "suite.json").read_text())
    text = json.dumps(content | {part: content[part][1:]}) if part else json.dumps(content)[:99]
    (tmp_path / "suite.json").write_text(text)
    with pytest.raises(InputError, match=r"suite\.json: is damaged"):
        Store(tmp_path).results()

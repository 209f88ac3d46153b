"""A plug-in's plan reaches every output, whatever kind of numbers it comes in."""

import json
import re
import shutil
from pathlib import Path

import pytest

from draybench.dispatch.outputs import SUFFIXES
from draybench.instances import save
from support.dispatch import morning_rush, run

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    "solver", ["from_the_docs:OneTruckEach", "first_fit:FirstFit", "support.dispatch:InNumPy"]
)
def test_a_plug_ins_plan_is_written_in_every_form_and_read_back(solver, tmp_path, monkeypatch):
    page = (ROOT / "docs" / "adding-a-solver.md").read_text("utf-8")
    code = re.findall(r"^```python\n(.*?)^(?:result = |```)", page, re.M | re.S)[0]
    (tmp_path / "from_the_docs.py").write_text(code, "utf-8")
    shutil.copy(ROOT / "examples" / "first_fit.py", tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    save(morning_rush(), "rush.json")

    outputs = [f"--output=plan{suffix}" for suffix in SUFFIXES]
    done = run("solve", "rush.json", "--solver", solver, "--json", "--tables", *outputs)
    assert done.returncode == 0, done.stderr
    assert all(Path(f"plan{suffix}").stat().st_size for suffix in SUFFIXES)
    for plan in "plan.json", "plan.csv", "plan.xlsx":
        verdict = json.loads(run("check", "rush.json", plan, "--json").stdout)
        assert (verdict["valid"], verdict["trucks"]) == (True, json.loads(done.stdout)["trucks"])

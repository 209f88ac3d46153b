import json

import pytest

from draybench.instances import InputError, save
from support.dispatch import calm_dawn, run


def test_the_front_as_json_a_table_and_a_plot(tmp_path):
    """Three trips drive 22.5 km each way, and idle 163, 143 or 123 minutes."""
    save(calm_dawn(), tmp_path / "dawn.json")
    outputs = ["-o", tmp_path / "front.csv", "-o", tmp_path / "front.svg"]
    done = run("pareto", tmp_path / "dawn.json", "--json", *outputs)
    assert done.returncode == 0
    assert json.loads(done.stdout)["points"] == [
        {"trucks": trucks, "co2_kg": pytest.approx((16.2 + idle / 20) * 2.69), "proven": True}
        for trucks, idle in [(1, 163), (2, 143), (3, 123)]
    ]
    assert "2,62.81,2.69,yes" in (tmp_path / "front.csv").read_text("utf-8-sig")
    assert "dawn: the least CO₂" in (tmp_path / "front.svg").read_text("utf-8")
    assert "2.69" in run("pareto", tmp_path / "dawn.json").stdout


def test_with_no_plan_there_are_no_points():
    """The reason goes to standard error."""
    done = run("pareto", "paper-as-printed", "--json")
    assert (done.returncode, json.loads(done.stdout)["points"]) == (1, [])
    assert "78 containers for 70 places" in done.stderr


@pytest.mark.parametrize("option", [("--time-limit", "0"), ("--output", "front.doc")])
def test_bad_options_are_refused(option):
    """They exit with 2, before any solving."""
    assert run("pareto", "paper", *option).returncode == 2


def test_one_failed_output_costs_no_other(tmp_path, monkeypatch):
    """The front is still shown, and the older file is named."""

    def write(path, content):
        if path.suffix == ".csv":
            raise InputError(f"{path}: cannot be written: no space left on device")
        path.write_text(content)

    monkeypatch.setattr("draybench.dispatch.front.write_atomically", write)
    (tmp_path / "front.csv").write_text("older")
    done = run(
        "pareto", "tiny-2-1", "--json", "-o", tmp_path / "front.csv", "-o", tmp_path / "front.json"
    )
    assert done.returncode == 2
    assert json.loads(done.stdout) == json.loads((tmp_path / "front.json").read_text())
    assert "front.csv is still that of an earlier run" in done.stderr


def test_with_no_plan_an_older_file_is_named(tmp_path):
    (tmp_path / "front.csv").write_text("older")
    done = run("pareto", "paper-as-printed", "-o", tmp_path / "front.csv")
    assert "front.csv is still that of an earlier run" in done.stderr

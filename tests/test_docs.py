"""Every ``sh`` and ``python`` block of the manual runs. ``shell`` blocks install or take long."""

import re
import shlex
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from draybench.instances.best_known_table import read_table
from support.dispatch import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def run_line(line):
    program, *arguments = shlex.split(line, comments=True)
    if program == "draybench":
        return run(*arguments)
    command = [sys.executable if program == "python" else program, *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.mark.usefixtures("svg_only")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page)], ids=lambda page: page.name
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    """In order, in one folder. A command that is meant to fail says "# exits with N"."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": __name__}
    for language, code in examples(page):
        if language == "python":
            exec(compile(code, page.name, "exec", dont_inherit=True), namespace)
            continue
        for line in filter(None, code.replace("\\\n", " ").splitlines()):
            expected = re.search(r"# exits with (\d)", line)
            done = run_line(line)
            assert done.returncode == int(expected[1] if expected else 0), (line, done.stderr)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    """Each names a file that exists, and any heading in it."""
    for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / (target or page.name)
        assert path.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", path.read_text("utf-8").lower(), re.M)
            assert heading in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


def test_the_library_page_lists_what_is_open_and_the_rest_apart():
    section = (ROOT / "docs" / "library.md").read_text("utf-8").partition("### Left to win")[2]
    table, _, rest = section.partition("\n## ")[0].partition("not proven best")
    unproven = [row for row in read_table() if row.open_objective]
    for text, is_open in (table, True), (rest, False):
        expected = {row.instance for row in unproven if row.is_open == is_open}
        assert set(re.findall(r"`(.+?)`", text)) == expected


@pytest.mark.parametrize("package", ["model", "instances", "solvers", "dispatch", "bench"])
def test_the_api_reference_has_every_public_name(package):
    """A name that is promised must be one that a user can find."""
    mentioned = set(re.findall(r"`(\w+)", (ROOT / "docs" / "api.md").read_text("utf-8")))
    assert set(import_module(f"draybench.{package}").__all__) <= mentioned

import subprocess

from draybench.bench.harness.storage.provenance import last_commit


def test_suites_that_are_published_one_by_one_name_one_commit(tmp_path):
    """Only a change in the code makes a checkout dirty, or gives it another commit."""

    def git(*arguments):
        author = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
        command = ["git", *author, "-c", "commit.gpgsign=false", *arguments]
        return subprocess.check_output(command, cwd=tmp_path, text=True).strip()

    def commit():
        git("add", ".")
        git("commit", "--message=Change")
        return git("rev-parse", "HEAD")

    assert last_commit(tmp_path) is None
    git("init")
    solver = tmp_path / "solver.py"
    runs = tmp_path / "results" / "runs.csv"
    runs.parent.mkdir()
    solver.write_text("1")
    runs.write_text("1")
    first = commit()

    runs.write_text("2")
    assert last_commit(tmp_path) == first
    commit()
    assert last_commit(tmp_path) == first

    solver.write_text("2")
    assert last_commit(tmp_path) == f"{first}-dirty"
    second = commit()
    assert last_commit(tmp_path) == second

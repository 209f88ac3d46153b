"""Output paths are checked before any work, and a failed write loses nothing."""

import os
from pathlib import Path

import pytest

from draybench.instances import InputError, limits
from draybench.instances.disk import check_output, read_bytes, write_atomically


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("plan.pdf", "must end in one of .json, .csv"),
        ("missing/plan.csv", "its folder does not exist"),
        ("folder.csv", "it is a folder"),
        ("yard.csv", "it is the input"),
        ("folder.csv/../yard.csv", "it is the input"),
        ("link.csv", "it is the input"),
    ],
)
def test_bad_output_paths(tmp_path, name, cause):
    """The input is recognised under any name."""
    (source := tmp_path / "yard.csv").write_text("orders")
    (tmp_path / "link.csv").hardlink_to(source)
    (tmp_path / "folder.csv").mkdir()
    with pytest.raises(InputError, match=cause):
        check_output(tmp_path / name, (".json", ".csv"), [source])


def test_checking_a_good_path_changes_nothing(tmp_path):
    """An existing output is left as it is, and no file appears."""
    (old := tmp_path / "old.CSV").write_text("plan")
    for path in (old, tmp_path / "new.csv"):
        check_output(path, (".csv",), ["paper"])
    assert [path.read_text() for path in tmp_path.iterdir()] == ["plan"]


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    """A full disk gives a message, and leaves no draft behind."""

    def fail(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "plan.json").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match="cannot be written: no space left"):
        write_atomically(path, "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def refuse(monkeypatch, method, when):
    """Make a method of Path fail as on Windows, and return the paths that it refused."""
    real, refused = getattr(Path, method), []

    def guarded(path, *arguments):
        if not when(path):
            return real(path, *arguments)
        refused.append(path)
        target = str(arguments[0]) if method == "replace" else None
        raise PermissionError(13, "Permission denied", str(path), None, target)

    monkeypatch.setattr(Path, method, guarded)
    return refused


def test_a_folder_that_cannot_be_written_is_tried_once(tmp_path, monkeypatch):
    """Excel is not blamed for it, though the file exists."""
    (path := tmp_path / "plan.xlsx").write_text("old")
    refused = refuse(monkeypatch, "open", lambda opened: opened.suffix == ".tmp")
    with pytest.raises(InputError, match=r"cannot be written: permission denied$"):
        check_output(path, (".xlsx",))
    assert len(refused) == 1


@pytest.mark.parametrize(
    ("method", "use"),
    [
        ("open", lambda path: check_output(path, (".xlsx",))),
        ("open", read_bytes),
        ("replace", lambda path: write_atomically(path, "new")),
    ],
)
def test_a_workbook_that_is_open_in_excel(tmp_path, monkeypatch, method, use):
    """The message says to close it, and the file stays as it was."""
    (path := tmp_path / "plan.xlsx").write_text("old")
    refuse(monkeypatch, method, lambda _: True)
    with pytest.raises(InputError, match="if it is open in Excel or another program, close it"):
        use(path)
    monkeypatch.undo()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_pipe_is_read_whole_up_to_the_limit(monkeypatch):
    """It states no size, so only reading shows whether it is too large."""

    def through_a_pipe(content):
        reading, writing = os.pipe()
        os.write(writing, content)
        os.close(writing)
        try:
            return read_bytes(Path(f"/dev/fd/{reading}"))
        finally:
            os.close(reading)

    monkeypatch.setattr(limits, "FILE_BYTES", 5)
    assert through_a_pipe(b"12345") == b"12345"
    with pytest.raises(InputError, match="is larger than the limit"):
        through_a_pipe(b"123456")

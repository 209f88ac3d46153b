"""``draybench convert``."""

import pytest

from draybench.cli.commands.convert import command as convert
from draybench.instances import InputError, load
from support import draybench
from support.tables import YARD, write


def test_a_chain_through_every_form(tmp_path):
    """The template, converted on to CSV and JSON, is still the paper's instance."""
    source = "paper"
    for name in ("yard.xlsx", "yard.CSV", "yard.json"):
        convert(source, tmp_path / name)
        source = str(tmp_path / name)
    assert load(source) == load("paper")


def test_the_slots_file_begins_with_its_version_and_sizes(tmp_path):
    convert("paper", tmp_path / "paper.slots")
    assert (tmp_path / "paper.slots").read_text().split()[:2] == ["1", "7"]


def test_notes_go_to_standard_error(tmp_path):
    """The user hears what was assumed, and standard output stays empty."""
    result = draybench("convert", write(tmp_path, YARD, "my yard"), tmp_path / "yard.json")
    assert (result.returncode, result.stdout) == (0, "")
    assert "assumed loading_min = 3" in result.stderr


def test_the_input_is_never_overwritten(tmp_path):
    """Converting would drop a table's remarks and extra columns."""
    path = write(tmp_path, YARD)
    with pytest.raises(InputError, match="it is the input"):
        convert(str(path), path)
    assert path.read_text() == YARD


def test_a_bad_table_writes_nothing(tmp_path):
    """The error names the cell."""
    with pytest.raises(InputError, match="row 2, column C"):
        convert(str(write(tmp_path, YARD.replace("A,3", "A,x"))), tmp_path / "yard.json")
    assert not (tmp_path / "yard.json").exists()

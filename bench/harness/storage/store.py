"""A results folder. Every file is replaced whole, and a run's record is written last."""

import gzip
import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from filelock import FileLock, Timeout
from pydantic import ValidationError

from ....instances.disk import read_bytes, write_atomically
from ....instances.documents import body
from ....model import InputError
from .migration import with_greedy_starts
from .records import Manifest, Planned, Provenance, Record, Run

LOCK = ".lock"
_VERSION = 1

R = TypeVar("R", bound=Record)


@dataclass(frozen=True, repr=False)
class Results:
    """Everything stored for a suite.

    Attributes
    ----------
    runs
        In the suite's order, under its present labels and instance names.
    missing
        The runs that the suite calls for and that have not finished.
    provenance
        What made ``runs``, oldest first.
    left_out
        When folders are merged: the instances that some solver was not given.
    """

    suite: Manifest
    runs: tuple[Run, ...]
    missing: tuple[Planned, ...]
    provenance: tuple[Provenance, ...]
    left_out: tuple[str, ...] = ()


class Store:
    """Reads and writes the records in ``folder``."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._lock = FileLock(folder / LOCK)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Have the folder alone, waiting for any other harness. The lock ends with its holder."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            try:
                self._lock.acquire(blocking=False)
            except Timeout:
                waiting = "Waiting for another draybench to finish with %s."
                logging.getLogger(__package__).warning(waiting, self.folder)
                self._lock.acquire()
        except OSError as error:
            raise InputError(f"{self.folder}: cannot hold results: {error.strerror}") from None
        try:
            self._check_ownership()
            for part in ("records", "plans", "logs"):  # What a killed harness was writing.
                for draft in self.folder.glob(f"{part}/.*.tmp"):
                    draft.unlink()
            yield
        finally:
            self._lock.release()

    def results(self, suite: Manifest | None = None) -> Results:
        """Return the finished runs of ``suite``, or of the current one. No plan or log is read."""
        if suite is None and not (self.folder / "suite.json").is_file():
            raise InputError(f"{self.folder}: holds no results; make some with draybench bench")
        suite = suite or _read(Manifest, self.folder / "suite.json")
        runs, missing = [], []
        for planned in suite.planned:
            if run := self.run(planned.key):
                labels = {"instance": planned.instance, "solver": planned.solver}
                runs.append(run.model_copy(update=labels | {"seed": planned.seed}))
            else:
                missing.append(planned)
        used = {run.session for run in runs}
        paths = (path for path in self.folder.glob("provenance/*.json") if path.stem in used)
        provenance = sorted((_read(Provenance, path) for path in paths), key=lambda p: p.started_at)
        return Results(suite, with_greedy_starts(suite, runs), tuple(missing), tuple(provenance))

    def run(self, key: str) -> Run | None:
        """Return the stored run, or None if it is absent or damaged and so must be made again."""
        with suppress(InputError):
            return _read(Run, self.folder / "records" / f"{key}.json")
        return None

    def save_suite(self, suite: Manifest) -> None:
        """Make ``suite`` the folder's current one."""
        self.write("suite.json", _text(suite))

    def save_provenance(self, provenance: Provenance) -> None:
        """Record what is about to make runs."""
        self.write(f"provenance/{provenance.id}.json", _text(provenance))

    def save_run(self, run: Run, plan: str = "", log: str = "") -> None:
        """Store a run with the text of its plan file and of its log."""
        for name, text in ((f"plans/{run.key}.json.gz", plan), (f"logs/{run.key}.log.gz", log)):
            if text:
                self.write(name, gzip.compress(text.encode(errors="replace"), compresslevel=3))
            else:
                (self.folder / name).unlink(missing_ok=True)
        self.write(f"records/{run.key}.json", _text(run))

    def write(self, name: str, content: bytes | str) -> None:
        """Write a file of the folder atomically, or raise an `InputError`."""
        path = self.folder / name
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{path.parent}: cannot be made: {error.strerror}") from None
        write_atomically(path, content)

    def _check_ownership(self) -> None:
        """Refuse to write over a newer release's results, or another program's file."""
        if (path := self.folder / "suite.json").exists():
            with suppress(json.JSONDecodeError, UnicodeDecodeError):
                body(json.loads(read_bytes(path)), Manifest.FORMAT, str(path))


def _text(record: Record) -> str:
    content = {"format": record.FORMAT, "version": _VERSION} | record.model_dump(mode="json")
    return json.dumps(content, separators=(",", ":")) + "\n"


def _read(kind: type[R], path: Path) -> R:
    try:
        return kind.model_validate(body(json.loads(read_bytes(path)), kind.FORMAT, str(path)))
    except (ValidationError, json.JSONDecodeError, UnicodeDecodeError):
        raise InputError(f"{path}: is damaged; run draybench bench again to rewrite it") from None

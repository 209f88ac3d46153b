"""A results folder. Every file is replaced whole, and a run's record is written last.

The harness writes a file for each run. A published folder has them packed as the lines of one file.
What the records of earlier releases leave out is worked out from what they hold, as they are read.
"""

import gzip
import json
import logging
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from filelock import FileLock, Timeout
from pydantic import ValidationError

from ....instances.disk import read_bytes, write_atomically
from ....instances.documents import body
from ....model import InputError
from .records import Manifest, Planned, Provenance, Record, Run

LOCK = ".lock"
_PACKED = "records.jsonl"
_VERSION = 1
_log = logging.getLogger(__package__)

_R = TypeVar("_R", bound=Record)

# What earlier releases wrote. These stay as they are, whatever today's solvers say.
_GREEDY_START = "The search did not improve on its greedy start."
_NO_ANT = "No ant finished a plan."
_STARTED_FROM_GREEDY = "aco-plus", "lns", "mip", "cpsat", "flow", "colgen"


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
    """

    suite: Manifest
    runs: tuple[Run, ...]
    missing: tuple[Planned, ...]
    provenance: tuple[Provenance, ...]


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
                _log.warning("Waiting for another draybench to finish with %s.", self.folder)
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

    def holds_results(self) -> bool:
        """Return whether a suite has been run in this folder, or published to it."""
        return (self.folder / "suite.json").is_file()

    def require_own(self, name: str, pairs: Collection[tuple[str, str]] = ()) -> None:
        """Refuse a folder whose suite has another name, unless that only was renamed or has grown.

        ``pairs`` are the new suite's, each of an instance's fingerprint and a solver's label.
        """
        try:
            held = self._suite()
        except InputError:  # There is none, or it is damaged and so to be rewritten.
            return
        contents = {instance.name: instance.fingerprint for instance in held.instances}
        lost = {(contents[run.instance], run.solver) for run in held.planned} - set(pairs)
        if held.name != name and lost:
            cause = f"holds the results of another suite, {held.name}; choose another --output"
            raise InputError(f"{self.folder}: {cause}")

    def results(self, suite: Manifest | None = None) -> Results:
        """Return the finished runs of ``suite``, or of the current one. No plan or log is read."""
        suite = suite or self._suite()
        runs = []
        missing = []
        for planned in suite.planned:
            if run := self.run(planned.key):
                labels = {"instance": planned.instance, "solver": planned.solver}
                runs.append(run.model_copy(update=labels | {"seed": planned.seed}))
            else:
                missing.append(planned)
        provenance = sorted(self._provenance(runs), key=lambda made: (made.started_at, made.id))
        return Results(suite, with_greedy_starts(suite, runs), tuple(missing), tuple(provenance))

    def run(self, key: str) -> Run | None:
        """Return the stored run, or None if it is absent or damaged and so must be made again."""
        with suppress(InputError, ValidationError):
            return _with_fallback(_record(Run, self._run_content(key), key))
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

    def pack_into(self, target: "Store", more_keys: Iterable[str] = ()) -> None:
        """Make ``target`` hold this suite's runs and those under ``more_keys``, in one file."""
        if any(target.folder.glob("records/*.json")):
            raise InputError(f"{target.folder}: holds unpacked runs; publish to another folder")
        target._check_ownership()
        results = self.results()
        keys = dict.fromkeys([*(run.key for run in results.runs), *filter(self.run, more_keys)])
        for provenance in results.provenance:
            target.save_provenance(provenance)
        target.write(_PACKED, "".join(_line(self._run_content(key)) for key in keys))
        target.write("suite.json", read_bytes(self.folder / "suite.json"))
        for path in target.folder.glob("provenance/*.json"):
            if all(path.stem != provenance.id for provenance in results.provenance):
                path.unlink()

    def write(self, name: str, content: bytes | str) -> None:
        """Write a file of the folder atomically, or raise an `InputError`."""
        path = self.folder / name
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{path.parent}: cannot be made: {error.strerror}") from None
        write_atomically(path, content)

    def _suite(self) -> Manifest:
        if not self.holds_results():
            raise InputError(f"{self.folder}: holds no results; make some with draybench bench")
        path = self.folder / "suite.json"
        try:
            return _record(Manifest, _json(path), path)
        except (ValidationError, _NotJsonError):
            cause = "is damaged; run draybench bench again to rewrite it"
            raise InputError(f"{path}: {cause}") from None

    def _provenance(self, runs: Iterable[Run]) -> Iterator[Provenance]:
        """No run can write it again, so its loss must not cost the report."""
        for session in {run.session for run in runs} - {""}:
            path = self.folder / "provenance" / f"{session}.json"
            try:
                yield _record(Provenance, _json(path), path)
            except (InputError, ValidationError):
                _log.warning("%s is missing or damaged, so its runs' machine is unknown.", path)

    def _run_content(self, key: str) -> Any:
        """A run's own file comes first: if the run is packed too, the file is the newer."""
        with suppress(InputError):
            return _json(self.folder / "records" / f"{key}.json")
        return self._packed.get(key)

    @cached_property
    def _packed(self) -> dict[str, Any]:
        path = self.folder / _PACKED
        contents = {}
        for line in read_bytes(path).splitlines() if path.exists() else ():
            with suppress(ValueError, RecursionError, TypeError, KeyError):
                content = json.loads(line)
                contents[content["key"]] = content
        return contents

    def _check_ownership(self) -> None:
        """Refuse to write over a newer release's results, or another program's file."""
        if (path := self.folder / "suite.json").exists():
            with suppress(_NotJsonError):
                body(_json(path), Manifest.FORMAT, str(path))


def with_greedy_starts(suite: Manifest, runs: Sequence[Run]) -> tuple[Run, ...]:
    """Fill in ``greedy_start`` where it is not stored.

    The general solvers said so in their message. A run of another solver that starts from `greedy`
    has not improved on it if its only plan has the figures of the suite's own `greedy` run.
    """
    names = {solver.label: solver.name for solver in suite.solvers}
    greedy = {r.instance: (r.trucks, r.co2_kg) for r in runs if names.get(r.solver) == "greedy"}

    def filled(run: Run) -> Run:
        plans = {(point.trucks, point.co2_kg) for point in run.trace if point.trucks is not None}
        same = names.get(run.solver) in _STARTED_FROM_GREEDY and plans == {greedy.get(run.instance)}
        return run.model_copy(update={"greedy_start": same or _GREEDY_START in run.message})

    return tuple(filled(run) if run.greedy_start is None else run for run in runs)


def _with_fallback(run: Run) -> Run:
    """Fill in ``fallback`` where it is not stored. Only `aco` had one, and its message said so."""
    if "fallback" in run.model_fields_set or _NO_ANT not in run.message:
        return run
    return run.model_copy(update={"fallback": True})


class _NotJsonError(InputError):
    pass


def _text(record: Record) -> str:
    return _line({"format": record.FORMAT, "version": _VERSION} | record.model_dump(mode="json"))


def _line(content: object) -> str:
    return json.dumps(content, separators=(",", ":")) + "\n"


def _json(path: Path) -> Any:
    content = read_bytes(path)
    try:
        return json.loads(content)
    except (ValueError, RecursionError):
        raise _NotJsonError(f"{path}: is not JSON") from None


def _record(kind: type[_R], content: Any, source: object) -> _R:
    return kind.model_validate(body(content, kind.FORMAT, str(source)))

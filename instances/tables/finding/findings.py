"""All that is wrong with a file, or worth a remark."""

from collections.abc import Iterable
from itertools import islice

from ....model import InputError
from ...encoding import OnNote
from ...faults import capped

_MOST_LISTED = 12


class Findings:
    """Collects errors, so that they are reported at once, and notes for when there are none."""

    def __init__(self, source: str) -> None:
        self.source = source
        self._notes: dict[str, None] = {}
        self._faults: set[tuple[tuple[int, ...], str]] = set()

    def note(self, remark: str, place: str | None = None) -> None:
        """Record something that was assumed or passed over."""
        self._notes[f"{place or self.source}: {remark}"] = None

    def drop_notes(self, place: str) -> None:
        """Forget the notes on one place."""
        self._notes = {note: None for note in self._notes if not note.startswith(f"{place}: ")}

    def fault(self, cause: str, place: str | None = None, position: tuple[int, ...] = ()) -> None:
        """Record an error, and where it comes in reading order."""
        self._faults.add((position, f"{place or self.source}: {cause}"))

    @property
    def has_faults(self) -> bool:
        """Whether there is an error so far."""
        return bool(self._faults)

    def raise_faults(self) -> None:
        """Raise the errors so far, if any."""
        if self._faults:
            raise InputError(*capped(self.source, [text for _, text in sorted(self._faults)]))

    def report(self, on_note: OnNote) -> None:
        """Pass on the notes."""
        for note in self._notes:
            on_note(note)


def listed(noun: str, items: Iterable[object], most: int = _MOST_LISTED) -> str:
    """Spell ``row 3`` or ``rows 3, 4, 9``, with a count in place of more than anyone would read."""
    rest = iter(items)
    first, more = list(map(str, islice(rest, most))), sum(1 for _ in rest)
    return f"{noun}{'s' * (len(first) > 1)} {', '.join(first)}" + f" and {more:,} more" * (more > 0)

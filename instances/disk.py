"""Reading and writing bytes, so that a failure is explained and never leaves half a file."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..model import InputError
from . import limits


def read_bytes(path: Path) -> bytes:
    """Return a user's file, or raise an `InputError` that says why not."""
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            # A read reserves all that it asks for, so only a pipe or a growing file gets the limit.
            content = b"" if size > limits.FILE_BYTES else file.read(size + 1)
            if len(content) > size:
                content += file.read(limits.FILE_BYTES - size)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {_reason(error, path)}") from None
    if max(size, len(content)) > limits.FILE_BYTES:
        raise InputError(f"{path}: is larger than the limit of {limits.FILE_BYTES // 2**20} MB")
    return content


def check_output(path: Path, suffixes: Sequence[str], inputs: Iterable[str | Path] = ()) -> None:
    """Raise an `InputError` now, before any work, if ``path`` cannot or must not be written.

    Parameters
    ----------
    path
        The output file, which may exist.
    suffixes
        Those allowed, in lower case, such as ``".json"``.
    inputs
        Files that must not be overwritten, under any name.
    """
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}")
    try:
        cause = _obstacle(Path(os.path.realpath(path)), inputs)
    except (OSError, ValueError) as error:
        cause = _reason(error, path)
    if cause:
        raise InputError(f"{path}: cannot be written: {cause}")


def _obstacle(target: Path, inputs: Iterable[str | Path]) -> str | None:
    if not target.parent.is_dir():
        return "its folder does not exist"
    if target.is_dir():
        return "it is a folder"
    if target.exists():
        if any(Path(source).exists() and target.samefile(source) for source in inputs):
            return "it is the input, which is never overwritten; choose another name"
        if not target.is_file():
            return "it is not an ordinary file"
        # Opening finds what os.access misses, such as a workbook that is open in Excel.
        target.open("r+b").close()
    # On Windows, the tempfile module retries almost for ever in a folder that cannot be written.
    draft = _draft_beside(target)
    draft.open("xb").close()
    draft.unlink()
    return None


def write_atomically(path: Path, content: bytes | str) -> None:
    """Replace ``path`` with ``content`` whole, or leave it as it was and raise an `InputError`."""
    target = Path(os.path.realpath(path))
    draft = _draft_beside(target)
    try:
        with draft.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {_reason(error, path)}") from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def _draft_beside(target: Path) -> Path:
    return target.with_name(f".{os.urandom(8).hex()}.tmp")


def _reason(error: Exception, path: Path) -> str:
    reason = (getattr(error, "strerror", None) or str(error)).lower()
    if isinstance(error, PermissionError) and _may_be_held_open(error, path):
        return f"{reason}; if it is open in Excel or another program, close it and try again"
    return reason


def _may_be_held_open(error: PermissionError, path: Path) -> bool:
    """Windows refuses a file that another program holds as it would one that is forbidden."""
    names = filter(None, (error.filename, error.filename2))
    about_the_file = os.path.realpath(path) in map(os.path.realpath, names)
    return about_the_file and os.path.isfile(path)  # noqa: PTH113 (Path.is_file can raise)

"""The suites that ship in the package."""

import tomllib
from pathlib import Path

_SUITES = Path(__file__).parents[2] / "suites"


def suite_names() -> list[str]:
    """Return the built-in suites."""
    return sorted(path.stem for path in _SUITES.glob("*.toml"))


def suite_path(name: str) -> Path:
    """Return the file of a built-in suite."""
    return _SUITES / f"{name}.toml"


def suite_entries(name: str) -> list[str]:
    """Return the names and patterns that a built-in suite lists as its instances."""
    return tomllib.loads(suite_path(name).read_text(encoding="utf-8"))["instances"]

"""Run suites, load their runs, and write reports and plans: all that the commands do.

Each name is imported when it is first used, so importing this package loads no library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .dispatch import write_plan, write_simulation
    from .dispatch.front import write_front
    from .experiment import run_suite
    from .model_files import write_model
    from .report import build_report, load_runs, load_traces, publish
    from .tuning import tune

_MODULES = {
    "build_report": ".report",
    "load_runs": ".report",
    "load_traces": ".report",
    "publish": ".report",
    "run_suite": ".experiment",
    "tune": ".tuning",
    "write_front": ".dispatch.front",
    "write_model": ".model_files",
    "write_plan": ".dispatch",
    "write_simulation": ".dispatch",
}

__all__ = [
    "build_report",
    "load_runs",
    "load_traces",
    "publish",
    "run_suite",
    "tune",
    "write_front",
    "write_model",
    "write_plan",
    "write_simulation",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__

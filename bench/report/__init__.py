"""Audits stored runs, ranks the solvers, and writes the leaderboard in every form."""

from .analysis.leaderboard import Leaderboard, rank
from .files import build_report, publish
from .frames import load_runs, load_traces
from .iohanalyzer import export_traces

__all__ = [
    "Leaderboard",
    "build_report",
    "export_traces",
    "load_runs",
    "load_traces",
    "publish",
    "rank",
]

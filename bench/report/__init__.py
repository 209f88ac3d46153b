"""Audits stored runs, ranks the solvers, and writes the leaderboard in every form."""

from .analysis.leaderboard import Leaderboard, rank
from .files import build_report, publish
from .frames import load_runs, load_traces

__all__ = ["Leaderboard", "build_report", "load_runs", "load_traces", "publish", "rank"]

"""Audits stored runs, ranks the solvers, and writes the leaderboard in every form."""

from .files import build_report
from .leaderboard import Leaderboard, rank

__all__ = ["Leaderboard", "build_report", "rank"]

"""Audits stored runs, ranks the solvers, and writes the leaderboard in every form."""

from .analysis.leaderboard import Leaderboard, rank
from .files import build_report

__all__ = ["Leaderboard", "build_report", "rank"]

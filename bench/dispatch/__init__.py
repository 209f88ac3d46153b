"""A plan as a dispatcher needs it: compared, advised on, and written as a workbook or a page."""

from .outputs import SUFFIXES, render, write_plan, write_simulation
from .plan_report import PlanReport
from .planning import solve_and_report

__all__ = ["SUFFIXES", "PlanReport", "render", "solve_and_report", "write_plan", "write_simulation"]

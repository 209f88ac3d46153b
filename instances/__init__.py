"""Instances and plans: their file formats, the generators and the built-in library."""

from ..model import InputError
from .best_known_table import BestKnown, best_known
from .builtin import builtin_names
from .files import load, load_solution, save, save_solution, write_template
from .generators import generate
from .plan_format import solution_from_dict, solution_to_dict
from .problem_format import problem_from_dict, problem_to_dict

__all__ = [
    "BestKnown",
    "InputError",
    "best_known",
    "builtin_names",
    "generate",
    "load",
    "load_solution",
    "problem_from_dict",
    "problem_to_dict",
    "save",
    "save_solution",
    "solution_from_dict",
    "solution_to_dict",
    "write_template",
]

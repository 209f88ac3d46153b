"""Instances and plans: their file formats, the generators and the built-in library."""

from ..model import InputError
from .best_known_table import BestKnown, RejectedError, best_known, submit
from .files import builtin_names, load, load_solution, save, save_solution, write_template
from .generators import family_names, generate
from .instance_features import features
from .plan_format import solution_from_dict, solution_to_dict
from .problem_format import problem_from_dict, problem_to_dict
from .slots_format import write_slots

__all__ = [
    "BestKnown",
    "InputError",
    "RejectedError",
    "best_known",
    "builtin_names",
    "family_names",
    "features",
    "generate",
    "load",
    "load_solution",
    "problem_from_dict",
    "problem_to_dict",
    "save",
    "save_solution",
    "solution_from_dict",
    "solution_to_dict",
    "submit",
    "write_slots",
    "write_template",
]

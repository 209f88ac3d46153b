"""Write an instance as an integer program for another solver."""

from os import PathLike
from pathlib import Path

from ..instances.disk import check_output, write_atomically
from ..model import Problem

MODEL_SUFFIXES = ".mps", ".lp"


def write_model(problem: Problem, path: str | PathLike[str], model: str = "paper") -> None:
    """Write the program whose optimum is the fewest trucks, as MPS or LP by the suffix of ``path``.

    Parameters
    ----------
    model
        ``paper`` for the paper's formulation, or ``flow`` for trucks as a flow over time.

    Raises
    ------
    InputError
        If the model cannot express the instance, or the file cannot be written.
    """
    from ..solvers.exact.export import model_file

    path = Path(path)
    check_output(path, MODEL_SUFFIXES)
    write_atomically(path, model_file(problem, model, path.suffix.lower()))

"""Which parameters count as set, for every kind of class that a solver can be."""

from dataclasses import dataclass, field

import numpy as np
import pytest

from draybench.bench.harness.execution.worker import changed_parameters, defaults


@dataclass(frozen=True)
class Fields:
    needed: int
    sizes: tuple[int, ...] = (1, 2)
    weights: np.ndarray = field(default_factory=lambda: np.ones(2))


class Plain:
    def __init__(self, needed, sizes=(1, 2), **others):
        pass


@pytest.mark.parametrize("kind", [Fields, Plain])
def test_only_changes_count(kind):
    """A parameter with no default always counts, and a list in a suite equals a tuple."""
    same, other = {"needed": 1, "sizes": [1, 2]}, {"needed": 1, "sizes": [2, 1]}
    assert changed_parameters(kind(**same), same) == {"needed": 1}
    assert changed_parameters(kind(**other), other) == other


def test_defaults_are_plain_data():
    """So that a process without the solver's libraries can read them."""
    assert defaults(Fields(1)) == {"sizes": [1, 2], "weights": [1.0, 1.0]}

"""PyVRP as the outside reference."""

import pytest

from draybench.instances import load
from draybench.model import InputError
from draybench.solvers import NotInstalledError, make_solver, registry
from support.every_solver import installed, run


def test_search_saves_trucks():
    """More iterations get a smaller fleet out of the same booking."""
    few, many = (run(load("paper"), "pyvrp", iterations=count).trucks for count in (1, 300))
    assert 30 <= many < few


def test_too_many_clients_are_unsupported():
    """The 35,900 containers of paper-x100 are declined."""
    result = run(load("paper-x100"), "pyvrp")
    assert result.status == "unsupported"
    assert "35,900 clients" in result.message


def test_iterations_must_be_positive():
    """A bad parameter is bad input."""
    installed("pyvrp")
    with pytest.raises(InputError, match="must be from 1"):
        make_solver("pyvrp", {"iterations": 0})


def test_missing_extra_is_named(monkeypatch):
    """Without PyVRP, the error says which extra brings it."""
    monkeypatch.setattr(registry, "find_spec", lambda name: None)
    with pytest.raises(NotInstalledError, match="peers"):
        make_solver("pyvrp")

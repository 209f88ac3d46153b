"""A program written against version 0.1 still finds every name, field and argument in its place."""

import json
from inspect import Parameter, signature
from pathlib import Path
from pkgutil import resolve_name

import pytest

RELEASED = json.loads((Path(__file__).parent / "data/released/public-names.json").read_text())


def spelled(parameter):
    """Write a parameter as the file does: with a star if by keyword only, and = if optional."""
    star = "*" * (parameter.kind == Parameter.KEYWORD_ONLY)
    return star + parameter.name + "=" * (parameter.default is not Parameter.empty)


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_name_takes_what_it_took(name):
    """New parameters come last, and are optional."""
    found, then = resolve_name("draybench." + name.replace(".", ":")), RELEASED[name]
    assert set(then["members"]) <= set(dir(found))
    if then["parameters"] is not None:
        now, count = (
            list(map(spelled, signature(found).parameters.values())),
            len(then["parameters"]),
        )
        assert now[:count] == then["parameters"]
        assert all(new.endswith("=") for new in now[count:])

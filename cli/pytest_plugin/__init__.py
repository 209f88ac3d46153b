"""``pytest --benchmark``: a suite's runs as tests, and the solvers compared in the summary.

pytest loads this module in every project beside which draybench is installed, so it does nothing
until it sees the option. A conftest.py could not do its job: pytest takes the path after a
``--suite`` that it does not know yet for a test, and looks for its configuration there.
"""

from collections.abc import Generator

import pytest


@pytest.hookimpl(hookwrapper=True)  # The older form, which any project's pytest can load.
def pytest_load_initial_conftests(
    early_config: pytest.Config, parser: pytest.Parser, args: list[str]
) -> Generator[None]:
    """Take on ``--benchmark``, unless the project has an option of that name itself."""
    yield
    _, unknown = parser.parse_known_and_unknown_args(args)
    if "--benchmark" in unknown:
        early_config.pluginmanager.import_plugin(f"{__name__}.hooks")

"""The maintainers' measurements. A clock decides them, so a missed target is printed and no error.

``timings/`` times fixed work, which can be compared between commits. ``experiments/`` measures what
a solver reaches within a limit.
"""

import pytest

LINES = pytest.StashKey[list[tuple[str, str]]]()


@pytest.fixture
def record(request):
    """Return a function that notes a figure for the summary, and its target if it has one."""
    lines = request.config.stash.setdefault(LINES, [])

    def note(measure, value, *, at_least=None, at_most=None):
        verdict = ""
        text = f"{measure}: {written(value)}"
        if at_least is not None:
            verdict = "met" if value >= at_least else "missed"
            text += f" (target: at least {written(at_least)})"
        if at_most is not None:
            verdict = "met" if value <= at_most else "missed"
            text += f" (target: at most {written(at_most)})"
        lines.append((verdict, text))

    return note


def written(value):
    if isinstance(value, float):
        return f"{value:,.2f}" if value >= 10 else f"{value:.3g}"
    return str(value)


def pytest_terminal_summary(terminalreporter, config):
    lines = config.stash.get(LINES, [])
    if not lines:
        return
    terminalreporter.section("figures and targets")
    for verdict, text in lines:
        terminalreporter.line(f"{verdict:<7}{text}", red=verdict == "missed")
    verdicts = [verdict for verdict, _ in lines]
    terminalreporter.line(
        f"Targets: {verdicts.count('met')} met, {verdicts.count('missed')} missed."
    )

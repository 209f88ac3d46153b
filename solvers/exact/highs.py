"""HiGHS, quiet and within a budget."""

from typing import Any

from highspy import Highs, HighsModelStatus

from ..interface import Budget


def new_highs(threads: int = 1, **options: Any) -> Highs:
    """Return an empty, silent model that runs on ``threads`` threads."""
    # HiGHS keeps one pool of threads, and refuses to run if a model asks for another size.
    Highs.resetGlobalScheduler(True)
    highs = Highs()
    for name, value in {"output_flag": False, "threads": threads, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def run(highs: Highs, budget: Budget) -> HighsModelStatus:
    """Solve until done, out of time or asked to stop."""

    def interrupt(event: Any) -> None:
        event.data_in.user_interrupt = budget.expired()

    callbacks = highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt
    highs.setOptionValue("time_limit", highs.getRunTime() + budget.remaining_s())
    for callback in callbacks:
        callback.subscribe(interrupt)
    try:
        highs.run()
    finally:
        for callback in callbacks:
            callback.unsubscribe(interrupt)
    return highs.getModelStatus()

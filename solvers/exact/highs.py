"""HiGHS: quiet, within a budget, and with no failure unnoticed."""

from collections.abc import Callable
from typing import Any

from highspy import Highs, HighsModelStatus, HighsStatus

from ..interface import Budget


class HighsError(RuntimeError):
    """HiGHS has returned an error."""


class HighsModel:
    """Has the methods of `highspy.Highs`, but raises `HighsError` where they return an error."""

    def __init__(self, threads: int = 1, **options: Any) -> None:
        self.highs = Highs()
        for name, value in {"output_flag": False, "threads": threads, **options}.items():
            self.setOptionValue(name, value)

    def __getattr__(self, name: str) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            answer = getattr(self.highs, name)(*arguments)
            if isinstance(answer, HighsStatus) and answer == HighsStatus.kError:
                status = self.highs.modelStatusToString(self.highs.getModelStatus())
                raise HighsError(f"HiGHS failed in {name}, with the model's status {status}.")
            return answer

        return call

    def run_for(self, seconds: float) -> HighsModelStatus:
        """Solve until done, or for about this long."""
        # HiGHS keeps one pool of threads, and refuses to run a model that asks for another size.
        # Any other model may have run since this one last did.
        Highs.resetGlobalScheduler(True)
        self.setOptionValue("time_limit", self.getRunTime() + seconds)
        self.run()
        return self.getModelStatus()

    def run_within(self, budget: Budget) -> HighsModelStatus:
        """Solve until done, out of time or asked to stop."""

        def interrupt(event: Any) -> None:
            event.data_in.user_interrupt = budget.expired()

        highs = self.highs
        callbacks = highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt
        for callback in callbacks:
            callback.subscribe(interrupt)
        try:
            return self.run_for(budget.remaining_s())
        finally:
            for callback in callbacks:
                callback.unsubscribe(interrupt)

"""The base of any solver that is a function of a box."""

from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import ClassVar

from ....model import RULES, Problem
from ...core.parameters import require_range
from ...interface import Budget, BudgetSpent, Outcome
from .box import ENCODINGS, BlackBox, Encoding


@dataclass(frozen=True, kw_only=True)
class BlackBoxSolver(ABC):
    """An optimiser of a black box.

    A subclass writes `search`, and so supports every rule. To add parameters, make it a frozen
    dataclass too.

    Attributes
    ----------
    evaluations
        The most vectors to score. The budget's own limit holds too.
    encoding
        That of the `BlackBox`.
    """

    evaluations: int | None = None
    encoding: Encoding = "slots"

    supports: ClassVar = RULES
    tunable: ClassVar[dict[str, object]] = {"encoding": list(ENCODINGS)}

    def __post_init__(self) -> None:
        require_range(self, evaluations=(1, 10**15))

    @abstractmethod
    def search(self, box: BlackBox) -> object:
        """Minimise ``box``, which keeps the best plan and ends the search when the budget is spent.

        Whatever this returns is ignored, unless it is an `Outcome`, such as ``unsupported``.
        """

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        limits = [limit for limit in (self.evaluations, budget.evaluations) if limit is not None]
        budget = replace(budget, evaluations=min(limits, default=None))
        box, answer = BlackBox(problem, budget, encoding=self.encoding), None
        with suppress(BudgetSpent):
            answer = self.search(box)
        return answer if isinstance(answer, Outcome) else Outcome(evaluations=box.evaluations)

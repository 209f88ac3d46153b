"""The values that tuning may try, from a solver's ``tunable``, and Optuna's search of them."""

from collections.abc import Callable, Collection, Mapping
from itertools import product
from typing import Any

import optuna
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from optuna.trial import TrialState

from ...model import InputError
from ..harness.ranges import EXAMPLE, is_number, is_whole_range, range_fault
from .summary import Trial

_DIGITS = 3


class SearchSpace:
    """A solver's ranges, without the parameters that are ``fixed``.

    Optuna sees a choice as its position in the list, so the list may hold any values.
    """

    def __init__(self, solver: str, ranges: object, fixed: Collection[str]) -> None:
        if not isinstance(ranges, Mapping) or not ranges:
            cause = f"declares nothing to tune; give its class a tunable such as {EXAMPLE}"
            raise InputError(f"solver {solver} {cause}")
        self._ranges = {name: values for name, values in ranges.items() if name not in fixed}
        if not self._ranges:
            raise InputError(f"solver {solver}: every tunable parameter is set, so none is left")
        self.distributions = {
            name: _distribution(values, f"solver {solver}: tunable: {name}")
            for name, values in self._ranges.items()
        }

    def search(
        self,
        evaluate: Callable[[int, dict[str, Any]], Trial],
        defaults: Mapping[str, Any],
        trials: int,
        seed: int,
    ) -> list[Trial]:
        """Evaluate ``defaults``, and then what the tree-structured Parzen estimator proposes."""
        verbosity = optuna.logging.get_verbosity()
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        try:
            study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
            made = [evaluate(1, {name: defaults[name] for name in self._ranges})]
            if (point := self._point(defaults)) is not None:
                study.enqueue_trial(point)
                study.tell(study.ask(self.distributions), made[0].score)
            for _ in range(trials - 1):
                proposal = study.ask(self.distributions)
                point = self._untried(proposal.params, [trial.parameters for trial in made])
                if point is None:
                    break
                if point != proposal.params:
                    study.tell(proposal, state=TrialState.FAIL)  # The sampler ignores it.
                    study.enqueue_trial(point)
                    proposal = study.ask(self.distributions)
                made.append(evaluate(len(made) + 1, self._parameters(point)))
                study.tell(proposal, made[-1].score)
        finally:
            optuna.logging.set_verbosity(verbosity)
        return made

    def _untried(self, point: dict[str, Any], tried: list[dict[str, Any]]) -> dict[str, Any] | None:
        """Return ``point`` or one near it whose setting is new, or None if all have been tried."""
        nearby = (self._nearest(name, point[name], len(tried) + 1) for name in self._ranges)
        for values in product(*nearby):
            other = dict(zip(self._ranges, values, strict=True))
            if self._parameters(other) not in tried:
                return other
        return None

    def _nearest(self, name: str, value: float, count: int) -> list[Any]:
        """Return a parameter's values within ``count`` steps of one, the nearest first."""
        allowed = self._ranges[name]
        low, high = (0, len(allowed) - 1) if isinstance(allowed, list) else allowed[:2]
        is_real = isinstance(self.distributions[name], FloatDistribution)
        step = (high - low) / 10**_DIGITS if is_real else 1
        values = (value + step * steps for steps in sorted(range(-count, count + 1), key=abs))
        return [each for each in values if low <= each <= high]

    def _parameters(self, point: Mapping[str, Any]) -> dict[str, Any]:
        """Return the values at Optuna's ``point``, rounded to be pleasant in a suite."""
        values = {}
        for name, allowed in self._ranges.items():
            values[name] = allowed[point[name]] if isinstance(allowed, list) else point[name]
            if isinstance(self.distributions[name], FloatDistribution):
                low, high = allowed[:2]
                # A narrow range far from 0 needs more digits than a wide one.
                digits = _DIGITS + len(str(int(abs(point[name]) / (high - low)))) - 1
                values[name] = float(min(max(float(f"{point[name]:.{digits}g}"), low), high))
        return values

    def _point(self, parameters: Mapping[str, Any]) -> dict[str, Any] | None:
        """Return the point at which ``parameters`` lie, or None if that is outside the space."""
        point = {}
        for name, allowed in self._ranges.items():
            value = parameters[name]
            if isinstance(allowed, list):
                point[name] = allowed.index(value) if value in allowed else None
            else:
                inside = is_number(value) and allowed[0] <= value <= allowed[1]
                point[name] = value if inside else None
        return None if None in point.values() else point


def _distribution(values: Any, place: str) -> BaseDistribution:
    if cause := range_fault(values):
        raise InputError(f"{place}: {cause}")
    if isinstance(values, list):
        return CategoricalDistribution(range(len(values)))
    low, high, *scale = values
    distribution = IntDistribution if is_whole_range(values) else FloatDistribution
    return distribution(low, high, log=bool(scale))

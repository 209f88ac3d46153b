"""A problem as a function on the unit cube."""

from functools import cache, partial
from time import monotonic
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from ....model import InputError, Problem, Trip
from ....model.slots import Ints
from ...core.bookings import forced_dual_trips, remainder
from ...core.costs import costed_slots
from ...core.counted_run import CountedRun
from ...core.feasibility import explain_infeasibility
from ...core.prices import Floats
from ...core.schedule import Schedule, as_trips, joined, schedule_of
from ...core.warm_up import SHARED_WARM_UPS, WARM_UP_PROBLEM
from ...interface import Budget, Outcome
from .decoders import PREVIOUS, TRUCK, evaluator, tables_of

Encoding = Literal["slots", "containers"]
ENCODINGS = get_args(Encoding)

_TRIPS_PER_CALL = 20_000  # A kernel builds so many in milliseconds, and then we look at the clock.
_UNBEATABLE = (0, 0)
_ONE_PROCESS = (
    "a box with a budget cannot be saved or sent to another process, nor used in a fork, where its "
    "evaluations would not count; call it with a matrix, or from threads"
)


class BlackBox:
    """A function to minimise on [0, 1] ** `dimension`, where every vector is a valid plan.

    Call it with a vector for a fitness, or with a matrix for that of each row. A fitness rounds up
    to the plan's trucks, which may exceed the fleet. A key outside [0, 1] counts as the nearer end.

    Parameters
    ----------
    budget
        With one, the box counts evaluations and reports each better plan. When asked for more than
        the budget's time or evaluations allow, it raises `BudgetSpent`, which ends the run.
    encoding
        Whether there is a key for each of the ``slots`` or for each of the ``containers``.

    Attributes
    ----------
    dimension
        How many keys a vector has.
    seed
        The budget's, for the optimiser.

    Raises
    ------
    InputError
        If the problem has no plan with any fleet, or the encoding is unknown.
    """

    def __init__(
        self, problem: Problem, budget: Budget | None = None, *, encoding: Encoding = "slots"
    ) -> None:
        if encoding not in ENCODINGS:
            raise InputError(f"the encoding must be {' or '.join(ENCODINGS)}, not {encoding}")
        if problem.yard.roster is not None:
            raise InputError(f"{problem.name} has a roster, which not every vector could keep")
        slots = costed_slots(problem)
        self._slots = slots
        self._forced = forced_dual_trips(slots)
        self._forced_cost = int(slots.cost[self._forced.booked()].sum())
        self._containers = problem.containers - int(self._forced.length.sum())
        tables = tables_of(remainder(slots, self._forced), problem.drivers)
        if tables.reserve.booked.sum() < self._containers:
            reason = explain_infeasibility(problem) or Outcome()
            raise InputError(f"{problem.name} has no plan with any fleet. {reason.message}")
        self.problem = problem
        self.budget = budget
        self.encoding: Encoding = encoding
        self.dimension = len(slots.order) if encoding == "slots" else self._containers
        self._evaluate = evaluator(tables, by_container=encoding == "containers")
        self.seed = (budget or Budget()).seed
        self._run = budget and CountedRun(problem, slots, budget, _ONE_PROCESS)
        self._last_call_s = 0.0

    @property
    def bounds(self) -> list[tuple[float, float]]:
        """The lower and the upper limit of each key, as SciPy takes them."""
        return [(0.0, 1.0)] * self.dimension

    @property
    def evaluations(self) -> int | None:
        """How many vectors the boxes of this budget have scored; None without a budget."""
        return self.budget.tally.evaluations if self.budget else None

    def __call__(self, x: ArrayLike) -> Any:
        """Return a float for a vector, and an array of them for the rows of a matrix."""
        if run := self._run:
            run.refuse_a_fork()
        keys = self._checked(x)
        vectors = keys if keys.ndim == 2 else keys[None]
        fitness = np.empty(len(vectors))
        trips = self._empty_trips()
        done = 0
        while done < len(vectors):
            rows = slice(done, done + _TRIPS_PER_CALL // (self._containers + 1) + 1)
            if run:
                with run.budget.tally.lock:
                    done += self._evaluate_within(run, vectors[rows], fitness[rows], trips)
            else:
                done += self._evaluate(vectors[rows], fitness[rows], trips, _UNBEATABLE)[0]
        fitness += len(self._forced.length)
        return fitness if keys.ndim == 2 else fitness.item()

    def trips(self, x: ArrayLike) -> tuple[Trip, ...]:
        """Return the plan of one vector. That is not counted or reported."""
        keys = self._checked(x)
        trips = self._empty_trips()
        if keys.ndim == 2:
            raise InputError("trips takes one vector, not a matrix")
        self._evaluate(keys[None], np.empty(1), trips, _UNBEATABLE)
        return as_trips(self.problem, self._slots, self._schedule(trips))

    def __deepcopy__(self, memo: object) -> "BlackBox":
        """Stay one box, so that an optimiser that copies its objective still spends the budget."""
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        if self.budget:
            raise InputError(_ONE_PROCESS)
        return partial(BlackBox, encoding=self.encoding), (self.problem,)

    def _checked(self, x: ArrayLike) -> Floats:
        """Return ``x`` as the one type of array that the kernel is compiled for."""
        try:
            keys = np.asarray(x, np.float64, order="C")
        except (TypeError, ValueError) as error:
            raise InputError(f"a vector must have {self.dimension} numbers: {error}") from None
        if keys.ndim not in (1, 2) or keys.shape[-1] != self.dimension:
            raise InputError(
                f"the box takes a vector of length {self.dimension}, or a matrix with one in each "
                f"row, not an array of shape {keys.shape}"
            )
        if np.count_nonzero(missing := np.isnan(keys)):
            *row, key = np.argwhere(missing)[0]
            raise InputError(f"key {key} of {f'row {row[0]}' if row else 'the vector'} is NaN")
        return keys if keys.flags.carray else keys.copy()

    def _schedule(self, trips: Ints) -> Schedule:
        decoded = schedule_of(*trips[:PREVIOUS, np.argsort(trips[TRUCK], kind="stable")])
        return joined([decoded, self._forced])

    def _empty_trips(self) -> Ints:
        return np.empty((PREVIOUS + 1, self._containers), np.int64)

    def _evaluate_within(
        self, run: CountedRun, vectors: Floats, fitness: Floats, trips: Ints
    ) -> int:
        """Score some of the first vectors, as the budget allows, and return how many."""
        vectors = vectors[: run.allowed(len(vectors))]
        started = monotonic()
        if started + self._last_call_s > run.budget.deadline:
            run.end()
        to_beat = run.best.trucks - len(self._forced.length), run.best.cost - self._forced_cost
        done, improved = self._evaluate(vectors, fitness, trips, to_beat)
        self._last_call_s = monotonic() - started  # On the largest instances, that is a second.
        run.count(done, self._schedule(trips) if improved else None)
        return done


@cache
def _warm_up() -> None:
    """Compile the decoders, or load them from the cache."""
    BlackBox(WARM_UP_PROBLEM)


# A plug-in may make a box in its own `solve`, with no hook to warm it up.
SHARED_WARM_UPS.append(_warm_up)

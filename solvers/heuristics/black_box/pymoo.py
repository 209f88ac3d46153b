"""Four optimisers from pymoo (Blank and Deb, 2020), with its defaults, kept to time and memory."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cache
from math import log
from time import monotonic
from typing import Any, ClassVar, Literal, cast

import numpy as np

from ...core.warm_up import WARM_UP_PROBLEM
from ...interface import Budget, Outcome, require_range
from .box import BlackBox
from .optimisers import BOX_RULES, BlackBoxSolver

_MOST_NUMBERS = 4_000_000  # A generation makes some twenty arrays of this size, in about a second.
_MOST_KEYS_FOR_COVARIANCE = 1_000  # Decomposing the matrix takes about 0.2 s, and grows with n³.
_LARGEST_POPULATION = 10_000

DeVariant = Literal[
    "DE/best/1/bin",
    "DE/rand/1/bin",
    "DE/best/2/bin",
    "DE/rand/2/bin",
    "DE/best/1/exp",
    "DE/rand/1/exp",
]


@dataclass(frozen=True)
class PymooSolver(BlackBoxSolver):
    """Runs a pymoo algorithm until the budget is spent, and afresh whenever it has converged."""

    @abstractmethod
    def algorithm(self, dimension: int, random: np.random.Generator) -> Any:
        """Return a new pymoo algorithm."""

    @abstractmethod
    def numbers_held(self, dimension: int) -> int:
        """Return the size of the algorithm's largest arrays, which its time and memory follow."""

    def tell(self, algorithm: Any, population: Any) -> None:
        """Give the algorithm its scored population."""
        algorithm.tell(population)

    def warm_up(self) -> None:
        """Import all that pymoo needs for this algorithm."""
        _run_briefly(type(self))

    def search(self, box: BlackBox) -> Outcome | None:
        if self.numbers_held(box.dimension) > _MOST_NUMBERS:
            message = f"With {box.dimension:,} keys, this population needs too much memory; try sa."
            return Outcome(status="unsupported", message=message)
        budget = box.budget or Budget()
        random = np.random.default_rng(box.seed)
        longest_s = 0.0
        algorithm = self._started(box, random)
        population = None
        # The box cannot end pymoo's own work between two calls, so there must be time for that.
        while budget.remaining_s() > longest_s:
            started = monotonic()
            if population is not None:
                self.tell(algorithm, population)
            if not algorithm.has_next() or (population := algorithm.ask()) is None:
                algorithm = self._started(box, random)
                population = None
                continue
            longest_s = max(longest_s, monotonic() - started)
            algorithm.evaluator.eval(algorithm.problem, population)
        return None

    def _started(self, box: BlackBox, random: np.random.Generator) -> Any:
        from pymoo.config import Config
        from pymoo.core.problem import Problem
        from pymoo.core.termination import NoTermination

        class OnTheBox(Problem):
            def _evaluate(self, x: Any, out: Any, *args: Any, **kwargs: Any) -> None:
                out["F"] = box(x)

        Config.warnings["not_compiled"] = False
        return self.algorithm(box.dimension, random).setup(
            OnTheBox(n_var=box.dimension, xl=0.0, xu=1.0),
            termination=NoTermination(),
            seed=int(random.integers(1, 2**31)),
        )


@cache
def _run_briefly(solver: type[PymooSolver]) -> None:
    solver(evaluations=210).solve(WARM_UP_PROBLEM, Budget())


def _with_all_pairs_compared(pop_size: int, dimension: int) -> int:
    """Return the numbers held. Past 100 vectors, the search for duplicates outweighs the rest."""
    return pop_size * max(dimension, pop_size, pop_size * dimension // 100)


@dataclass(frozen=True)
class Ga(PymooSolver):
    """pymoo's genetic algorithm on the black box.

    Attributes
    ----------
    crossover_prob, crossover_eta
        The share of matings with simulated binary crossover, and its distribution index.
    mutation_prob, mutation_eta
        The same for the offspring and polynomial mutation. A higher index makes smaller changes.
    """

    pop_size: int = 100
    crossover_prob: float = 0.9
    crossover_eta: float = 15.0
    mutation_prob: float = 0.9
    mutation_eta: float = 20.0

    supports: ClassVar = BOX_RULES
    tunable: ClassVar = BlackBoxSolver.tunable | {
        "pop_size": (10, 300, "log"),
        "crossover_prob": (0.0, 1.0),
        "crossover_eta": (1.0, 30.0, "log"),
        "mutation_prob": (0.1, 1.0),
        "mutation_eta": (1.0, 30.0, "log"),
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range(self, pop_size=(2, _LARGEST_POPULATION))
        require_range(self, crossover_prob=(0, 1), crossover_eta=(1, 100))
        require_range(self, mutation_prob=(0, 1), mutation_eta=(1, 100))

    def algorithm(self, dimension: int, random: np.random.Generator) -> Any:
        from pymoo.algorithms.soo.nonconvex.ga import GA, PM, SBX

        crossover = SBX(prob=self.crossover_prob, eta=cast(Any, self.crossover_eta))
        mutation = PM(prob=self.mutation_prob, eta=cast(Any, self.mutation_eta))
        return GA(self.pop_size, crossover=crossover, mutation=mutation)

    def numbers_held(self, dimension: int) -> int:
        return _with_all_pairs_compared(self.pop_size, dimension)


@dataclass(frozen=True)
class De(PymooSolver):
    """pymoo's differential evolution on the black box.

    Attributes
    ----------
    variant
        The base vector, the number of differences, and the kind of crossover.
    f, cr
        The weight of a difference, and the crossover rate.
    """

    pop_size: int = 100
    variant: DeVariant = "DE/best/1/bin"
    f: float = 0.5
    cr: float = 0.2

    supports: ClassVar = BOX_RULES
    tunable: ClassVar = BlackBoxSolver.tunable | {
        "pop_size": (10, 300, "log"),
        "variant": ["DE/best/1/bin", "DE/rand/1/bin"],
        "f": (0.1, 1.0),
        "cr": (0.0, 1.0),
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range(self, pop_size=(7, _LARGEST_POPULATION), f=(0, 2), cr=(0, 1))

    def algorithm(self, dimension: int, random: np.random.Generator) -> Any:
        from pymoo.algorithms.soo.nonconvex.de import DE

        return DE(self.pop_size, variant=self.variant, F=self.f, CR=self.cr)

    def numbers_held(self, dimension: int) -> int:
        return _with_all_pairs_compared(self.pop_size, dimension)


@dataclass(frozen=True)
class Pso(PymooSolver):
    """pymoo's particle swarm on the black box.

    Attributes
    ----------
    w, c1, c2
        The inertia, and the pull of a particle's own best and of the swarm's.
    adaptive
        Whether those three change with the swarm's spread, starting from the values given.
    max_velocity_rate
        The most that a key moves in one step.
    """

    pop_size: int = 25
    w: float = 0.9
    c1: float = 2.0
    c2: float = 2.0
    adaptive: bool = True
    max_velocity_rate: float = 0.2

    supports: ClassVar = BOX_RULES
    tunable: ClassVar = BlackBoxSolver.tunable | {
        "pop_size": (5, 100, "log"),
        "w": (0.1, 1.0),
        "c1": (0.5, 2.5),
        "c2": (0.5, 2.5),
        "adaptive": [True, False],
        "max_velocity_rate": (0.05, 1.0, "log"),
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range(self, pop_size=(2, _LARGEST_POPULATION), max_velocity_rate=(0.001, 1))
        require_range(self, w=(0, 2), c1=(0, 10), c2=(0, 10))

    def algorithm(self, dimension: int, random: np.random.Generator) -> Any:
        from pymoo.algorithms.soo.nonconvex.pso import PSO

        weights = {"w": self.w, "c1": self.c1, "c2": self.c2, "adaptive": self.adaptive}
        return PSO(self.pop_size, max_velocity_rate=self.max_velocity_rate, **weights)

    def numbers_held(self, dimension: int) -> int:
        # The swarm's spread is measured on a copy of every pair, in fewer arrays than a step needs.
        return self.pop_size * dimension * max(self.pop_size // 5, 1)


class _WatchedSteps:
    """Stands in for the generator of CMA-ES's steps, and keeps an error that must end the run."""

    def __init__(self, steps: Any) -> None:
        self._steps = steps
        self.error: BaseException | None = None

    def send(self, fitness: Any) -> Any:
        try:
            return self._steps.send(fitness)
        except (KeyboardInterrupt, SystemExit, MemoryError) as error:
            self.error = error
            raise


@dataclass(frozen=True)
class CmaEs(PymooSolver):
    """pymoo's CMA-ES on the black box.

    Attributes
    ----------
    pop_size
        By default 4 + ⌊3 ln n⌋, for n keys.
    sigma
        The first step size.
    diagonal
        Whether to learn only each key's variance. By default it does so above 1,000 keys.
    """

    pop_size: int | None = None
    sigma: float = 0.1
    diagonal: bool | None = None

    supports: ClassVar = BOX_RULES
    tunable: ClassVar = BlackBoxSolver.tunable | {
        "pop_size": (6, 200, "log"),
        "sigma": (0.02, 0.33, "log"),
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range(self, pop_size=(4, _LARGEST_POPULATION), sigma=(1e-6, 1))

    def algorithm(self, dimension: int, random: np.random.Generator) -> Any:
        from pymoo.algorithms.soo.nonconvex.cmaes import CMAES

        return CMAES(
            sigma=self.sigma,
            pop_size=self.pop_size,
            CMA_diagonal=self._is_diagonal(dimension),
            # Otherwise it draws from NumPy's global generator, and obeys a file in this folder.
            randn=lambda *shape: random.standard_normal(shape),
            signals_filename="",
        )

    def tell(self, algorithm: Any, population: Any) -> None:
        """pymoo takes any exception in a step for convergence, even Ctrl-C and a lack of memory."""
        steps = algorithm.es
        if not isinstance(steps, _WatchedSteps):
            steps = _WatchedSteps(steps)
            algorithm.es = steps
        algorithm.tell(population)
        if steps.error:
            raise steps.error

    def numbers_held(self, dimension: int) -> int:
        vectors = self.pop_size or 4 + int(3 * log(dimension))
        return dimension * (vectors if self._is_diagonal(dimension) else max(vectors, dimension))

    def _is_diagonal(self, dimension: int) -> bool:
        return dimension > _MOST_KEYS_FOR_COVARIANCE if self.diagonal is None else self.diagonal

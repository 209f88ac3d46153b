"""How much the times of a day vary, and random factors that vary so."""

from dataclasses import dataclass
from math import log1p, pi, prod
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from ....model import InputError
from ....model.problem import Ints

Floats = NDArray[np.float32]

DRIVE_CV = 0.15
TERMINAL_CV = 0.5
_MOST_CV = 5
_MOST_GRACE_MIN = 10_080


@dataclass(frozen=True)
class Delays:
    """What a simulation assumes. Print it for a phrase that says so.

    Attributes
    ----------
    drive_cv, terminal_cv
        The standard deviation over the mean: of a drive, and of the gate wait plus the handling.
    grace_min
        How long before and after its period a terminal still admits a truck.
    """

    drive_cv: float = DRIVE_CV
    terminal_cv: float = TERMINAL_CV
    grace_min: float = 0

    def __post_init__(self) -> None:
        for name, value, most, unit in (
            ("the variation of drives", self.drive_cv, _MOST_CV, " (0.15 means 15%)"),
            ("the variation at terminals", self.terminal_cv, _MOST_CV, " (0.5 means 50%)"),
            ("the grace", self.grace_min, _MOST_GRACE_MIN, " minutes"),
        ):
            if not (isinstance(value, Real) and 0 <= float(value) <= most):
                raise InputError(f"{name} must be from 0 to {most}{unit}, not {value!r}")

    def __str__(self) -> str:
        grace = f"{self.grace_min:g} min of grace" if self.grace_min else "no grace"
        return (
            f"drives that vary by {100 * self.drive_cv:.3g}%, "
            f"times at terminals that vary by {100 * self.terminal_cv:.3g}%, and {grace}"
        )

    def admission(self, begins: Ints, ends: Ints, opens: Ints, closes: Ints) -> NDArray[np.float64]:
        """Return two rows: the first minute at which each trip is admitted, and its last on time.

        The grace widens the booked period, but never the order's window.
        """
        grace = float(self.grace_min)
        return np.array([np.maximum(begins - grace, opens), np.minimum(ends + grace, closes)])


class Factors:
    """A seeded source of independent lognormal factors with mean 1.

    Different values of ``stream`` give independent factors from one seed.
    """

    def __init__(self, delays: Delays, seed: int, stream: tuple[int, ...] = ()) -> None:
        self._delays = delays
        self._bits = np.random.SFC64(np.random.SeedSequence(seed, spawn_key=stream))

    def drive(self, *shape: int) -> Floats:
        """Draw factors for one-way drives."""
        return self._lognormal(log1p(self._delays.drive_cv**2), shape)

    def terminal(self, *shape: int) -> Floats:
        """Draw factors for times at a terminal, each of which takes two: its own and its gate's."""
        return self._lognormal(log1p(self._delays.terminal_cv**2) / 2, shape)

    def _lognormal(self, log_variance: float, shape: tuple[int, ...]) -> Floats:
        """Use the Box–Muller transform, which in single precision outruns NumPy's own sampler."""
        count = prod(shape)
        quarter = -(-count // 4)
        # Each pair takes 32 bits for its radius, which sets the tails, and 16 for its angle.
        radius = self._bits.random_raw(quarter).view(np.uint32).astype(np.float32)
        angle = self._bits.random_raw(quarter // 2 + 1).view(np.int16)[: 2 * quarter]
        angle = angle * np.float32(pi / 2**15)
        radius += 0.5
        radius *= 2.0**-32
        np.log(radius, out=radius)
        radius *= -2 * log_variance
        np.sqrt(radius, out=radius)
        factors = np.empty((2, len(radius)), np.float32)
        np.cos(angle, out=factors[0])
        np.sin(angle, out=factors[1])
        factors *= radius
        factors -= log_variance / 2
        return np.exp(factors, out=factors).ravel()[:count].reshape(shape)

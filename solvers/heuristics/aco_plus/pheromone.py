"""What a colony of `aco-plus` learns: bounded pheromone on orders and on gates."""

from collections.abc import Sequence

import numpy as np

from ....model import Slots
from ...core.prices import Floats
from ...kernels.residual import Residual

_ORDER_DEPOSIT = 4.0
_GATE_DEPOSIT = 6.0
_LEAST = 0.02
_MOST = 50.0


class Pheromone:
    """Ants mark what they had to leave: an order's containers, and a gate's free places.

    So an order that is hard to fit in grows urgent, and a gate that is always full loses its
    appeal to all but the trucks that need it. A slot's τ is its order's times its gate's.
    """

    def __init__(self, slots: Slots, *, relative: bool) -> None:
        self._slots = slots
        self._shares = slots.containers / slots.containers.sum() if relative else None
        self.order = np.ones(len(slots.containers))
        self.gate = np.ones(len(slots.quota))

    def of_slots(self) -> Floats:
        """Return τ for each slot."""
        return self.order[self._slots.order] * self.gate[self._slots.gate]

    def update(self, residuals: Sequence[Residual], rho: float) -> None:
        """Evaporate a share ``rho``, and let each ant deposit in proportion to what is there."""
        left_over = sum(residual.left > 0 for residual in residuals) / len(residuals)
        not_full = sum(residual.room > 0 for residual in residuals) / len(residuals)
        self.order *= 1 - rho + rho * _ORDER_DEPOSIT * left_over
        self.gate *= 1 - rho + rho * _GATE_DEPOSIT * not_full
        self.order = np.minimum(np.maximum(self.order, _LEAST), _MOST)
        self.gate = np.minimum(np.maximum(self.gate, _LEAST), 1.0)
        if self._shares is not None:
            # Not a matrix product: BLAS may add in another order on another number of threads.
            self.order /= (self.order * self._shares).sum()

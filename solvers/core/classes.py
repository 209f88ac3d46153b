"""What a plan may leave over, by class of order.

Objectives in order are pursued one after the other. What the best plan leaves over of each earlier
class then *may stay*, and a plan counts as whole if it leaves no more than that.
"""

from typing import NamedTuple

import numpy as np

from ...model.problem import Ints

NONE_COUNTED = -1


class Classes(NamedTuple):
    """The classes for one objective. It passes into kernels.

    Attributes
    ----------
    of_order
        Per order: its class.
    may_stay
        Per class: the containers that may be left over at no cost.
    counted
        The class whose containers left over are the cost, if the objective is a partial plan.
    """

    of_order: Ints
    may_stay: Ints
    counted: int = NONE_COUNTED

    def total(self, per_order: Ints) -> Ints:
        """Add up containers by class."""
        return np.bincount(self.of_order, per_order, len(self.may_stay)).astype(np.int64)

    def allow(self, left: Ints) -> bool:
        """Return whether a plan may leave so many containers over, by class."""
        is_counted = np.arange(len(left)) == self.counted
        return bool((is_counted | (left <= self.may_stay)).all())


def one_class(orders: int) -> Classes:
    """Return the classes of a whole plan, in which nothing may stay."""
    return Classes(np.zeros(orders, np.int64), np.zeros(1, np.int64))

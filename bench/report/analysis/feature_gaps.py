"""How a solver's gap goes with the features of the instances."""

import numpy as np

from ....instances.instance_features import FEATURES
from .curves import Curve
from .leaderboard import Leaderboard
from .statistics import Floats

MOST_GROUPS = 5
_SAME_LEVEL = 1.03  # A generator meets a feature that it was given only so closely.


def feature_values(board: Leaderboard) -> dict[str, Floats]:
    """Return each feature that varies, by ranked instance, with NaN where unknown."""
    known = [board.references[name].instance.features for name in board.ranked_instances]
    columns = {name: np.array([own.get(name, np.nan) for own in known]) for name in FEATURES}
    return {name: values for name, values in columns.items() if len(_levels(values)) > 1}


def _levels(values: Floats) -> Floats:
    """Return the least of each run of known values that are all but equal."""
    levels = []
    for value in np.unique(values[~np.isnan(values)]):
        if not levels or value > _SAME_LEVEL * levels[-1]:
            levels.append(value)
    return np.array(levels)


def trend(values: Floats, gaps: Floats) -> Curve:
    """Return the median value and the mean gap of each group of instances with similar values.

    With few levels each is a group. Otherwise the groups are of about one size, and split no level.
    """
    is_known = ~np.isnan(values)
    values = values[is_known]
    gaps = gaps[is_known]
    group = np.searchsorted(_levels(values), values, side="right") - 1
    counts = np.bincount(group)
    if len(counts) > MOST_GROUPS:
        middle_ranks = counts.cumsum() - counts / 2
        group = (middle_ranks * MOST_GROUPS // len(values))[group]
    members = [group == number for number in np.unique(group)]
    medians = [np.median(values[own]) for own in members]
    return np.array(medians), np.array([gaps[own].mean() for own in members])

"""Compare the solvers instance by instance: by trucks, and where those tie by CO₂."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from . import statistics
from .standings import FEWEST_INSTANCES, Standing


class Comparison(NamedTuple):
    """Two solvers, from the side of the one that ranks higher.

    Attributes
    ----------
    wins, ties, losses
        Counts of instances.
    p_value
        Of Wilcoxon's signed-rank test, with Holm's correction for all pairs.
    """

    higher: str
    lower: str
    wins: int
    ties: int
    losses: int
    p_value: float

    @property
    def significant(self) -> bool:
        """Whether the difference is more than chance."""
        return self.p_value <= statistics.SIGNIFICANCE


def compare(ranking: Sequence[Standing]) -> list[Comparison]:
    """Test every pair of solvers, or none if there are too few instances."""
    if not ranking or len(ranking[0].samples) < FEWEST_INSTANCES:
        return []
    means = {
        line.solver: np.array([(sample.gap, sample.co2_excess) for sample in line.samples])
        for line in ranking
    }
    pairs = combinations(means, 2)
    leads = {(a, b): statistics.lexicographic_differences(means[b], means[a]) for a, b in pairs}
    p_values = statistics.holm([statistics.wilcoxon_p(lead) for lead in leads.values()])
    return [
        Comparison(*pair, int(sum(lead > 0)), int(sum(lead == 0)), int(sum(lead < 0)), float(p))
        for (pair, lead), p in zip(leads.items(), p_values, strict=True)
    ]


def mean_ranks(comparisons: Sequence[Comparison]) -> dict[str, float]:
    """Return each solver's mean rank on an instance, best first. Tied solvers share their ranks."""
    ranks = {solver: 1.0 for pair in comparisons for solver in (pair.higher, pair.lower)}
    for higher, lower, wins, ties, losses, _ in comparisons:
        instances = wins + ties + losses
        ranks[higher] += (losses + ties / 2) / instances
        ranks[lower] += (wins + ties / 2) / instances
    return dict(sorted(ranks.items(), key=lambda item: round(item[1], 9)))


def cliques(comparisons: Sequence[Comparison]) -> Iterator[list[str]]:
    """Yield each longest row of solvers, by mean rank, of which no two differ significantly."""
    differ = {frozenset(pair[:2]) for pair in comparisons if pair.significant}
    order, covered = list(mean_ranks(comparisons)), 0
    for first in range(len(order)):
        end = first + 1
        while end < len(order) and all({s, order[end]} not in differ for s in order[first:end]):
            end += 1
        if end > max(covered, first + 1):
            covered = end
            yield order[first:end]

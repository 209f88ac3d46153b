"""Compare the solvers instance by instance: by trucks, and where those tie by CO₂."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from . import statistics
from .standings import FEWEST_INSTANCES, Standing
from .statistics import Estimate, Floats


class Comparison(NamedTuple):
    """Two solvers, from the side of the one that ranks higher.

    Attributes
    ----------
    wins, ties, losses
        Counts of instances, in which scaled copies are one.
    p_value, uncorrected_p_value
        Of Wilcoxon's signed-rank test, with and without Holm's correction for all the tests made.
    lead
        By how much its penalised gap is the smaller.
    superiority
        The share of the instances that it wins, with a tie as half a win.
    """

    higher: str
    lower: str
    wins: int
    ties: int
    losses: int
    p_value: float
    uncorrected_p_value: float
    lead: Estimate
    superiority: Estimate

    @property
    def significant(self) -> bool:
        """Whether the difference is more than chance."""
        return self.p_value <= statistics.SIGNIFICANCE


def compare(
    ranking: Sequence[Standing], originals: Sequence[str], control: str | None = None
) -> list[Comparison]:
    """Test every pair of solvers, or each against a ``control``; none with too few instances."""
    if len(set(originals)) < FEWEST_INSTANCES:
        return []
    tests = [
        _test(higher, lower, originals)
        for higher, lower in combinations(ranking, 2)
        if control in (None, higher.solver, lower.solver)
    ]
    corrected = statistics.holm([test.uncorrected_p_value for test in tests])
    return [test._replace(p_value=float(p)) for test, p in zip(tests, corrected, strict=True)]


def _test(higher: Standing, lower: Standing, originals: Sequence[str]) -> Comparison:
    gap_leads, co2_leads = _objectives(lower) - _objectives(higher)
    leads = statistics.lexicographic_differences(
        statistics.group_means(gap_leads, originals), statistics.group_means(co2_leads, originals)
    )
    p_value = statistics.wilcoxon_p(leads)
    return Comparison(
        higher.solver,
        lower.solver,
        wins=int(np.count_nonzero(leads > 0)),
        ties=int(np.count_nonzero(leads == 0)),
        losses=int(np.count_nonzero(leads < 0)),
        p_value=p_value,
        uncorrected_p_value=p_value,
        lead=statistics.estimate(gap_leads, originals),
        superiority=statistics.estimate((np.sign(leads) + 1) / 2, sorted(set(originals))),
    )


def _objectives(standing: Standing) -> Floats:
    return np.array([(sample.gap, sample.co2_excess) for sample in standing.samples]).T


def mean_ranks(comparisons: Sequence[Comparison]) -> dict[str, float]:
    """Return each solver's mean rank on an instance, best first. Tied solvers share their ranks."""
    ranks = {solver: 1.0 for pair in comparisons for solver in (pair.higher, pair.lower)}
    for pair in comparisons:
        instances = pair.wins + pair.ties + pair.losses
        ranks[pair.higher] += (pair.losses + pair.ties / 2) / instances
        ranks[pair.lower] += (pair.wins + pair.ties / 2) / instances
    return dict(sorted(ranks.items(), key=lambda item: round(item[1], 9)))


def cliques(comparisons: Sequence[Comparison]) -> Iterator[list[str]]:
    """Yield each longest row of solvers, by mean rank, of which no two differ significantly."""
    differ = {frozenset((pair.higher, pair.lower)) for pair in comparisons if pair.significant}
    order = list(mean_ranks(comparisons))
    covered = 0
    for first in range(len(order)):
        end = first + 1
        while end < len(order) and all({s, order[end]} not in differ for s in order[first:end]):
            end += 1
        if end > max(covered, first + 1):
            covered = end
            yield order[first:end]

"""Each statistic, against a case worked by hand."""

from itertools import product
from math import inf

import numpy as np
import pytest
from pytest import approx
from scipy.stats import binomtest, rankdata, wilcoxon

from draybench.bench.report.analysis import statistics


def test_step_values():
    """A step holds from its own time until the next."""
    values = statistics.step_values([(1, 0.5), (3, 0.25)], [0, 1, 2, 3, 9], before=1)
    assert values.tolist() == [1, 0.5, 0.5, 0.25, 0.25]


@pytest.mark.parametrize(
    ("gaps", "area"),
    [
        ([], 10),
        ([(2, 1.0), (6, 0.25)], 2 * 1 + 4 * 20 / 40 + 4 * 5 / 25),
        ([(0, 0.0)], 0),
        ([(2, 1.0), (12, 0.0)], 2 * 1 + 8 * 20 / 40),
    ],
)
def test_primal_integral(gaps, area):
    """With a bound of 20, plans of 40 and 25 trucks count 20/40 and 5/25, up to the limit only."""
    assert statistics.primal_integral(gaps, limit_s=10) == approx(area)


def test_performance_profile():
    """The one run on the first instance weighs 1/2, the four on the second 1/8 each."""
    rises, shares = statistics.performance_profile([[2], [1, 2, 4, inf]])
    assert rises.tolist() == [1, 2, 4]
    assert shares == approx([1 / 8, 6 / 8, 7 / 8])


def test_bootstrap_interval():
    """Resampling four 0s and four 1s gives Binomial(8, ½) / 8: P(0) is 0.4%, P(≤ 1) is 3.5%."""
    assert statistics.estimate([0, 1] * 4, list("abcdefgh")) == (0.5, 1 / 8, 7 / 8)


@pytest.mark.filterwarnings("error")
def test_bootstrap_of_equal_values():
    """A solver that is always at the bound has a point for an interval, and causes no warning."""
    assert statistics.estimate([0.0] * 6, list("abcdef")) == (0, 0, 0)


def test_bootstrap_is_repeatable():
    """Neither chance nor the order of the instances moves the interval."""
    values = np.sqrt(np.arange(9))
    names = list("abcdefghi")
    assert statistics.estimate(values, names)[1:] == statistics.estimate(values[::-1], names)[1:]


def test_copies_do_not_narrow_the_interval():
    """Each of eight values three times over is still a sample of eight."""
    assert statistics.estimate([0, 1] * 12, list("abcdefgh") * 3) == (0.5, 1 / 8, 7 / 8)


@pytest.mark.parametrize(
    ("differences", "p_value"),
    [
        ([1, 2, 3, 4, 5, 6], 2 * 1 / 64),
        ([1, -2, 3, 4, 5, 6], 2 * 3 / 64),  # The losing ranks are none, {1} or {2}.
        ([1, -1, 1, 1, 1, 1], 2 * 7 / 64),  # All tie, so only the number of losses matters.
        ([0, 0, 0, -1, -2, -3], 2 * 1 / 8),
        ([0, 0, 0, 0, 0, 1], 1),
        ([0] * 6, 1),
        ([-1, *range(2, 16)], 2 * 2 / 2**15),
    ],
)
def test_wilcoxon(differences, p_value):
    """The p-value is twice the share of sign choices whose losing ranks add up to no more."""
    assert statistics.wilcoxon_p(np.array(differences, float)) == approx(p_value)


@pytest.mark.parametrize("seed", range(5))
def test_wilcoxon_with_ties_against_every_choice_of_signs(seed):
    """Fifteen differences of four sizes, where a normal approximation would be off."""
    differences = np.random.default_rng(seed).choice([-2.0, -1, 1, 2, 3, 4], 15)
    ranks = rankdata(abs(differences))
    sums = np.array(list(product([-1, 1], repeat=15))) @ ranks
    as_extreme = abs(sums) >= abs(np.sign(differences) @ ranks)
    assert statistics.wilcoxon_p(differences) == approx(as_extreme.mean())


def test_wilcoxon_on_many_differences():
    """With all of one size it is the sign test, and with no ties it is scipy's exact test."""
    tied = np.array([1.0] * 130 + [-1.0] * 70)
    assert statistics.wilcoxon_p(tied) == approx(binomtest(130, 200).pvalue)
    distinct = np.random.default_rng(1).normal(0.3, size=60)
    assert statistics.wilcoxon_p(distinct) == approx(wilcoxon(distinct, method="exact").pvalue)


def test_lexicographic_differences():
    """The second objective counts only where the first ties, as 0.1 + 0.2 does with 0.3."""
    first = np.array([[0.1 + 0.2, 5], [0.3, 0], [0.31, 0], [0.1, 9]])
    second = np.array([[0.3, 1], [0.3, 0], [0.3, 7], [0.3, 9]])
    assert statistics.lexicographic_differences(*(first - second).T) == approx([4, 0, 7.01, -7.2])


def test_holm():
    """In rising order the p-values are multiplied by 5 down to 1, never fall, and stop at 1."""
    adjusted = statistics.holm([0.04, 0.01, 0.03, 0.6, 0.7])
    assert adjusted == approx([0.12, 0.05, 0.12, 1, 1])


@pytest.mark.parametrize(("tests", "instances"), [(1, 6), (3, 7), (45, 11)])
def test_instances_needed(tests, instances):
    """2/64, 3 · 2/128 and 45 · 2/2048 are the first to come under 0.05."""
    assert statistics.instances_needed(tests) == instances

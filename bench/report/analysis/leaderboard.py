"""From stored runs to a ranking: audit, score, sum up, compare."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ....model import InputError
from ...harness.storage.records import Manifest, Run
from ...harness.storage.store import Results
from .audit import Reference, audited, known_plans, reference_for
from .choice import EVERYTHING, Choice, chosen, original_of, skipped_solvers
from .comparisons import Comparison, compare
from .scores import Sample, failure_score, sample_for
from .standings import Standing, standing_for
from .statistics import instances_needed

MOST_COMPARED = 25  # A large grid has too many pairs to test, and too many curves to draw.


@dataclass(frozen=True, kw_only=True, repr=False)
class Leaderboard(Results):
    """A suite's results with ``runs`` audited, and all that a report says about them.

    Attributes
    ----------
    references
        By instance name, in the suite's order.
    samples
        By instance name, then solver label.
    ranked_instances
        The instances behind the means, in the order of each standing's samples.
    ranking
        Best first.
    skipped
        Why each solver that is not ranked could not run.
    choice
        What was asked for, with the control's label.
    left_out
        The instances that some of the solvers were not given.
    """

    references: Mapping[str, Reference]
    samples: Mapping[str, Mapping[str, Sample]]
    ranked_instances: tuple[str, ...]
    ranking: tuple[Standing, ...]
    comparisons: tuple[Comparison, ...]
    skipped: Mapping[str, str]
    choice: Choice
    left_out: tuple[str, ...]

    @property
    def leaders(self) -> tuple[Standing, ...]:
        """The top of the ranking, which the figures and the tests of all pairs take in."""
        return self.ranking[:MOST_COMPARED]

    @property
    def independent_instances(self) -> int:
        """How many instances the tests have, for which scaled copies are one."""
        return len(set(map(original_of, self.ranked_instances)))

    @property
    def has_enough_instances(self) -> bool:
        """Whether any of the tests could be significant on so many instances."""
        return self.independent_instances >= instances_needed(len(self.comparisons))

    def __repr__(self) -> str:
        gaps = (f"{line.solver} {line.penalised_gap:.2%}" for line in self.ranking)
        return f"<Leaderboard {self.suite.name}, by penalised gap: {', '.join(gaps)}>"


def rank(results: Results, choice: Choice = EVERYTHING) -> Leaderboard:
    """Audit the runs' claims and rank the solvers, without writing anything.

    Parameters
    ----------
    results
        A folder's suite and finished runs.
    choice
        What to compare. The plans and bounds of the other solvers still count in the audit.
    """
    runs, references = audit(results)
    results, choice, left_out = chosen(replace(results, runs=runs), choice)
    runs = results.runs
    skipped = skipped_solvers(runs)
    limit_s = results.suite.limits.time_limit_s
    solvers = [solver.label for solver in results.suite.solvers if solver.label not in skipped]
    samples = {
        name: _samples(solvers, own, references[name], limit_s)
        for name, own in _by_instance(results.suite, runs).items()
    }
    ranked_instances = [name for name in samples if not _settled(references[name], samples[name])]
    ranked_instances = ranked_instances or list(samples)
    originals = [original_of(name) for name in ranked_instances]
    ranking = [
        standing_for(s, [samples[name][s] for name in ranked_instances], originals, limit_s)
        for s in solvers
    ]
    ranking.sort(key=lambda standing: (standing.merit, standing.solver))
    if choice.control in skipped:
        raise InputError(f"the control {choice.control} has no runs: {skipped[choice.control]}")
    tested = ranking if choice.control else ranking[:MOST_COMPARED]
    return Leaderboard(
        **vars(results),
        references={name: references[name] for name in samples},
        samples=samples,
        ranked_instances=tuple(ranked_instances),
        ranking=tuple(ranking),
        comparisons=tuple(compare(tested, originals, choice.control)),
        skipped=skipped,
        choice=choice,
        left_out=left_out,
    )


def audit(results: Results) -> tuple[tuple[Run, ...], dict[str, Reference]]:
    """Return the runs with their claims audited, and what is proven about each instance."""
    stored = _by_instance(results.suite, results.runs)
    runs = []
    references = {}
    for instance in results.suite.instances:
        plans = known_plans(instance, stored[instance.name])
        own = [audited(run, plans) for run in stored[instance.name]]
        references[instance.name] = reference_for(instance, own, plans)
        runs += own
    return tuple(runs), references


def _by_instance(suite: Manifest, runs: Sequence[Run]) -> dict[str, list[Run]]:
    grouped: dict[str, list[Run]] = {instance.name: [] for instance in suite.instances}
    for run in runs:
        grouped[run.instance].append(run)
    return grouped


def _samples(
    solvers: Sequence[str], runs: Sequence[Run], reference: Reference, limit_s: float
) -> dict[str, Sample]:
    failure = failure_score(reference, runs, limit_s)
    made: dict[str, list[Run]] = defaultdict(list)
    for run in runs:
        if run.status != "skipped":
            made[run.solver].append(run)
    return {solver: sample_for(made[solver], reference, failure) for solver in solvers}


def _settled(reference: Reference, samples: Mapping[str, Sample]) -> bool:
    """Whether there is no plan and every run said so: counting it would only dilute the gaps."""
    return reference.infeasible and not any(sample.failures for sample in samples.values())

"""The features of instances whose runs were stored before features were."""

from dataclasses import replace
from functools import cache

from ....instances import builtin_names, features, load
from ....instances.generators import generate_named, is_generated_name
from ....instances.problem_format import fingerprint
from ....model import InputError
from .records import InstanceRecord
from .store import Results


def with_features(results: Results) -> Results:
    """Fill in the features of each built-in or generated instance that has none stored."""
    instances = tuple(map(_filled, results.suite.instances))
    return replace(results, suite=results.suite.model_copy(update={"instances": instances}))


def _filled(record: InstanceRecord) -> InstanceRecord:
    if record.features:
        return record
    name = record.name.removesuffix(f"@{record.fingerprint[:8]}")
    return record.model_copy(update={"features": _features_of(name, record.fingerprint)})


@cache
def _features_of(name: str, content: str) -> dict[str, float]:
    """Return nothing unless the name still gives an instance with that fingerprint."""
    try:
        if name in builtin_names():
            problem = load(name)
        elif is_generated_name(name):
            problem = generate_named(name)
        else:
            return {}
    except InputError:  # A file may have had a name that no family can generate.
        return {}
    return features(problem) if fingerprint(problem) == content else {}

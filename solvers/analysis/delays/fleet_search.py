"""Which fleets to try, to find the smallest whose plan reaches a share on time."""

from collections.abc import Iterator

from .fleets import Candidate, Fleets

_FIRST_STRIDE_SHARE = 1 / 30
_USELESS_STRIDES = 2
_POLISHING_STEPS = 700
_SHARE_OF_TIME = 0.4
_MOST_EXTRA_LATENESS = 0.05


def choose(fleets: Fleets, share: float) -> Candidate:
    """Return the plan with the fewest trucks that reaches ``share``, or else the steadiest.

    Of plans that are all but as steady, that is again the one with the fewest trucks.
    """
    top = fleets.candidates[-1]
    enough = top.trial.on_time - min(top.error, _MOST_EXTRA_LATENESS * (1 - top.trial.on_time))
    reaching = [each for each in fleets.candidates if each.reaches(share)]
    return (reaching or [each for each in fleets.candidates if each.trial.on_time >= enough])[0]


def search_fleets(fleets: Fleets, share: float, largest: int) -> Iterator[None]:
    """Search in rounds of rising effort, up to ``largest`` trucks, and pause after each fleet."""
    for steps_per_trip in fleets.efforts():
        # A short round cannot tell large fleets apart that differ by a few trucks.
        precision = max(fleets.candidates[0].trucks // (8 * steps_per_trip), 1)
        for fleet in _round(fleets, share, largest, precision):
            if not fleets.remaining_s():
                return
            fleets.improve(fleet, steps_per_trip, _SHARE_OF_TIME)
            yield
        # Once the smallest fleet is enough, longer rounds have little left to gain.
        if steps_per_trip >= _POLISHING_STEPS and fleets.candidates[0].reaches(share):
            return


def _round(fleets: Fleets, share: float, largest: int, precision: int) -> Iterator[int]:
    """Yield fleets to improve: up in doubling strides until one is enough, and then back down."""
    smallest = fleets.candidates[0].trucks
    stride, fleet = max(int(smallest * _FIRST_STRIDE_SHARE), 1), choose(fleets, share).trucks
    tried = [smallest - 1]
    while True:
        yield fleet
        tried.append(fleet)
        chosen = choose(fleets, share)
        useless = sum(each > chosen.trucks for each in tried)
        if chosen.reaches(share) or fleet == largest or useless >= _USELESS_STRIDES:
            break
        fleet, stride = min(fleet + stride, largest), 2 * stride
    too_few, stride = max(each for each in tried if each < chosen.trucks), max(stride // 4, 1)
    while (enough := choose(fleets, share).trucks) > too_few + precision:
        fleet = max(enough - stride, (too_few + enough) // 2)
        yield fleet
        if choose(fleets, share).trucks > fleet:
            too_few = fleet
        stride *= 2

"""How boldly the search moves. No one way suits every instance, so attempts take turns."""

from typing import NamedTuple

from ....model import Slots
from ...core.prices import Prices


class SearchParameters(NamedTuple):
    """The settings of a search. The tables give minutes and prices relative to an average trip's.

    Attributes
    ----------
    holes, span
        The most trucks and minutes that one step empties.
    noise, temperature
        In prices: what blurs each gain in a repair, and the loss that annealing tends to accept.
    bonus
        Added to every price, so that a container that the bound ignores is still worth delivering.
    rise, fade, every
        Every so many steps, prices rise for what is left over, and give up a share of past rises.
    retries
        How often a repair may go back on a choice.
    tail_swap
        The chance that the trucks also swap the rest of their routes.
    tournament
        The first truck is the one that earns least of so many, since it has the most to gain.
        That does not help against idling, where it is left out.
    """

    holes: int = 2
    span: float = 12.0
    noise: float = 0.002
    temperature: float = 0.005
    bonus: float = 0.02
    rise: float = 0.002
    fade: float = 0.0005
    every: int = 10
    retries: int = 40
    tail_swap: float = 0.7
    tournament: int = 4


_FOR_TRUCKS = (
    SearchParameters(rise=0.003, retries=20),
    SearchParameters(noise=0.001, temperature=0.002, rise=0.0005),
    SearchParameters(noise=0.001, temperature=0.003, bonus=0.01, rise=0.001, fade=0.01),
    SearchParameters(holes=3, noise=0.01, temperature=0.01, bonus=0.1, fade=0.002),
    SearchParameters(noise=0.001, temperature=0.004, bonus=0.01, rise=0.0002, fade=0.0001),
    SearchParameters(noise=0.0005, temperature=0.001, rise=0.0005, span=20.0),
    SearchParameters(holes=3, span=6.0, temperature=0.01, rise=0.001, fade=0.002),
)
_FOR_IDLING = (
    SearchParameters(noise=0.01, temperature=0.01, bonus=0.2, rise=0.0005, fade=0.005),
    SearchParameters(noise=0.003, temperature=0.003, bonus=0.2, rise=0.0005, fade=0.005),
    SearchParameters(noise=0.01, temperature=0.01, bonus=0.1, rise=0.0005, fade=0.002, span=25.0),
    SearchParameters(noise=0.003, temperature=0.003, bonus=0.1, rise=0.0005, fade=0.005, span=6.0),
    SearchParameters(noise=0.005, temperature=0.01, bonus=0.5, rise=0.0005, fade=0.005, holes=3),
)


def parameters_for(
    slots: Slots, prices: Prices, attempt: int, share_in_play: float
) -> SearchParameters:
    """Return the parameters of an attempt, in the instance's own minutes and prices."""
    containers = int(slots.containers.sum())
    if prices.per_idle_min:
        table, unit = _FOR_IDLING, float(slots.idle.mean())
    else:
        table, unit = _FOR_TRUCKS, prices.per_container(slots) or 1.0
    chosen = table[attempt % len(table)]
    return chosen._replace(
        tournament=0 if prices.per_idle_min else chosen.tournament,
        span=chosen.span * float(slots.duration.mean()),
        noise=chosen.noise * unit,
        temperature=chosen.temperature * unit,
        bonus=chosen.bonus * unit,
        rise=chosen.rise * unit,
        # A larger fleet needs more steps to answer a change in price.
        every=chosen.every + int(containers * share_in_play / 100),
    )

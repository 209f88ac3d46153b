"""How boldly the search moves. No one way suits every instance, so attempts take turns."""

from typing import NamedTuple

from ....model import Slots
from ...kernels.prices import Prices


class Temper(NamedTuple):
    """The settings of a search. The tables give minutes and prices relative to an average trip's.

    Attributes
    ----------
    gaps, stretch
        The most trucks and minutes that one step empties.
    noise, heat
        In prices: what blurs each gain in a refill, and the loss that annealing tends to accept.
    bonus
        Added to every price, so that a container that the bound ignores is still worth delivering.
    rise, fade, every
        Every so many steps, prices rise for what is left over, and give up a share of past rises.
    retries
        How often a refill may go back on a choice.
    crossing
        The chance that the trucks also swap the rest of their days.
    """

    gaps: int = 2
    stretch: float = 12.0
    noise: float = 0.002
    heat: float = 0.005
    bonus: float = 0.02
    rise: float = 0.002
    fade: float = 0.0005
    every: int = 10
    retries: int = 40
    crossing: float = 0.7


_FOR_TRUCKS = (
    Temper(rise=0.003, retries=20),
    Temper(heat=0.003, fade=0.0001),
    Temper(gaps=3, noise=0.01, heat=0.01, bonus=0.1, fade=0.002),
    Temper(noise=0.001, heat=0.002, stretch=20.0),
    Temper(gaps=3, stretch=6.0, heat=0.01, rise=0.001),
)
_FOR_IDLING = (
    Temper(noise=0.01, heat=0.01, bonus=0.2, rise=0.0005, fade=0.005),
    Temper(noise=0.01, heat=0.01, bonus=0.1, rise=0.0005, fade=0.002, stretch=25.0),
    Temper(noise=0.01, heat=0.02, bonus=0.5, rise=0.001, fade=0.01, gaps=3),
    Temper(noise=0.005, heat=0.01, bonus=0.05, rise=0.0005, fade=0.001),
)


def temper_for(slots: Slots, prices: Prices, attempt: int, share_in_play: float) -> Temper:
    """Return the temper of an attempt, in the instance's own minutes and prices."""
    containers = int(slots.containers.sum())
    if prices.per_idle_min:
        tempers, unit = _FOR_IDLING, float(slots.idle.mean())
    else:
        tempers, unit = _FOR_TRUCKS, prices.per_container(slots) or 1.0
    temper = tempers[attempt % len(tempers)]
    return temper._replace(
        stretch=temper.stretch * float(slots.duration.mean()),
        noise=temper.noise * unit,
        heat=temper.heat * unit,
        bonus=temper.bonus * unit,
        rise=temper.rise * unit,
        # A larger fleet needs more steps to answer a change in price.
        every=temper.every + int(containers * share_in_play / 100),
    )

"""Fuel and CO₂: the paper's equation (1), with loading counted as idling as in its Table 4."""

from math import fsum

from .problem import Problem, Truck


def fuel_l(truck: Truck, loaded_km: float, empty_km: float, idle_min: float) -> float:
    """Return the fuel for so much driving and idling."""
    driving = loaded_km * truck.loaded_l_per_km + empty_km * truck.empty_l_per_km
    return driving + idle_min * truck.idle_l_per_h / 60


def co2_kg(truck: Truck, loaded_km: float, empty_km: float, idle_min: float) -> float:
    """Return the CO₂ from burning `fuel_l`."""
    return fuel_l(truck, loaded_km, empty_km, idle_min) * truck.co2_kg_per_l


def loaded_km(problem: Problem) -> float:
    """Return how far any whole plan carries containers: each of them one way."""
    return fsum(o.containers * problem.terminal_of(o).distance_km for o in problem.orders)


def plan_co2_kg(problem: Problem, idle_min: float) -> float:
    """Return the CO₂ of a whole plan without dual trips that idles for ``idle_min``."""
    one_way_km = loaded_km(problem)
    return co2_kg(problem.truck, one_way_km, one_way_km, idle_min)

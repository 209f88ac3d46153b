"""The scheduling problem, its plans, and the independent checker that judges them."""

from .certificates import certified_bound
from .checker import Verdict, check
from .claims import CO2_TOLERANCE_KG
from .errors import InputError
from .problem import ALL_RULES, RULES, Drivers, Order, Problem, RosteredTruck, Terminal, Truck, Yard
from .slots import Slots, slot_table
from .solution import Certificate, Solution, Trip
from .timetable import Shift, TimedTrip, TruckDay, timetable, truck_days

__all__ = [
    "ALL_RULES",
    "CO2_TOLERANCE_KG",
    "RULES",
    "Certificate",
    "Drivers",
    "InputError",
    "Order",
    "Problem",
    "RosteredTruck",
    "Shift",
    "Slots",
    "Solution",
    "Terminal",
    "TimedTrip",
    "Trip",
    "Truck",
    "TruckDay",
    "Verdict",
    "Yard",
    "certified_bound",
    "check",
    "slot_table",
    "timetable",
    "truck_days",
]

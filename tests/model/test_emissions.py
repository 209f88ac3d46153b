import pytest

from draybench.instances import load
from draybench.model import Trip, truck_days
from draybench.model.emissions import co2_kg, plan_co2_kg
from support import two_vessels

# Per truck, from Fan, Guo and Li (2018): km, loading, terminal wait, handling, and CO₂ in kg.
# fmt: off
TABLE_4 = [
    (1080, 48, 89, 91, 2887.20), (1120, 45, 83, 94, 2992.53), (1040, 48, 93, 104, 2783.07),
    (1060, 45, 83, 92, 2833.31), (1140, 48, 91, 98, 3047.19), (1080, 42, 82, 95, 2886.20),
    (1060, 42, 84, 93, 2833.20), (940, 39, 69, 82, 2512.00), (880, 36, 68, 83, 2352.66),
    (940, 36, 68, 75, 2510.78), (900, 36, 67, 86, 2405.89), (880, 36, 70, 73, 2351.78),
    (1000, 39, 70, 84, 2671.33), (800, 36, 72, 69, 2139.90), (860, 30, 61, 71, 2296.90),
    (800, 30, 59, 67, 2137.24), (840, 36, 76, 68, 2245.89), (780, 33, 68, 69, 2085.79),
    (900, 33, 65, 77, 2404.34), (720, 27, 50, 69, 1924.13), (760, 30, 56, 70, 2031.24),
    (740, 27, 51, 66, 1976.91), (740, 27, 53, 58, 1976.25), (760, 33, 59, 65, 2031.35),
    (560, 21, 47, 41, 1496.05), (580, 21, 46, 46, 1549.49), (560, 21, 43, 42, 1495.71),
    (580, 21, 40, 54, 1549.71), (560, 21, 43, 41, 1495.60), (560, 21, 44, 46, 1496.27),
    (580, 24, 50, 49, 1550.59), (520, 18, 34, 46, 1388.83), (480, 18, 42, 28, 1281.72),
    (200, 9, 20, 15, 534.86),
]
TABLE_6 = [
    (820, 33, 224, 69, 2209.02), (820, 33, 224, 69, 2209.02), (820, 33, 224, 69, 2209.02),
    (820, 33, 224, 69, 2209.02), (820, 33, 224, 69, 2209.02), (820, 33, 224, 69, 2209.02),
    (820, 33, 224, 69, 2209.02), (820, 33, 224, 69, 2209.02), (760, 30, 291, 65, 2056.65),
    (820, 33, 338, 75, 2222.29), (820, 33, 338, 75, 2222.29), (820, 33, 338, 75, 2222.29),
    (820, 33, 338, 75, 2222.29), (820, 33, 338, 75, 2222.29), (760, 33, 413, 60, 2069.92),
    (760, 33, 413, 60, 2069.92), (760, 33, 413, 60, 2069.92), (760, 33, 413, 60, 2069.92),
    (760, 33, 413, 60, 2069.92), (760, 33, 413, 60, 2069.92), (800, 33, 366, 66, 2171.38),
    (800, 33, 366, 66, 2171.38), (680, 27, 615, 64, 1880.02), (560, 24, 272, 41, 1521.24),
    (560, 24, 272, 41, 1521.24), (680, 24, 620, 62, 1880.02), (680, 24, 620, 62, 1880.02),
    (680, 24, 620, 62, 1880.02), (680, 24, 620, 62, 1880.02), (680, 24, 620, 62, 1880.02),
    (480, 18, 486, 42, 1332.34), (480, 18, 486, 42, 1332.34), (480, 18, 486, 42, 1332.34),
    (480, 18, 486, 42, 1332.34), (480, 18, 486, 42, 1332.34), (480, 18, 486, 42, 1332.34),
    (480, 18, 486, 42, 1332.34), (480, 18, 486, 42, 1332.34), (380, 15, 600, 31, 1078.39),
]
# fmt: on


def errors(table):
    truck = load("paper").truck
    return [abs(co2_kg(truck, km / 2, km / 2, sum(idle)) - printed) for km, *idle, printed in table]


def test_table_4_fits_but_for_its_row_14():
    """The ant colony's trucks emit what the paper prints, within its rounding."""
    off = {row: round(error, 2) for row, error in enumerate(errors(TABLE_4), 1) if error > 0.035}
    assert off == {14: 0.36}


def test_table_6_fits():
    """So do the traditional plan's trucks, which queue for hours."""
    assert max(errors(TABLE_6)) < 0.075


def test_the_total_on_the_papers_instance():
    """Loading, gate waits and handling come to 1,077 + 2,101 + 2,307 minutes."""
    assert plan_co2_kg(load("paper"), 5485) == pytest.approx(72_155.64, abs=0.005)


def test_a_trucks_figures_add_up():
    """Trips of 79 and 5 + 104 minutes, starting at 6 and 86, leave 7 minutes in the yard."""
    (day,) = truck_days(two_vessels(), [Trip(1, "Aurora", 2, 86, 5), Trip(1, "Aurora", 1, 6)])
    assert [(t.leave_min, t.arrive_min, t.admitted_min, t.back_min) for t in day.trips] == [
        (16, 33, 33, 85),
        (96, 113, 118, 195),
    ]
    assert (day.distance_km, day.loading_min, day.yard_wait_min) == (50, 20, 7)
    assert (day.terminal_wait_min, day.handling_min, day.last_return_min) == (50, 50, 195)
    assert day.fuel_l == pytest.approx(25 * 0.72 + 120 * 3 / 60)

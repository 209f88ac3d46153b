"""A small, invented yard with two days of work, for a dispatcher to overwrite.

It sets neither ``starts_at`` nor the periods' length and number, since those follow from the quotas
and would go stale as soon as the quotas were replaced.
"""

from datetime import date

from .finding.headings import ORDERS, QUOTAS, ROSTER, TERMINALS
from .problem_writer import Block, Layout, Value

_DAYS = (date(2027, 3, 16), date(2027, 3, 17))
_PERIODS = {
    "North Quay": [
        ("07:00", "09:00", 4, 2),
        ("09:00", "11:00", 3, 2),
        ("11:00", "13:00", 3, 1),
        ("13:00", "15:00", 4, 2),
        ("15:00", "17:00", 3, 1),
    ],
    "Harbour Point": [
        ("08:00", "10:00", 3),
        ("10:00", "12:00", 3),
        ("13:00", "15:00", 2),
        ("15:00", "17:00", 3),
    ],
}
_ORDERS: list[list[Value]] = [
    ["Gull Harmony 112E", "North Quay", 9, "export", "2027-03-16 07:00", "2027-03-16 16:00", "hot"],
    ["Tern Valour 047W", "North Quay", 14, "export", "2027-03-16 07:00", "2027-03-17 15:00"],
    ["Petrel Bay 209N", "Harbour Point", 7, "export", "2027-03-16 08:00", "2027-03-17 12:00"],
    ["Skua Spirit 018S", "Harbour Point", 6, "export", "2027-03-17 08:00", "2027-03-17 17:00"],
    ["Fulmar Star 331W", "North Quay", 8, "import", "2027-03-16 07:00", "2027-03-17 17:00"],
    ["Auk Venture 076S", "Harbour Point", 2, "import", "2027-03-16 10:00", "2027-03-17 17:00"],
    [
        *("Shag Rock 502N", "Harbour Point", 1, "import", "2027-03-16 10:00", "2027-03-17 17:00"),
        *(None, "2027-03-16 13:00", "2027-03-16 14:00", "A-70412"),
    ],
]
_ORDER_HEADER = [
    *("order", "terminal", "containers", "direction", "opens", "closes"),
    *("priority", "appointment_from", "appointment_to", "appointment_no"),
]
_ROSTER: list[list[Value]] = [
    ["T-101", "Driver A", None, "06:00", "18:00"],
    ["T-102", "Driver B", None, "06:00", "18:00"],
    ["T-103", "Driver C", None, "06:00", "18:00"],
    ["T-104", "Driver D", None, "06:00", "18:00"],
    ["T-105", "Driver E", None, "08:00", "20:00"],
    ["T-106", "Driver F", None, "08:00", "20:00"],
    ["T-107", "Driver G", None, "08:00", "20:00"],
    ["T-108", "Driver H", None, "08:00", "20:00"],
    ["T-108", "Driver H", _DAYS[1], "off"],
]

TEMPLATE = Layout(
    {
        "name": "My yard",
        "loading_min": 15,
        "yard_opens": "06:00",
        "yard_closes": "18:00",
        "cut_off_time": None,
        "cut_off_margin_min": None,
        "shift_min": 600,
        "rest_min": 660,
        "work_min": 270,
        "break_min": 45,
        "speed_kmh": 45,
        "loaded_l_per_km": 0.42,
        "empty_l_per_km": 0.3,
        "idle_l_per_h": 3,
        "co2_kg_per_l": 2.69,
    },
    [
        Block(ORDERS, _ORDER_HEADER, _ORDERS),
        Block(
            TERMINALS,
            ["terminal", "distance_km", "drive_min", "gate_wait_min", "handling_min"],
            [["North Quay", 14.5, 25, 15, 25], ["Harbour Point", 27, 40, 20, 30]],
        ),
        Block(
            QUOTAS,
            ["terminal", "date", "from", "to", "quota", "import_quota"],
            [
                [terminal, day, *period]
                for terminal, periods in _PERIODS.items()
                for day in _DAYS
                for period in periods
            ],
        ),
        Block(ROSTER, ["truck", "driver", "date", "from", "to"], _ROSTER),
    ],
)

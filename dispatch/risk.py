"""What a plan's outputs say of delays: its share on time, and where it is most at risk."""

from collections import Counter
from typing import TYPE_CHECKING, Any

from ..model.clock import duration_text
from ..model.text import counted, on_time_percent
from .appointments import appointment_min
from .left_over import left_over_to_dict
from .plan_report import PlanReport
from .sections import Section
from .time_labels import TimeText, span_on_day, time_text

if TYPE_CHECKING:
    from ..solvers import Delays

_MOST_AT_RISK = 10
DELAY_OPTIONS = (
    "solve --on-time SHARE plans for delays; --drive-cv, --terminal-cv and --grace set them."
)


def assumptions(delays: "Delays") -> str:
    """State the delays, and that they are not measured."""
    return f"{delays}. These are assumptions, not measurements."


def delay_lines(report: PlanReport) -> dict[str, str]:
    """Return the summary's lines on delays, if the plan was simulated."""
    if (simulation := report.simulation) is None or not simulation.trips:
        return {}
    on_time = f"{on_time_percent(simulation.on_time)} of {simulation.unit}"
    if report.by_risk:
        low, high = map(on_time_percent, simulation.on_time_interval)
        days = counted(simulation.days, "sampled day")
        on_time += f" over {days} (95% interval: {low} to {high})"
    else:
        on_time += ", under the delays below"
    lines = {"On time": on_time, "Delays": assumptions(simulation.delays)}
    if report.by_risk:
        lines["Mean CO₂"] = f"{simulation.co2_kg:,.2f} kg with these delays"
    if (overrun := simulation.shift_overrun) is not None:
        ways = ["end after the truck's hours"] if report.problem.yard.roster else []
        if drivers := report.problem.drivers:
            ways.insert(0, f"last longer than the {duration_text(drivers.shift_min)} h allowed")
        lines["Overruns"] = f"{overrun:.1%} of shifts then {', or '.join(ways)}"
    return lines | {"Options": DELAY_OPTIONS}


def risk_sections(report: PlanReport) -> dict[str, Section]:
    """List the trips and the terminals most at risk, if the report is on a simulation."""
    problem = report.problem
    simulation = report.simulation
    if simulation is None or not report.by_risk:
        return {}
    title = "Trips most at risk"
    if not (worst := simulation.riskiest_trips(_MOST_AT_RISK)):
        return {"trips-at-risk": Section(title, "None: no trip was late on any sampled day.")}
    timed = {(t.truck, t.start_min, t.order.name): t for day in report.days for t in day.trips}
    trips = []
    for planned, share in worst:
        trip = timed[planned.truck, planned.start_min, planned.order]
        appointment = appointment_min(problem, trip.order, trip.period)
        slack_min = min(appointment[1], trip.order.closes_min) - trip.arrive_min
        booked = span_on_day(problem.clock, *appointment, day_of_min=trip.start_min)
        when = TimeText(time_text(problem, trip.start_min), trip.start_min), booked
        truck = report.plan.truck_name(trip.truck)
        trips.append((truck, trip.order.name, *when, slack_min, on_time_percent(share)))
    containers = Counter(trip.terminal.name for trip in timed.values())
    terminals = [
        (name, containers[name], on_time_percent(share))
        for name, share in simulation.riskiest_terminals(_MOST_AT_RISK)
    ]
    start = "Start" if problem.has_imports else "Load"
    deadline = "the cut-off or last free day" if problem.has_imports else "the cut-off"
    return {
        "trips-at-risk": Section(
            title,
            "The slack is the minutes from the planned arrival to the end of the appointment, "
            f"or to {deadline} if that is earlier.",
            ("Truck", "Order", start, "Booked", "Slack", "On time"),
            trips,
        ),
        "terminals-at-risk": Section(
            "Terminals most at risk",
            "",
            ("Terminal", simulation.unit.title(), "On time"),
            terminals,
        ),
    }


def simulation_to_dict(report: PlanReport) -> dict[str, Any]:
    """Return the object that ``draybench simulate --json`` prints."""
    simulation = report.simulation
    assert simulation is not None
    figures = "on_time", "on_time_interval", "co2_kg", "planned_co2_kg", "shift_overrun"
    worst = simulation.riskiest_trips(_MOST_AT_RISK)
    return {
        **{key: getattr(simulation, key) for key in ("instance", "days", "seed", *figures)},
        "delays": vars(simulation.delays),
        "trucks": report.result.trucks,
        "riskiest_trips": [
            trip._asdict() | {"truck_name": report.plan.truck_name(trip.truck), "on_time": share}
            for trip, share in worst
        ],
        "terminal_on_time": dict(simulation.terminal_on_time),
        **left_over_to_dict(report.problem, report.left_over),
    }

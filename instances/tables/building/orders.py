"""The orders' windows and held appointments, in minutes from 0."""

from functools import cache
from typing import Any

from ..finding.table import Place, listed
from ..tidying.priorities import numbered_priorities
from ..tidying.tidy import OrderRow, Tidy
from ..tidying.windows import refuse_reversed
from .calendar import Calendar, Range
from .grid import Grid

_REAL_CUT_OFF = "Real cut-off"


class OrderBuilder:
    """Builds the orders, given their appointments on the `Calendar`, by order.

    Attributes
    ----------
    details
        By order so far, its row's other columns, and its cut-off if a margin hides that.
    """

    def __init__(self, tidy: Tidy, calendar: Calendar, grid: Grid, held: dict[str, Range]) -> None:
        self._tidy = tidy
        self._grid = grid
        origin = grid.origin_min
        self._held = {
            name: (begins - origin, ends - origin) for name, (begins, ends) in held.items()
        }
        self._minute = cache(lambda time: calendar.minute(time, origin) - origin)
        self._margin = tidy.setting("cut_off_margin_min") or 0
        self._remarks: dict[str, list[Place]] = {}
        self.details = {order.name: dict(order.details) for order in tidy.orders if order.details}

    def contents(self) -> list[dict[str, Any]]:
        """Return the orders as in an instance file, whose minutes cannot be before minute 0."""
        orders = self._tidy.orders
        contents = list(map(self._content, orders, numbered_priorities(orders)))
        for remark, places in self._remarks.items():
            others = dict.fromkeys(place.row for place in places if place.row != places[0].row)
            places[0].note(f"{remark}; likewise in {listed('row', others)}" if others else remark)
        if self._margin:
            self._tidy.settings["cut_off_margin_min"].place.note(
                f"the plan takes each export's cut-off {self._margin} minutes early, and shows "
                f"the written one as {_REAL_CUT_OFF}"
            )
        return contents

    def _content(self, order: OrderRow, priority: int) -> dict[str, Any]:
        opens, closes = self._window(order)
        booked = self._held.get(order.name)
        return {
            "name": order.name,
            "terminal": order.terminal,
            "containers": order.containers,
            "opens_min": max(opens, 0),
            "closes_min": max(closes, 0),
            "direction": order.direction,
            "priority": priority,
            "booked_min": booked and [max(booked[0], 0), booked[1]],
        }

    def _window(self, order: OrderRow) -> Range:
        """With no cut-off, the window closes when the appointment ends."""
        start = self._grid.clock.text(0)
        opens = self._minute(order.opens.value) if order.opens else 0
        closes = self._minute(order.closes.value) if order.closes else self._held[order.name][1]
        if order.opens and order.closes and closes < opens:
            refuse_reversed(order.opens, order.closes)
            return opens, closes
        if order.closes and closes < 0:
            self._remark(order.closes.place, f"has passed, and the plan shows it as {start}")
        elif order.opens and opens < 0:
            self._remark(order.opens.place, f"is before the first period, so taken as {start}")
        margin = self._margin if order.closes and order.direction == "export" else 0
        self._check_appointment(order, opens, closes, margin)
        if margin:
            self.details.setdefault(order.name, {})[_REAL_CUT_OFF] = self._grid.clock.text(closes)
            closes -= margin
            if closes <= opens:
                remark = f"leaves no time to arrive, with a cut_off_margin_min of {margin}"
                self._remark(order.place, remark)
                opens = closes
        return opens, closes

    def _check_appointment(self, order: OrderRow, opens: int, closes: int, margin: int) -> None:
        if not order.appointment:
            return
        begins, ends = self._held[order.name]
        text = self._grid.clock.text
        if order.opens and ends <= opens:
            cause = f"lies outside the order's window, which opens at {text(opens)}"
        elif begins >= closes or opens == closes:
            cause = f"lies outside the order's window, which closes at {text(closes)}"
        elif max(begins, opens) >= closes - margin:
            cause = f"is within the cut_off_margin_min of {margin} before {text(closes)}"
        elif ends <= 0:
            cause = f"is over before the plan starts at {text(0)}"
        else:
            return
        advice = "correct it, or clear it to have another booked"
        order.appointment.place.fault(
            f"the appointment from {self._grid.span(begins, ends)} {cause}; {advice}"
        )

    def _remark(self, place: Place, remark: str) -> None:
        self._remarks.setdefault(remark, []).append(place)

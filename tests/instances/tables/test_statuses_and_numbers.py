"""Containers that no truck must take: those that are finished, held or listed twice."""

import pytest

from support.tables import csv_text, faults, read

HEADER = "order,container,status,terminal,opens,closes,km,gate_wait,handling,08:00-12:00"


def board(*rows):
    """Each row is an order, its containers' numbers and its status."""
    return csv_text(
        [HEADER.split(","), *([*row, "Pier", "08:00", "12:00", 5, 5, 5, 9] for row in rows)]
    )


@pytest.mark.parametrize(
    ("status", "reason"),
    [
        *[
            (s, "finished")
            for s in ("Completed", "DELIVERED", "In-gated", "Done 3/16 08:10", "已完成")
        ],
        *[
            (s, "held")
            for s in ("Customs Hold", "ON_HOLD", "Held - exam", "Not released", "海关暂扣")
        ],
    ],
)
def test_finished_and_held_orders_are_left_out(tmp_path, status, reason):
    problem, notes = read(tmp_path, board(["A", "", status], ["B", "", "Ready"], ["C", "", status]))
    assert [order.name.split()[0] for order in problem.orders] == ["B"]
    assert f"left out the {reason} rows 2, 4, as {status!r}" in notes


@pytest.mark.parametrize(
    "status",
    [
        "Not delivered",
        "To be delivered",
        "Incomplete",
        "Customs completed",
        "Hold released",
        "No customs hold",
        "Household",
    ],
)
def test_any_other_status_is_planned_and_named(tmp_path, status):
    problem, notes = read(tmp_path, board(["A", "", status]))
    assert problem.containers == 1
    assert f"planned the orders with the value {status!r}" in notes


@pytest.mark.parametrize(
    ("first", "second", "where"),
    [
        ("QXAU1000011", "QXAU1000011", "row 2"),
        ("QXAU1000022 QXAU1000011", "qxau 100001-1", "row 2"),
        ("QXAU1000022", "QXAU1000011, QXAU1000011", "this cell"),
    ],
)
def test_a_container_is_delivered_only_once(tmp_path, first, second, where):
    [fault] = faults(tmp_path, board(["A", first, ""], ["B", second, ""]))
    assert fault.startswith("row 3, column B (container): the container")
    assert f"is repeated from {where}" in fault


def test_a_number_may_repeat_in_a_row_that_is_left_out(tmp_path):
    """Nor is it a repeat when two numbers are not known yet."""
    rows = (
        ["A", "QXAU1000011", "Cancelled"],
        ["B", "QXAU1000011", ""],
        ["C", "TBA", ""],
        ["D", "TBA", ""],
    )
    assert read(tmp_path, board(*rows))[0].containers == 3

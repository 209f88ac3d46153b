import pytest

from draybench.dispatch.advice import quota_advice
from draybench.solvers.analysis.quota_advice import Gate, QuotaIncrease
from support import order, terminal, two_vessels
from support.dispatch import ByHand, morning_rush, report_of
from support.tables import read


def test_tolls_alone_are_only_a_hint():
    """They name the three later periods, and promise nothing."""
    advice = quota_advice(report_of(morning_rush()))
    assert "may hold the fleet up" in advice.text
    assert [row[2] for row in advice.rows] == ["07:00–08:00", "08:00–09:00", "09:00–10:00"]


def test_a_checked_increase_replaces_the_hint():
    """It says how many places, where, and for how many trucks."""
    advice = quota_advice(
        report_of(morning_rush(), quota_increase=QuotaIncrease({Gate("Pier A", 3): 1}, 3))
    )
    assert "With the 1 extra place below, 3 trucks would do" in advice.text
    assert advice.rows == (("Pier A", 3, "08:00–09:00", 1, 1),)


def test_tolls_that_were_tried_in_vain_are_not_shown():
    """They would send the dispatcher to ask for nothing."""
    advice = quota_advice(report_of(morning_rush(), quota_increase=QuotaIncrease({}, 3)))
    assert "would not bring the fleet below 4 trucks" in advice.text
    assert not advice.rows


def test_a_certificate_with_no_tolls_speaks_only_for_its_own_bound():
    """It proves 2 trucks, though the plan has 4 and more places would help."""
    assert "below 2 trucks" in quota_advice(report_of(morning_rush(), ByHand(tolls=False))).text


def test_a_fleet_that_is_too_small_gets_the_tolled_periods():
    """More places can stand in for a truck."""
    report = report_of(morning_rush().with_fleet(3))
    assert report.result.status == "infeasible"
    assert [row[1] for row in quota_advice(report).rows] == [2, 3, 4]


def test_with_too_small_a_fleet_the_advice_names_no_second_number():
    """The reason says that 4 trucks are needed, and it was 2 that were tried."""
    report = report_of(morning_rush().with_fleet(2), quota_increase=QuotaIncrease({}, 2))
    assert "would not make the yard's fleet enough" in quota_advice(report).text


def test_an_unreachable_order_needs_a_window_not_places():
    """No truck arrives before minute 20."""
    advice = quota_advice(report_of(morning_rush(orders=[order("Early", "Pier A", 1, 0, 15)])))
    assert "No extra place helps Early" in advice.text
    assert not advice.rows


def test_periods_carry_their_day_when_there_are_several():
    """A period that ends at midnight ends at 24:00."""
    advice = quota_advice(report_of(morning_rush(starts_at="2026-03-02 22:00")))
    assert [row[2] for row in advice.rows[:2]] == [
        "2026-03-02 23:00–24:00",
        "2026-03-03 00:00–01:00",
    ]


def advice_on(folder, orders, quotas):
    figures = "terminal,drive_min,gate_wait_min,handling_min\nPier,20,5,5\n\n"
    text = (
        f"container,terminal,opens,closes\n{orders}\n\n{figures}terminal,from,to,quota\n{quotas}\n"
    )
    return quota_advice(report_of(read(folder, text)[0], "greedy"))


def test_a_full_period_is_asked_for_before_a_closed_or_unlisted_one(tmp_path):
    quotas = "Pier,06:00,07:00,FULL\nPier,11:00,12:00,closed\nPier,13:00,14:00,2"
    advice = advice_on(tmp_path, "QXAU1000011,Pier,00:00,12:00", quotas)
    assert [row[2:] for row in advice.rows] == [("06:00–07:00", 0, 1)]
    assert "lists no period" not in advice.text


def test_with_none_listed_the_period_is_the_nearest_to_the_gates_hours(tmp_path):
    advice = advice_on(tmp_path, "QXAU1000011,Pier,00:00,12:00", "Pier,13:00,14:00,2")
    assert [row[2] for row in advice.rows] == ["11:00–12:00"]
    assert "lists no period" in advice.text


def test_places_for_numbered_containers_are_spread(tmp_path):
    orders = "\n".join(f"QXAU100001{n},Pier,07:00,16:00" for n in range(6))
    quotas = "\n".join(f"Pier,{hour}:00,{hour + 1}:00,1" for hour in (10, 12, 14))
    assert [row[4] for row in advice_on(tmp_path, orders, quotas).rows] == [1, 1, 1]


@pytest.mark.parametrize(
    ("changes", "remedy"),
    [
        (
            {"drivers": {"shift_min": 600, "rest_min": 60, "work_min": 50, "break_min": 5}},
            "work_min",
        ),
        ({"drivers": {"shift_min": 50, "rest_min": 60}}, "shift_min"),
        ({"yard": {"loading_min": 10, "open_min": [[400, 500]]}}, "the yard's hours"),
    ],
)
def test_an_order_that_a_setting_rules_out_needs_no_other_window(changes, remedy):
    """A trip takes an hour."""
    advice = quota_advice(report_of(morning_rush(version=2, **changes), "greedy"))
    assert remedy in advice.text and "window" not in advice.text


@pytest.mark.parametrize(
    ("exports", "words", "rows"),
    [
        (1, "The 2 extra import places below", [("import", 2, 2)]),
        (2, "The 3 extra places (2 for imports) below", [("export", 1, 1), ("import", 2, 2)]),
    ],
)
def test_import_places_are_named_as_such(exports, words, rows):
    site = terminal("A", 12.5, 10, 25, 1) | {"import_quota": 2}
    orders = [
        order("Out", "A", exports, 0, 60),
        order("In", "A", 4, 0, 60) | {"direction": "import"},
    ]
    advice = quota_advice(
        report_of(two_vessels(version=3, terminals=[site], orders=orders), "greedy")
    )
    assert words in advice.text
    assert advice.header[3:] == ("Direction", "Quota", "Extra places")
    assert [row[3:] for row in advice.rows] == rows

from draybench.bench.dispatch.advice import quota_advice
from draybench.solvers.analysis.quota_advice import Gate, QuotaIncrease
from support import order
from support.dispatch import ByHand, morning_rush, report_of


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

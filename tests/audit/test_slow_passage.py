"""A stable season before an unstable one, and a map's cycle under a slow forcing."""

import pytest
from helpers import judged


def tracking(rate):
    """Its distance e from sin t obeys e' = rate*e - e^3."""
    side = f"cos(t) + (x - sin(t))*({rate}) - (x - sin(t))^3"
    return {"flow": {"x": side}, "start": {"x": 0.1}}


def leaves(time):
    return {"escape_time": {"when": "abs(x - sin(t)) > 0.5", "time": time}}


@pytest.mark.parametrize(("rate", "time"), [("0.01*t - 1", 195), ("-0.05 - sin(2*pi*t/365)", 730)])
def test_rounding_that_a_later_instability_magnifies_refutes_nothing(rate, time):
    claim = judged(tracking(rate), leaves(time), {"escaped": False})
    assert (claim.verdict, "forgotten its start" in claim.reason) == ("undecided", True)


def test_a_passage_that_keeps_its_digits_is_graded():
    assert judged(tracking("0.1*t - 1"), leaves(19), {"escaped": False}).holds
    assert judged(tracking("0.1*t - 1"), leaves(40), {"escaped": True}).holds


def test_an_escape_before_the_passage_is_graded():
    early = {"escape_time": {"when": "x > 0.5", "time": 300}}
    assert judged(tracking("0.01*t - 1"), early, {"time": "below 1"}).verdict == "confirmed"


def test_a_population_that_falls_far_and_returns_keeps_its_digits():
    system = {"flow": {"x": "x*(0.01*t - 1) - x^3"}, "start": {"x": 0.1}}
    awaited = {"escape_time": {"when": "x > 0.5", "time": 300}}
    assert judged(system, awaited, {"time": "200 .. 205"}).verdict == "confirmed"


def test_chaos_that_a_ramp_brings_on_keeps_its_statistics():
    system = {"map": {"x": "min(2.5 + t/500, 4)*x*(1 - x)"}, "start": {"x": 0.3}}
    claim = judged(system, {"average": {"transient": 2000, "time": 20000}}, {"mean": "0.5 ± 0.03"})
    assert claim.verdict == "confirmed"


@pytest.mark.parametrize(("pulse", "period"), [(3, 8760), (0, 24)])
def test_a_map_s_cycle_repeats_with_every_wave_that_is_felt(pulse, period):
    side = "0.5*x + sin(2*pi*t/24) + if(mod(t, 8760) > 7500, a, 0)"
    system = {"map": {"x": side}, "parameters": {"a": pulse}, "start": {"x": 0}}
    assert judged(system, "cycle", {"period": period}).verdict == "confirmed"


def test_a_map_s_multiplier_is_that_of_the_whole_year():
    side = "x*exp(-0.1 + 0.3*sin(2*pi*t/7) + if(mod(t, 364) > 200, 0.5, 0) - x)"
    claim = judged(
        {"map": {"x": side}, "start": {"x": 0}}, {"cycle": {"period": 7}}, {"stable": False}
    )
    assert claim.verdict == "confirmed"


def test_a_rotation_number_for_each_day_of_a_week_is_not_refuted():
    side = "2*pi/24 + 0.1*(1 + 0.3*sin(2*pi*t/168))*sin(2*pi*t/24 - p)"
    claim = judged({"flow": {"p": side}, "start": {"p": 1}}, "rotation", {"number": 1})
    assert claim.verdict == "undecided"


def logistic(r):
    return {"map": {"x": "r*x*(1 - x)"}, "where": {"r": r}, "start": {"x": 0.3}}


def test_a_late_period_doubling_is_doubted_too():
    """With 3,000 digits it comes at 20722, and with 16 at 14506."""
    awaited = {"escape_time": {"when": "x > 0.76", "time": 25000}}
    claim = judged(logistic("2.8 + 0.00002*t"), awaited, {"time": "20722 ± 20"})
    assert claim.verdict == "undecided"


@pytest.mark.parametrize(
    ("r", "measure", "expect"),
    [
        (
            "min(2.8 + 0.0001*t, 3.2)",
            {"range": {"transient": 20000, "time": 1000}},
            {"min": 0.513, "max": 0.799},
        ),
        ("if(t > 500 and t < 1000, 3.9, 2.5)", {"state": {"time": 2000}}, {"x": "0.600"}),
    ],
)
def test_an_attractor_that_any_departure_reaches_is_graded(r, measure, expect):
    assert judged(logistic(r), measure, expect).verdict == "confirmed"


def test_the_phase_of_a_cycle_that_rounding_has_picked_is_not():
    claim = judged(logistic("min(2.8 + 0.0001*t, 3.2)"), {"state": {"time": 20000}}, {"x": 0.513})
    assert claim.verdict == "undecided"


def test_a_start_at_zero_is_nudged_too():
    sides = {"x": "1 - if(t < 500, 1.4, 0.2)*x^2 + y", "y": "0.3*x"}
    claim = judged({"map": sides, "start": {"x": 0, "y": 0}}, "regime", {"regime": "equilibrium"})
    assert claim.verdict == "confirmed"


@pytest.mark.parametrize(("mean", "rests"), [(0.18, True), (0.22, False)])
def test_an_epidemic_that_grows_for_a_season_dies_out_by_its_yearly_mean(mean, rests):
    system = {
        "flow": {"S": "-b*S*I + R/365", "I": "b*S*I - 0.2*I", "R": "0.2*I - R/365"},
        "where": {"b": f"{mean}*(1 + 0.3*cos(2*pi*t/365))"},
        "start": {"S": 0.99, "I": 0.01, "R": 0},
    }
    span = {"regime": {"transient": 15000, "time": 30000}}
    assert judged(system, span, {"regime": "equilibrium"}).holds is rests

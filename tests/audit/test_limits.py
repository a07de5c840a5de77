"""What only tends to zero is not zero, and does not last either."""

import pytest
from helpers import judged

SIS = {"flow": {"I": "b*I*(1 - I) - I"}, "parameters": {"b": 0.8}, "start": {"I": 0.1}}
WELL = {"flow": {"x": "v", "v": "-x*exp(-x^2) - v/10"}, "start": {"x": 0.5, "v": 0}}


@pytest.mark.parametrize(
    ("sides", "count"),
    [
        (WELL["flow"], 1),
        ({"x": "1 - v", "v": "tanh(x) - v"}, 0),
        ({"x": "30 - v", "v": "30*(1 - exp(-(x - 5)/20)) - v"}, 0),
        ({"x": "1 - v", "v": "1/(1 + exp(-x)) - v"}, 0),
        ({"x": "1 - v", "v": "x^2/(1 + x^2) - v"}, 0),
        ({"x": "1 - v", "v": "x^8/(1 + x^8) - v"}, 0),
        ({"x": "1 - v", "v": "x/sqrt(1 + x^2) - v"}, 0),
    ],
)
def test_a_tail_that_rounds_to_its_limit_holds_no_equilibria(sides, count):
    system = WELL | {"flow": sides}
    assert judged(system, "equilibria", {"count": count}).verdict != "refuted"
    assert not judged(system, "equilibria", {"count": f"above {count}"}).holds


def test_a_box_short_of_the_tail_settles_the_count():
    assert (
        judged(WELL, {"equilibria": {"box": {"x": [-9, 9]}}}, {"count": 1}).verdict == "confirmed"
    )


@pytest.mark.parametrize(("measure", "name"), [("range", "min"), ("average", "mean")])
@pytest.mark.parametrize(("b", "verdict"), [(0.8, "undecided"), (1.2, "confirmed")])
def test_a_population_that_dies_out_is_not_confirmed_to_persist(measure, name, b, verdict):
    asked = {measure: {"transient": 100, "time": 100}}
    assert judged(SIS, asked, {name: "above 0"}, parameters={"b": b}).verdict == verdict


@pytest.mark.parametrize(
    ("least", "verdict"), [("at least 0", "confirmed"), ("above 1e-6", "refuted")]
)
def test_the_remedies_for_a_dying_population_decide(least, verdict):
    assert judged(SIS, "range", {"min": least}).verdict == verdict


def test_a_deep_trough_is_still_above_zero():
    dip = {"flow": {"x": "(t - 6)*x"}, "start": {"x": 1}}
    assert judged(dip, {"range": {"time": 12}}, {"min": "above 0"}).verdict == "confirmed"


def test_a_damped_swing_is_no_cycle_of_period_one():
    """The slope at x = 1 is -0.95, so that point is stable whatever the delay."""
    system = {"flow": {"x": "2/(1 + x(t - 30)^1.9) - x"}, "start": {"x": 0.5}}
    assert judged(system, "maxima", {"distinct": 1}).verdict == "refuted"
    stated = {"maxima": {"transient": 1000, "time": 1000}}
    assert "dying away" in judged(system, stated, {"distinct": 1}).reason


@pytest.mark.parametrize(
    ("shift", "number", "verdict"),
    [(0.15915, 0, "confirmed"), (0.159156, 0, "undecided"), (0.159156, "0.00", "confirmed")],
)
def test_a_slow_slip_is_no_locking(shift, number, verdict):
    """The tongue ends at 1/(2 pi), which is 0.1591549."""
    system = {"map": {"x": f"mod(x + {shift} - sin(2*pi*x)/(2*pi), 1)"}, "start": {"x": 0.1}}
    asked = {"rotation": {"transient": 5000, "time": 200_000}}
    assert judged(system, asked, {"number": number}).verdict == verdict


@pytest.mark.parametrize(
    ("over", "verdict"),
    [("1 .. 3", "undecided"), ("0.99 .. 3", "refuted"), ("1.001 .. 3", "consistent")],
)
def test_the_very_end_of_a_range_refutes_nothing(over, verdict):
    sweep = {"over": {"b": over}, "where": {"stable": 1}}
    asked = {"equilibria": {"when": "I > 0"}}
    assert judged(SIS, asked, {"all": True}, sweep=sweep).verdict == verdict


def test_a_heteroclinic_cycle_is_no_persistence():
    sides = {a: f"{a}*(1 - {a} - 0.8*{b} - 1.3*{c})" for a, b, c in ("xyz", "yzx", "zxy")}
    system = {"flow": sides, "start": {"x": 0.6, "y": 0.2, "z": 0.1}}
    for time in range(2000, 3500, 500):
        assert judged(system, {"range": {"time": time}}, {"min": "above 0"}).verdict == "undecided"


def test_a_dip_at_the_end_of_the_span_is_no_dying_out():
    ricker = {"map": {"x": "x*exp(4.2*(1 - x))"}, "start": {"x": 0.24}}
    assert judged(ricker, {"range": {"time": 110}}, {"min": "above 0"}).verdict == "confirmed"


def test_the_frequency_of_a_swing_that_dies_within_the_default_transient_is_not_refuted():
    system = {"flow": {"x": "v", "v": "-x - v/5"}, "start": {"x": 1, "v": 0}}
    assert "`interval`" in judged(system, "fft_peaks", {"frequencies": [0.158]}).reason
    assert judged(system, {"maxima": {"transient": 0}}, {"interval": 6.315}).holds


@pytest.mark.parametrize(
    ("side", "asked", "formula", "verdict"),
    [
        (
            "(350 - T + sin(t))/10",
            {"range": {"transient": 200, "time": 99}},
            "max - min",
            "refuted",
        ),
        ("(350 - T)/5", {"state": {"time": 1}}, "T - 350", "refuted"),
        ("(350 - T)/5", {"state": {"time": 50}}, "T - 350", "confirmed"),
        ("349.8 - T", {"state": {"time": 50}}, "T - 349.8", "confirmed"),
    ],
)
def test_an_offset_makes_nothing_negligible(side, asked, formula, verdict):
    system = {"flow": {"T": side}, "start": {"T": 349.8}}
    assert judged(system, asked, {formula: 0}).verdict == verdict


@pytest.mark.parametrize(
    ("formula", "verdict"),
    [
        ("a/b - 1", "refuted"),
        ("(a - b)/(a + b)", "refuted"),
        ("log(a/b)", "refuted"),
        ("a/b - 1/2", "confirmed"),
        ("c/(a + c)", "confirmed"),
        ("a/(1 + b)", "confirmed"),
    ],
)
def test_a_ratio_of_what_dies_out_keeps_its_own_scale(formula, verdict):
    system = {"flow": {"a": "-a", "b": "-b", "c": "-2*c"}, "start": {"a": 1, "b": 2, "c": 1}}
    assert judged(system, {"state": {"time": 10}}, {formula: 0}).verdict == verdict


def test_an_extreme_may_be_squared():
    system = {"flow": {"x": "v", "v": "-x"}, "start": {"x": 2, "v": 0}}
    assert judged(system, "range", {"max^2": 4}).verdict == "confirmed"


CRITICAL = {"flow": {"x": "v", "v": "1 - x - 2*v"}, "start": {"x": 0, "v": 0}}


@pytest.mark.parametrize(
    ("most", "verdict"),
    [("at most 1", "consistent"), ("below 1", "undecided"), ("at most 0.999999", "refuted")],
)
def test_a_limit_that_is_approached_lies_on_a_closed_edge(most, verdict):
    assert judged(CRITICAL, "range", {"max": most}).verdict == verdict


def test_a_slight_overshoot_is_not_on_the_edge():
    """Damped at 0.98 of critical, it overshoots by 1.9e-7."""
    system = CRITICAL | {"flow": {"x": "v", "v": "1 - x - 1.96*v"}}
    assert judged(system, "range", {"max": "at most 1"}).verdict == "refuted"


def test_a_dose_that_is_cleared_is_never_negative():
    dose = {"flow": {"c": "g - c/10", "g": "-g"}, "start": {"c": 0, "g": 100}}
    assert judged(dose, "range", {"min": "at least 0"}).holds


def test_a_rounded_tail_is_named_as_the_cause():
    assert "round to zero" in judged(WELL, "equilibria", {"count": 1}).reason


@pytest.mark.parametrize(
    ("growth", "verdicts"),
    [(-1e-5, ["undecided"] * 2), (0, ["undecided"] * 2), (1e-3, ["refuted", "confirmed"])],
)
def test_a_swing_that_dies_like_a_power_of_time_is_no_cycle(growth, verdicts):
    rate = f"({growth} - x^2 - y^2)"
    system = {"flow": {"x": f"x*{rate} - y", "y": f"y*{rate} + x"}, "start": {"x": 1, "y": 0}}
    asked = {"maxima": {"transient": 1000, "time": 1000}}
    assert [judged(system, asked, {"distinct": count}).verdict for count in (0, 1)] == verdicts


@pytest.mark.parametrize(("damping", "verdict"), [(0.002, "undecided"), (0, "confirmed")])
def test_damped_beats_settle_on_no_height(damping, verdict):
    sides = {"x": "v", "v": f"y - 2*x - {damping}*v", "y": "w", "w": f"x - 2*y - {damping}*w"}
    system = {"flow": sides, "start": {"x": 1, "v": 0, "y": 0, "w": 0}}
    asked = {"maxima": {"transient": 0, "time": 2000}}
    assert judged(system, asked, {"distinct": "at least 1"}).verdict == verdict

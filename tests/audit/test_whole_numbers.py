"""Counters, stocks and schedules, whose comparisons are met exactly."""

import pytest
from helpers import judged


def mapped(side, start):
    return {"map": {"x": side}, "start": {"x": start}}


@pytest.mark.parametrize(("step", "limit"), [(1, 10), (0.1, 1), (0.07, 0.7)])
def test_a_counter_that_reaches_its_limit_sets_off_a_reset_once(step, limit):
    resets = [
        {"when": "x <= 0", "set": {"x": 1, "n": f"n + {step}"}},
        {"when": f"n >= {limit}", "set": {"at": "at + t"}},
    ]
    start = {"x": 1, "n": 0, "at": 0}
    system = {"flow": {"x": -1, "n": 0, "at": 0}, "resets": resets, "start": start}
    assert judged(system, {"state": {"time": 14.5}}, {"at": "10.000"}).verdict == "confirmed"


def test_a_counter_on_an_open_limit_has_not_passed_it():
    resets = [
        {"when": "x <= 0", "set": {"x": 1, "n": "n + 0.1"}},
        {"when": "n > 0.3", "set": {"at": "t"}},
    ]
    start = {"x": 1, "n": 0, "at": 0}
    system = {"flow": {"x": -1, "n": 0, "at": 0}, "resets": resets, "start": start}
    assert judged(system, {"state": {"time": 6.5}}, {"at": "4.000"}).verdict == "confirmed"


@pytest.mark.parametrize(
    ("every", "added", "time", "total"),
    [
        (1, "floor(t)", 10.5, 55),
        (1, "ceil(t)", 10.5, 55),
        (0.1, "floor(t/0.1)", 1.05, 55),
        (12, "if(t < 48, 1, 0)", 100, 3),
        (12, "if(t <= 48, 1, 0)", 100, 4),
        (12, "if(t >= 24 and t < 48, 1, 0)", 100, 2),
        (12, "if(mod(t, 24) < 6, 10, 1)", 40, 12),
        (12, "heaviside(t - 24)", 40, 2),
    ],
)
def test_a_scheduled_reset_reads_its_own_moment(every, added, time, total):
    reset = {"when": f"mod(t, {every}) <= 0", "set": {"n": f"n + {added}"}}
    system = {"flow": {"n": 0}, "resets": [reset], "start": {"n": 0}}
    assert judged(system, {"state": {"time": time}}, {"n": f"{total}.00"}).verdict == "confirmed"


@pytest.mark.parametrize(("low", "period"), [("x <= 0.2", 8), ("x < 0.2", 9), ("x <= 0", 10)])
def test_a_review_finds_a_stock_on_its_level(low, period):
    reset = {"when": "mod(t, 1) <= 0", "set": {"x": f"if({low}, 1, x)"}}
    system = {"flow": {"x": -0.1}, "resets": [reset], "start": {"x": 1}}
    claim = judged(system, {"regime": {"transient": 30, "time": 400}}, {"period": f"{period}.000"})
    assert claim.verdict == "confirmed"


@pytest.mark.parametrize(
    ("side", "start", "time", "exact"),
    [
        ("if(x <= 0, 1, x - 0.1)", 1, 11, 1),
        ("if(x <= 0, 20, x - 0.1)", 20, 201, 20),
        ("if(x <= 0.2, 20, x - 0.1)", 20, 199, 20),
        ("floor(1.15*x)", 100, 1, 115),
        ("ceil(0.07*x)", 100, 1, 7),
    ],
)
def test_a_tie_that_rounding_breaks_refutes_nothing(side, start, time, exact):
    claim = judged(mapped(side, start), {"state": {"time": time}}, {"x": f"{exact}.00"})
    assert claim.verdict in ("confirmed", "undecided")


@pytest.mark.parametrize(
    ("side", "start", "time", "exact"),
    [
        ("floor(0.07*x)", 100, 1, "7.00"),
        ("if(mod(x, 2) < 1, x/2, 3*x + 1)", 27, 111, "1.00"),
        ("if(mod(100 - x, 5) < 1, x + 7, x + 1)", 0, 5, "17.00"),
        ("if(x > 0, x^2, 1)", 0.5, 7, "below 1e-30"),
    ],
)
def test_a_harmless_rounding_is_no_tie(side, start, time, exact):
    assert judged(mapped(side, start), {"state": {"time": time}}, {"x": exact}).holds


@pytest.mark.parametrize(
    ("side", "start", "period"),
    [
        ("if(x < 1, 1000, floor(x - 0.5))", 1000, 1001),
        ("if(x >= 2000, floor(x/2), x + 2)", 1000, 501),
    ],
)
def test_a_sawtooth_of_whole_numbers_is_no_angle(side, start, period):
    assert judged(mapped(side, start), "regime", {"period": period}).verdict == "confirmed"


@pytest.mark.parametrize("side", ["floor(x + 10.5)", "x + 3 - mod(x, 2)", "x + floor(x/100) + 1"])
def test_a_count_that_grows_is_not_at_rest(side):
    span = {"regime": {"transient": 10, "time": 1000}}
    assert not judged(mapped(side, 0), span, {"regime": "equilibrium"}).holds


def test_a_stock_that_repeats_only_as_an_angle_is_said_to():
    system = {"flow": {"x": "if(mod(x, 10) < 5, 1, 2)"}, "start": {"x": 0}}
    claim = judged(system, {"regime": {"transient": 100, "time": 1000}}, {"regime": "periodic"})
    assert "counts x as an angle" in claim.reason


@pytest.mark.parametrize("when", ["abs(t - 5) <= 0", "(t - 5)^2 <= 0", "abs(y) <= 0"])
def test_a_reset_for_one_instant_fires_once(when):
    system = {
        "flow": {"x": "-x", "y": "-1"},
        "resets": [{"when": when, "set": {"x": "x + 1"}}],
        "start": {"x": 0, "y": 5},
    }
    assert judged(system, {"state": {"time": 6}}, {"x": "exp(-1)"}).verdict == "confirmed"

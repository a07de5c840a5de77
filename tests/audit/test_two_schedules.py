"""A slow schedule beside a fast one, and what many resets do to a number's digits."""

import pytest
from helpers import judged

DAILY = {"when": "mod(t, 1) <= 0", "set": {"x": "x + 1"}}
SPAN = {"regime": {"transient": 30, "time": 200}}


def flow(side, *resets, start=0):
    return {"flow": {"x": side}, "start": {"x": start}} | {"resets": [*resets]}


@pytest.mark.parametrize(
    ("system", "period"),
    [
        (flow("-x", DAILY, {"when": "mod(t, 60) <= 0", "set": {"x": "x + 1"}}), 60),
        (flow("-x", DAILY | {"set": {"x": "x + if(mod(t, 28) < 21, 1, 0)"}}), 28),
        (flow("-x", DAILY, {"when": "mod(t, 60) <= 0", "set": {"x": "x + 0*t"}}), 1),
        (flow("-x + sin(2*pi*t) + if(mod(t, 60) < 1, 1, 0)"), 60),
        (flow("-x + sin(2*pi*t) + if(mod(t, 60) < 1 or mod(t + 30, 60) < 1, 1, 0)"), 30),
        (flow("-x + sin(pi*t)^2"), 1),
        ({"map": {"x": "x/100 + mod(t, 2) + if(mod(t, 80) < 1, 1, 0)"}, "start": {"x": 0}}, 80),
    ],
)
def test_the_period_is_that_of_every_schedule_that_is_felt(system, period):
    assert judged(system, SPAN, {"period": f"{period}.00"}).verdict == "confirmed"


def test_a_schedule_that_never_falls_in_step_leaves_no_period():
    system = flow("-x", DAILY, {"when": "mod(t, 20*pi) <= 0", "set": {"x": "x + 1"}})
    assert not judged(system, SPAN, {"period": "1.000"}).holds


def test_underflow_by_many_resets_is_no_extinction():
    kill = {"when": "mod(t, 1) <= 0 and t < 100.5", "set": {"x": "x*1e-4"}}
    system = flow("x*(1 - x)", kill, start=0.5)
    assert judged(system, {"state": {"time": 2000}}, {"x": "1.000"}).verdict == "undecided"


def test_a_population_that_resets_keep_down_does_die_out():
    system = flow("x*(1 - x)", DAILY | {"set": {"x": "x*1e-4"}}, start=0.5)
    assert judged(system, {"state": {"time": 200.5}}, {"x": "below 1e-9"}).verdict == "confirmed"


def test_a_tent_map_by_resets_does_not_run_out_of_digits():
    system = flow("0", DAILY | {"set": {"x": "1 - abs(1 - 2*x)"}}, start="pi - 3")
    assert judged(system, {"state": {"time": 100.5}}, {"x": "below 1e-6"}).verdict == "undecided"


@pytest.mark.parametrize(("step", "verdict"), [(0.1, "undecided"), (0.125, "confirmed")])
def test_a_dose_that_rounding_leaves_short_decides_no_time(step, verdict):
    system = flow("0", DAILY | {"set": {"x": f"x + {step}"}})
    awaited = {"escape_time": {"when": "x >= 1", "time": 15}}
    assert judged(system, awaited, {"time": f"{1 / step:.2f}"}).verdict == verdict

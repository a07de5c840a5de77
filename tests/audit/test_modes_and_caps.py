"""Resets as people write them: guards with a direction, modes, caps and overdue starts."""

import pytest
from helpers import judged

# It comes on at t = 0.2697, and then every 0.3342.
THERMOSTAT = {
    "flow": {"T": "10 - T + 25*u", "u": "0"},
    "resets": [{"when": "T >= 21", "set": {"u": 0}}, {"when": "T <= 19", "set": {"u": 1}}],
    "start": {"T": 20, "u": 1},
}


def ball(when, **start):
    bounce = {"when": when, "set": {"v": "-0.8*v"}}
    return {"flow": {"h": "v", "v": "-9.81"}, "resets": [bounce], "start": start}


def filling(when, **changes):
    return {
        "flow": {"S": "3", "n": "0"},
        "resets": [{"when": when, "set": changes}],
        "start": {"S": 70, "n": 0},
    }


def test_a_guard_may_ask_for_a_direction():
    rebound = {"range": {"of": "h", "transient": 0.5, "time": 3}}
    found = judged(ball("h <= 0 and v < 0", h=1, v=0), rebound, {"max": "0.640"})
    assert found.verdict == "confirmed"


@pytest.mark.parametrize("when", ["S > 100", "S >= 100"])
def test_a_cap_lets_no_orbit_through(when):
    found = judged(filling(when, S=100), {"range": {"time": 50}}, {"max": "above 150"})
    assert found.verdict == "error"
    assert "a cap belongs in the equation" in found.reason


def test_a_reset_that_does_something_else_lets_it_through():
    counted = filling("S >= 100", S=100, n="n + 1")
    assert judged(counted, {"state": {"time": 50}}, {"S": 220, "n": 1}).verdict == "confirmed"


def test_a_mode_takes_no_values_in_between():
    assert judged(THERMOSTAT, "equilibria", {"count": "at least 1"}).verdict == "undecided"


@pytest.mark.parametrize(
    ("surface", "verdict"), [("u = 0.5", "undecided"), ("T = 19", "confirmed")]
)
def test_switchings_are_counted_at_their_edge(surface, verdict):
    asked = {"crossings": {"surface": surface, "direction": "down", "time": 24}}
    assert judged(THERMOSTAT, asked, {"count": 72}).verdict == verdict


def test_a_start_beyond_a_threshold_refutes_nothing():
    asked = {"range": {"of": "T", "transient": 20, "time": 20}}
    found = judged(THERMOSTAT, asked, {"min": "19.0"}, start={"T": 15, "u": 0})
    assert found.verdict == "undecided"
    assert "T <= 19 holds at the start" in found.reason


def test_a_start_that_no_reset_is_owed_is_judged():
    asked = {"range": {"of": "T", "transient": 20, "time": 20}}
    assert judged(THERMOSTAT, asked, {"min": 18}, start={"T": 15, "u": 1}).verdict == "refuted"
    thrown = judged(ball("h <= 0", h=0, v=5), {"range": {"of": "h", "time": 1}}, {"max": 2})
    assert thrown.verdict == "refuted"

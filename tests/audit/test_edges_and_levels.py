"""Orbits that are squeezed against a level, slide along an edge, or pass one far down."""

import pytest
from helpers import judged

# In y = logit(x) it is y - a(x - b), which is bounded and chaotic, with the mean of x equal to b.
WEIGHTS = {"parameters": {"a": 80, "b": 0.7}, "start": {"x": 0.2}}
RESTING = WEIGHTS | {"map": {"x": "x/(x + (1 - x)*exp(a*(x - b)))"}}
CYCLING = WEIGHTS | {"map": {"x": "x*exp(a*(b - x))/(1 - x + x*exp(a*(b - x)))"}}
# s = v + 2x obeys s' = 0.5 sin(3t) - 2 sign(s). It falls from 2 to 0 at t = 1.16179, and stays.
SLIDING = {
    "flow": {"x": "v", "v": "-2*v - 2*sign(v + 2*x) + 0.5*sin(3*t)"},
    "start": {"x": 1, "v": 0},
}
# 1 - x falls as 10/t.
FIXING = {"flow": {"x": "0.1*x*(1 - x)^2"}, "start": {"x": 0.1}}
TREATED = {"flow": {"N": "(0.1 - k)*N"}, "parameters": {"k": 0.2}, "start": {"N": 1e6}}
LEAST_DOSE = {"parameter": "k", "between": [0.1, 0.5], "becomes": "escaped"}


@pytest.mark.parametrize("system", [RESTING, CYCLING])
@pytest.mark.parametrize(
    ("measure", "expect"),
    [("regime", {"regime": "chaotic"}), ("average", {"mean": "0.700"})],
)
def test_a_map_that_rounds_onto_a_level_refutes_nothing(system, measure, expect):
    record = judged(system, {measure: {}}, expect)
    assert record.verdict == "undecided"
    assert "closer to 1 than rounding can hold" in record.reason


def test_a_map_that_is_drawn_to_its_level_rests_there():
    ricker = {"map": {"x": "x*exp(0.9*(1 - x))"}, "start": {"x": 0.2}}
    assert judged(ricker, {"regime": {}}, {"regime": "equilibrium"}).verdict == "confirmed"


def test_chaos_beside_an_unstable_level_is_chaos():
    chebyshev = {"map": {"x": "2*x^2 - 1"}, "start": {"x": 0.2}}
    assert judged(chebyshev, {"regime": {}}, {"regime": "chaotic"}).verdict == "confirmed"


@pytest.mark.parametrize("system", [{"flow": {"x": "-x^3"}}, {"map": {"x": "sin(x)"}}])
def test_a_creep_to_a_neutral_point_is_rest(system):
    record = judged(system | {"start": {"x": 1}}, {"regime": {}}, {"regime": "equilibrium"})
    assert record.verdict == "confirmed"


@pytest.mark.parametrize(
    ("measure", "own"), [("basin", {"regime": "equilibrium"}), ("attractors", {})]
)
def test_rest_beyond_the_edge_is_no_rest_short_of_it(measure, own):
    chosen = {"when": "x > 0.999999", "box": {"x": [0.1, 0.9]}, "samples": 4, **own}
    assert judged(FIXING, {measure: chosen}, {"count": 0}).verdict == "consistent"


def test_rest_right_on_the_edge_is_rest():
    record = judged(FIXING, {"regime": {"when": "x > 1"}}, {"regime": "equilibrium"})
    assert record.verdict == "confirmed"


def test_an_onset_takes_its_deadline_from_when():
    """The least dose is 0.1 + log(1e6)/100."""
    stated = LEAST_DOSE | {"when": "N < 1", "transient": 0, "time": 100}
    record = judged(TREATED, {"onset": stated}, {"value": 0.238})
    assert record.verdict == "undecided"
    assert "add `and t < 100` to `when`" in record.reason
    advised = stated | {"when": "N < 1 and t < 100"}
    assert judged(TREATED, {"onset": advised}, {"value": 0.238}).verdict == "confirmed"


def test_an_edge_far_below_the_start_is_passed():
    """log N = -2.369 + 23.092 exp(-t/100)."""
    gompertz = {"flow": {"N": "0.01*N*log(1e12/N) - 0.3*N"}, "start": {"N": 1e9}}
    record = judged(gompertz, {"escape_time": {"when": "N < 1"}}, {"time": 227.7})
    assert record.verdict == "confirmed"


def test_a_slide_meets_a_closed_condition_as_it_begins():
    reaching = {"escape_time": {"when": "v + 2*x <= 0", "time": 10}}
    assert judged(SLIDING, reaching, {"time": 1.16179}).verdict == "confirmed"
    every = {"when": "v + 2*x <= 0", "box": {"x": [0.5, 1]}, "time": 1.3, "samples": 30}
    assert judged(SLIDING, {"basin": every}, {"count": 30}).verdict == "consistent"


def test_a_slide_passes_no_open_condition():
    passing = {"escape_time": {"when": "v + 2*x < 0", "time": 10}}
    assert judged(SLIDING, passing, {"escaped": True}).verdict in ("undecided", "refuted")


def test_a_relay_that_lets_the_orbit_through_passes_an_open_condition():
    """It falls from x = 1 as 1 - t^2."""
    relay = {"flow": {"x": "v", "v": "-2*sign(x)"}, "start": {"x": 1, "v": 0}}
    assert (
        judged(relay, {"escape_time": {"when": "x < 0"}}, {"time": "1.000"}).verdict == "confirmed"
    )


def test_a_span_that_is_not_used_is_not_lengthened():
    start = {"x": -13.763610682134, "y": -19.578751942452, "z": 27}
    orbit = {"cycle": {"period": 1.56}}
    record = judged("lorenz", orbit, {"period": "1.558652210716175"}, start=start)
    assert record.verdict != "confirmed"
    assert "went on to" not in record.reason


def test_a_fall_into_a_singular_point_arrives():
    falling = {"flow": {"r": "v", "v": "-1/r^2"}, "start": {"r": 1, "v": 0}}
    assert judged(falling, {"escape_time": {"when": "r <= 0"}}, {"time": 1.11072}).holds
    collapsing = {"flow": {"v": "-1/v"}, "start": {"v": 2}, "domain": ["v > 0"]}
    assert judged(collapsing, {"escape_time": {}}, {"time": "2.00000"}).holds


def opinions(unit):
    """Five agents, spaced by just the distance at which they listen. They agree on the middle."""
    near = "abs(x[i] - x[j]) <= eps"
    return {
        "indices": {"i": "1 .. 5", "j": "1 .. 5"},
        "map": {"x[i]": f"sum(if({near}, x[j], 0), j)/sum(if({near}, 1, 0), j)"},
        "parameters": {"eps": unit},
        "start": {"x[i]": f"{unit}*i"},
    }


@pytest.mark.parametrize(("unit", "verdict"), [(0.1, "undecided"), (1, "confirmed")])
def test_a_tie_that_rounding_breaks_refutes_nothing(unit, verdict):
    found = judged(opinions(unit), {"state": {"time": 1}}, {"x[3]": f"{3 * unit:.3f}"})
    assert found.verdict == verdict


def test_a_tie_between_branches_that_meet_does_not_matter():
    tent = {"map": {"x": "if(x < 0.3, x + 0.1, 0.7 - x)"}, "start": {"x": 0.1}}
    assert judged(tent, {"state": {"time": 3}}, {"x": "0.400"}).verdict == "confirmed"

"""Weak damping and long delays, for which a default span shows only the beginning."""

import pytest
from helpers import judged

# Its one cycle has the amplitude sqrt(4/3), and is neared at a rate of 0.001.
GALLOPING = {"flow": {"x": "v", "v": "-x + 0.002*(v - v^3)"}, "start": {"x": 0.005, "v": 0}}
# Just past its Hopf point. It passes 1.01 at t = 46,600, and ends at 1.207.
BLOOD = {"flow": {"x": "2/(1 + x(t - 200)^2.02) - x"}, "start": {"x": 1.001}}


def test_a_list_that_is_closing_in_on_its_claim_is_not_refuted():
    resonator = {
        "flow": {"x": "v", "v": "cos(w*t) - 0.001*v - x"},
        "parameters": {"w": 1},
        "start": {"x": 0, "v": 0},
    }
    response = {"each_max": [5.263, 1000, 4.762]}
    found = judged(resonator, "maxima", response, sweep={"over": {"w": [0.9, 1, 1.1]}})
    assert found.verdict in ("confirmed", "undecided")


@pytest.mark.parametrize(
    ("expect", "verdict"), [({"count": 2}, "confirmed"), ({"any": False}, "undecided")]
)
def test_a_sweep_waits_for_those_of_its_values_that_still_grow(expect, verdict):
    """The threshold of parametric resonance is q = 0.001."""
    pumped = {
        "flow": {"x": "v", "v": "-0.001*v - (1 - 2*q*cos(2*t))*x - x^3"},
        "parameters": {"q": 0.002},
        "start": {"x": 0.0001, "v": 0},
    }
    sweep = {"over": {"q": [0.0005, 0.0012, 0.002]}, "where": {"max": "above 0.01"}}
    assert judged(pumped, "maxima", expect, sweep=sweep).verdict == verdict


@pytest.mark.parametrize("mean", [0.667, "below 0.55"])
def test_an_average_over_starts_that_are_still_growing_decides_nothing(mean):
    over = {"of": "x^2", "box": {"x": [-0.01, 0.01]}, "samples": 10}
    assert judged(GALLOPING, {"average": over}, {"mean": mean}).verdict == "undecided"


def test_starts_that_spiral_out_slowly_are_not_safe():
    basin = {"box": {"x": [0.001, 0.01]}, "when": "x > 0.5", "samples": 20}
    assert not judged(GALLOPING, {"basin": basin}, {"count": 0}).holds


@pytest.mark.parametrize("measure", ["range", "maxima"])
def test_a_square_wave_that_grows_over_a_long_delay_is_not_bounded(measure):
    found = judged(BLOOD, measure, {"max": "below 1.01"})
    assert (found.verdict, found.lengthened["time"]) == ("undecided", 10_000)


def test_a_delayed_flow_that_closes_in_slowly_has_no_zero_exponent():
    """Its leading root is -0.000135, by Lambert's function."""
    system = {"flow": {"x": "-x - 0.995*tanh(x(t - 50))"}, "start": {"x": 0.01}}
    asked = {"lyapunov": {"time": 40_000, "count": 1}}
    assert judged(system, asked, {"largest": "below 0"}).verdict == "confirmed"


@pytest.mark.parametrize(("mean", "verdict"), [(0, "confirmed"), ("above 0", "undecided")])
def test_an_average_over_starts_that_all_die_out_is_zero(mean, verdict):
    system = {"map": {"x": "0.9*x*(1 - x)"}, "start": {"x": 0.5}}
    over = {"box": {"x": [0.1, 0.9]}, "samples": 20, "time": 10_000}
    assert judged(system, {"average": over}, {"mean": mean}).verdict == verdict


def test_but_not_one_that_settles_on_a_tiny_level():
    system = {"flow": {"x": "1e-12 - x"}, "start": {"x": 0.5}}
    over = {"box": {"x": [0.1, 0.9]}, "samples": 8, "time": 100}
    assert judged(system, {"average": over}, {"mean": "above 0"}).verdict == "confirmed"

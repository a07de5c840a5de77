"""Beside what a formula that is claimed to be 0 must be negligible."""

import pytest
from helpers import judged

from diagnostics import InputError

GROWTH = {"flow": {"D": "0.02*D", "Y": "0.05*Y", "q": "-0.02*q"}, "start": {"D": 9, "Y": 9, "q": 1}}
# At rest, N - S is 0.25.
HEMISPHERES = {"N": "30.5 - 2*(N - 273) - (N - S)", "S": "29.5 - 2*(S - 273) + (N - S)"}


@pytest.mark.parametrize(
    ("formula", "verdict"),
    [
        ("D/Y", "confirmed"),
        ("1/Y", "confirmed"),
        ("D/(D + Y)", "confirmed"),
        ("1 - Y/(D + Y)", "confirmed"),
        ("q*D", "refuted"),
        ("q*D - 9", "confirmed"),
    ],
)
def test_a_ratio_is_negligible_beside_what_it_was(formula, verdict):
    assert judged(GROWTH, {"state": {"time": 500}}, {formula: 0}).verdict == verdict


def test_so_it_is_along_a_sweep():
    system = GROWTH | {"flow": GROWTH["flow"] | {"D": "r*D"}, "parameters": {"r": 0}}
    sweep = {"over": {"r": [0.01, 0.02, 0.06]}, "where": {"D/Y": 0}}
    assert judged(system, {"state": {"time": 500}}, {"count": 2}, sweep=sweep).holds


@pytest.mark.parametrize("start", [0, 288])
def test_a_gap_that_has_levelled_off_is_not_zero_from_any_start(start):
    system = {"flow": HEMISPHERES, "start": {"N": start, "S": start}}
    assert judged(system, {"state": {"time": 50}}, {"N - S": 0}).verdict == "refuted"


def test_a_gap_within_an_equilibrium_is_not_hidden_by_an_offset():
    found = judged({"flow": HEMISPHERES}, "equilibria", {"points[1][1] - points[1][2]": 0})
    assert "clearly not 0" in found.reason


@pytest.mark.parametrize(("constant", "verdict"), [(0.33333, "confirmed"), (0.33331, "refuted")])
def test_what_rounding_a_constant_leaves_is_zero(constant, verdict):
    system = {"flow": {"x": "1/3 - x"}, "start": {"x": 0}}
    asked = {"range": {"of": f"x - {constant}", "transient": 50, "time": 50}}
    assert judged(system, asked, {"max": 0}).verdict == verdict


@pytest.mark.parametrize(("period", "verdict"), [("2*pi", "confirmed"), ("6", "refuted")])
def test_a_gap_between_crossings_is_not_judged_by_the_clock(period, verdict):
    system = {"flow": {"x": "v", "v": "-x"}, "start": {"x": 1, "v": 0}}
    asked = {"crossings": {"surface": "x = 0", "direction": "up", "transient": 1000, "time": 50}}
    assert judged(system, asked, {f"times[2] - times[1] - {period}": 0}).verdict == verdict


FALLING = {"flow": {"x": "-x"}, "start": {"x": 1}}
SWINGING = {"flow": {"x": "v", "v": "-x"}, "start": {"x": 0, "v": 1}}


@pytest.mark.parametrize(
    ("system", "time", "expect", "verdict"),
    [
        (FALLING, 2, {"x - exp(-t)": 0}, "confirmed"),
        (FALLING, 2, {"x - exp(-1.01*t)": 0}, "refuted"),
        (FALLING, 12, {"x - exp(-2*t)": 0}, "refuted"),
        (FALLING | {"flow": {"x": "-x^2"}}, 1500, {"x - exp(-t)": 0}, "refuted"),
        (FALLING, 2, {"x - exp(-1.0002*t)": 0}, "undecided"),
        (FALLING, 12, {"log(x)/t": -1}, "confirmed"),
        (SWINGING, 3.141592653589793, {"x - sin(t)": 0}, "confirmed"),
        (SWINGING, 3, {"x - sin(2*t)/2": 0}, "refuted"),
        ({"map": {"x": "2*x"}, "start": {"x": 1}}, 20, {"x/2^t": 1}, "confirmed"),
    ],
)
def test_a_state_is_held_against_an_exact_solution(system, time, expect, verdict):
    assert judged(system, {"state": {"time": time}}, expect).verdict == verdict


def test_so_it_is_at_each_value_of_a_sweep():
    system = {"flow": {"x": "-k*x"}, "parameters": {"k": 1}, "start": {"x": 1}}
    sweep = {"over": {"k": [0.5, 1, 2]}, "where": {"x - exp(-k^2*t)": 0}}
    assert judged(system, {"state": {"time": 2}}, {"count": 1}, sweep=sweep).holds


def test_a_formula_of_time_that_cannot_be_followed_is_refused_at_once():
    with pytest.raises(InputError, match=r"cos\(pi\*t\)"):
        judged({"map": {"x": "-x"}, "start": {"x": 1}}, {"state": {"time": 5}}, {"x - (-1)^t": 0})

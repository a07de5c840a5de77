"""Runs that lengthen themselves, and sweeps with no step."""

import math

import pytest
from helpers import judged

from diagnostics import InputError

# The mean of the logistic map at r = 4 is a half, and the default span has an error of 0.002.
NEAR_THE_EDGE = {"mean": "above 0.497"}
BUMP = {"flow": {"x": "1/(1 + 1e5*(k - 0.6173)^2)"}, "parameters": {"k": 0}, "start": {"x": 0}}
STATE = {"state": {"time": 1}}


def test_an_unstated_span_grows_until_the_claim_is_decided():
    claim = judged("logistic", "average", NEAR_THE_EDGE)
    assert (claim.verdict, claim.lengthened["time"] > claim.settings["time"]) == ("confirmed", True)


@pytest.mark.parametrize(
    ("measure", "format"), [({"average": {"time": 50_000}}, 2), ("average", 1)]
)
def test_a_stated_span_and_format_1_do_not_and_the_remedy_works(measure, format):
    claim = judged("logistic", measure, NEAR_THE_EDGE, format)
    assert (claim.verdict, claim.lengthened, "`time` above 50000" in claim.reason) == (
        "undecided",
        {},
        True,
    )
    assert (
        judged("logistic", {"average": {"time": 2e6}}, NEAR_THE_EDGE, format).verdict == "confirmed"
    )


def test_the_budget_ends_it():
    claim = judged("logistic", "average", {"mean": "above 0.5"})
    assert (claim.verdict, "went on to" in claim.reason) == ("undecided", True)


def test_a_count_of_the_sample_keeps_its_sample():
    measure = {"basin": {"when": "x > 0.5", "box": {"x": [0, 1]}, "time": 1}}
    assert (
        judged("logistic", measure, {"share": "above 0.8536", "count": "above 0"}).lengthened == {}
    )


def test_format_1_warns_where_format_2_would_differ():
    measure = {"bifurcation": {"type": "hopf", "parameter": "rho", "between": [2, 30]}}
    loose, right = (judged("lorenz", measure, {"value": text}, 1) for text in ("24", "24.74"))
    assert (loose.verdict, len(loose.warnings), right.warnings) == ("confirmed", 1, [])


def over(where, expect, written="0 .. 1"):
    return judged(BUMP, STATE, expect, sweep={"over": {"k": written}, "where": {"x": where}})


def test_a_whole_range_is_refined_where_the_answer_nearly_changes():
    assert over("below 0.9", {"all": True}, "0 .. 1 in 64").verdict == "consistent"
    assert over("below 0.9", {"all": True}).verdict == "refuted"


def test_all_of_a_range_is_only_consistent_and_all_of_a_list_is_confirmed():
    whole = over("below 1.1", {"all": True})
    assert (whole.verdict, f"{whole.sweep['points']} values of k" in whole.reason) == (
        "consistent",
        True,
    )
    assert over("below 1.1", {"all": True}, [0.1, 0.2]).verdict == "confirmed"


def test_edges_shares_and_extremes_of_a_whole_range():
    half = math.sqrt(1e-5)
    expect = {
        "first": f"{0.6173 - half:.6f}",
        "last": f"{0.6173 + half:.6f}",
        "share": f"{2 * half} ± 1e-4",
        "max_x": "1.000",
    }
    assert over("above 0.5", expect).holds
    assert over("above 0.5", {"first": "0.6100"}).verdict == "refuted"


def test_a_periodic_window_is_found_among_the_chaos():
    sweep = {"over": {"r": "3.7 .. 3.8"}, "where": {"regime": "chaotic"}}
    assert (
        judged("logistic", {"regime": {"time": 4000}}, {"all": True}, sweep=sweep).verdict
        == "refuted"
    )


def test_two_whole_ranges():
    disc = {"flow": {"x": "a^2 + b^2"}, "parameters": {"a": 0, "b": 0}, "start": {"x": 0}}
    sweep = {"over": {"a": "0 .. 1", "b": "0 .. 1"}, "where": {"x": "below 0.25"}}
    assert judged(disc, STATE, {"share": "pi/16 ± 0.05", "last": "0.5"}, sweep=sweep).holds


@pytest.mark.parametrize("expect", [{"count": 3}, {"values": [1]}, {"each_x": [1]}])
def test_a_whole_range_has_no_list_of_values(expect):
    with pytest.raises(InputError, match="give a step"):
        over("above 0", expect)


def test_a_refuted_all_names_a_value_at_which_it_fails():
    decay = {"flow": {"x": "-k*x"}, "parameters": {"k": 1}, "start": {"x": 1}}
    sweep = {"over": {"k": [1, 2, 3]}, "where": {"x": "above 0.1"}}
    record = judged(decay, {"state": {"time": 1}}, {"all": True}, sweep=sweep)
    assert "x is above 0.1 at 2 of 3 values, but not at k = 3" in record.reason


DOSE = {"flow": {"E": "D/(1 + D)/(1 + (D/10)^2)"}, "parameters": {"D": 1}, "start": {"E": 0}}


@pytest.mark.parametrize("written", ["0.01 .. 10000", "0 .. 1000", "10000 .. 0.01"])
def test_a_peak_at_the_low_end_of_a_wide_range_is_found(written):
    sweep = {"over": {"D": written}, "where": {"E": "above 0.6"}}
    assert judged(DOSE, STATE, {"any": True}, sweep=sweep).verdict == "confirmed"


def test_a_turn_within_the_first_gap_is_found():
    system = {"flow": {"x": "k*(0.6 - k)"}, "parameters": {"k": 0}, "start": {"x": 0}}
    for written, falling in (("0.297 .. 1", False), ("0.3 .. 1", True)):
        assert judged(system, STATE, {"falling_x": falling}, sweep={"over": {"k": written}}).holds


def test_the_systems_own_value_shows_where_to_look():
    bell = DOSE | {"flow": {"E": "D/(0.001 + D)/(1 + D/0.1)"}, "parameters": {"D": 0.05}}
    assert judged(bell, STATE, {"max_E": "0.826"}, sweep={"over": {"D": "0 .. 1e4"}}).holds

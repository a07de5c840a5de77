"""A followed orbit keeps to the conserved total that its start takes from the parameter."""

import math

import pytest
from helpers import flow, judged

from diagnostics import define_system, measure, sweep
from diagnostics.numerics.following import nudged

# Half of the total T ends in each form.
FORMS = {"flow": {"A": "B - A", "B": "A - B"}, "parameters": {"T": 3}, "start": {"A": "T", "B": 0}}


@pytest.mark.parametrize("follow", ["up", "down"])
def test_a_followed_sweep_moves_the_total(follow):
    frame = sweep(define_system(**FORMS), "state", {"T": [1, 2, 6]}, follow=follow, time=40)
    assert frame["B"].tolist() == pytest.approx([0.5, 1, 3])


def test_one_equilibrium_for_each_total_has_no_hysteresis():
    settings = {"parameter": "T", "of": "B", "between": [1, 6], "transient": 20, "time": 10}
    assert measure(define_system(**FORMS), "hysteresis", points=5, **settings)["count"] == 0


def test_a_followed_onset_meets_what_a_greater_total_brings():
    settings = {"parameter": "T", "between": [1, 6], "when": "B > 2", "becomes": "escaped"}
    found = measure(define_system(**FORMS), "onset", follow=True, transient=0, time=400, **settings)
    assert found["value"] == pytest.approx(4, abs=0.05)


@pytest.mark.parametrize(("half", "verdict"), [("T/2", "confirmed"), ("T/3", "undecided")])
def test_a_formula_must_have_the_total_of_the_start(half, verdict):
    claimed = {"closed_form": {"point": {"A": half, "B": half}}}
    assert judged(FORMS, claimed, {"holds": True}).verdict == verdict


def test_a_formula_that_names_no_total_may_have_any():
    system = {"flow": {"A": "k*B - A", "B": "A - k*B"}, "parameters": {"k": 3}}
    claimed = {"closed_form": {"point": {"A": "7*k", "B": 7}}}
    assert judged(system, claimed, {"holds": True}).verdict == "confirmed"


def test_an_angle_that_has_gone_round_often_is_nudged_no_further():
    rotor = flow((0, 0), a="v", v="1.5 - v/2 - sin(a)")
    wound = rotor.starting((2e6 * math.pi + 1, 3))
    assert nudged(wound, rotor).start == pytest.approx(wound.start, abs=4e-6, rel=0)

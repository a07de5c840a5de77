"""Claims that are true in a way of writing that is not ours."""

import pytest
from helpers import judged

# Both exponents are -0.05, so both multipliers have the modulus exp(-0.1*pi/1.4) = 0.799.
DRIVEN = {"flow": {"x": "v", "v": "cos(1.4*t) - 0.1*v - x"}, "start": {"x": 0, "v": 0}}
CLOCKED = {
    "flow": {"x": "v", "v": "cos(1.4*s) - 0.1*v - x", "s": 1},
    "start": {"x": 0, "v": 0, "s": 0},
}


@pytest.mark.parametrize(
    ("measure", "expect"),
    [
        ("lyapunov", {"spectrum": [0, "-0.05", "-0.05"]}),
        ("lyapunov", {"largest": 0}),
        ("lyapunov", {"dimension": 1}),
        ("cycle", {"multipliers": [1, 0.799, 0.799]}),
    ],
)
def test_a_claim_that_counts_the_phase_of_a_forcing_is_sent_to_a_clock(measure, expect):
    record = judged(DRIVEN, measure, expect)
    assert (record.verdict, "phase" in record.reason) == ("undecided", True)
    assert judged(CLOCKED, measure, expect).verdict == "confirmed"


@pytest.mark.parametrize("expect", [{"largest": 0.1}, {"spectrum": [0, "-0.05", "-0.3"]}])
def test_the_phase_excuses_no_other_number(expect):
    assert judged(DRIVEN, "lyapunov", expect).verdict == "refuted"


@pytest.mark.parametrize(
    ("values", "verdict"), [([0.385, -0.385], "confirmed"), ([0.385, -0.2], "refuted")]
)
def test_folds_may_be_listed_in_any_order(values, verdict):
    cusp = {"flow": {"x": "p + x - x^3"}, "parameters": {"p": 0}, "start": {"x": -1}}
    folds = {"bifurcation": {"type": "fold", "parameter": "p", "between": [-1, 1]}}
    assert judged(cusp, folds, {"values": values}).verdict == verdict


@pytest.mark.parametrize(
    ("expect", "verdict"),
    [({"value": "1.000", "count": 1}, "confirmed"), ({"value": 0.9}, "refuted")],
)
def test_the_folds_of_an_angle_are_those_of_one_turn(expect, verdict):
    sides = {"d": "w", "w": "P - 0.1*w - sin(d)"}
    swing = {"flow": sides, "parameters": {"P": 0.5}, "start": {"d": 0, "w": 0}}
    folds = {"bifurcation": {"type": "fold", "parameter": "P", "between": [0, 1.5]}}
    assert judged(swing, folds, expect).verdict == verdict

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


@pytest.mark.parametrize(
    "expect", [{"largest": 0.1}, {"largest": "above 0"}, {"spectrum": [0, "-0.05", "-0.3"]}]
)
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


WELLS = {"flow": {"x": "x - x^3"}}
SADDLE = {"flow": {"x": "2*x", "y": "-3*y"}}


@pytest.mark.parametrize(
    ("system", "expect", "verdict"),
    [
        (SADDLE, {"eigenvalues": [[-3, 2]]}, "undecided"),
        (SADDLE, {"eigenvalues": [[-3, 4]]}, "refuted"),
        (WELLS, {"points": [[0], [1], [-1]]}, "undecided"),
        (WELLS, {"points": [-1, 0, 1]}, "consistent"),
        (WELLS, {"points": [-1, 0, 2]}, "refuted"),
        (WELLS, {"points": [-1, 0, 1], "unstable": [1, 0, 0]}, "refuted"),
    ],
)
def test_the_order_of_a_list_refutes_nothing_unless_another_fixes_it(system, expect, verdict):
    assert judged(system, "equilibria", expect).verdict == verdict


@pytest.mark.parametrize(
    ("printed", "verdict"), [(319000, "undecided"), (320000, "undecided"), (318000, "refuted")]
)
def test_last_zeros_may_only_fill_places(printed, verdict):
    system = {"flow": {"x": "319444 - x"}, "start": {"x": 0}}
    assert judged(system, {"state": {"time": 50}}, {"x": printed}).verdict == verdict


def test_two_neutral_pairs_have_one_order_in_both_references():
    pull = "{0} - (1 - m)*({0} + {1})/a^3 - m*({0} + {2})/b^3"
    sides = {"x": "u", "y": "v", "u": f"2*v + {pull.format('x', 'm', 'm - 1')}"}
    system = {
        "flow": sides | {"v": f"-2*u + {pull.format('y', 0, 0)}"},
        "where": {"a": "sqrt((x + m)^2 + y^2)", "b": "sqrt((x - 1 + m)^2 + y^2)"},
        "parameters": {"m": 0.012150585},
        "start": {"x": 0.49, "y": 0.87, "u": 0, "v": 0},
    }
    box = {"x": [0.4, 0.6], "y": [0.8, 0.9], "u": [-1, 1], "v": [-1, 1]}
    expect = {"imaginary": [[0.9545, -0.9545, 0.2982, -0.2982]]}
    assert judged(system, {"equilibria": {"box": box}}, expect).verdict == "confirmed"

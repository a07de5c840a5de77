"""A figure or a sentence must not tell another story than the verdict."""

import pytest
from helpers import judged

from diagnostics.report import marks, tables

DELAYED_LOGISTIC = {"map": {"x": "1.9*x*(1 - y)", "y": "x"}, "start": {"x": 0.3, "y": 0.3}}
SPRING = {"flow": {"x": "y", "y": "-x"}, "start": {"x": 0, "y": 1}}


def first_panel(claim):
    return marks.figures(claim)[0][0].panels[0]


def test_the_coordinate_that_is_wrong_leads_and_rounding_sets_no_scale():
    claim = judged("lorenz", {"equilibria": {"when": "x > 1"}}, {"points": [[8.485, 8.485, 28.0]]})
    panel = first_panel(claim)
    assert (panel.ylabel, panel.layers[-1].y) == ("z", (28,))
    assert [each.x + each.y for each in panel.layers if each.tone == "guide"] == [(0,), (0,)]


def test_a_survival_curve_ends_with_the_last_escape():
    system = {"map": {"x": "4.05*x*(1 - x)"}, "start": {"x": 0.3}}
    chosen = {"box": {"x": [0, 1]}, "when": "x < 0", "time": 5000, "samples": 2000}
    steps = first_panel(judged(system, {"survival": chosen}, {"fate": "transient"})).layers[1]
    assert (steps.y[-1], steps.x[-1] < 300) == (0, True)
    assert steps.y[-2] <= 2 / 2000


def test_a_number_that_its_figure_lacks_gets_a_number_line():
    claim = judged(SPRING, {"average": {"time": 500}}, {"deviation": "0.500"})
    (line, _), _ = marks.figures(claim)
    *_, found, claimed = line.panels[0].layers
    assert (found.x, claimed.x) == (pytest.approx([0.5**0.5], rel=1e-3), (0.5,))


def test_what_is_read_at_the_maxima_is_drawn():
    panel = first_panel(judged(SPRING, {"maxima": {"read": "y", "time": 30}}, {"max": "below 0.1"}))
    assert (panel.ylabel, panel.layers[-1].y) == ("y", pytest.approx([0.1]))


def test_a_level_that_is_never_reached_is_drawn():
    claim = judged(SPRING, {"escape_time": {"when": "x > 3", "time": 20}}, {"escaped": False})
    assert first_panel(claim).layers[-1].y == (3,)


def test_a_modulus_is_called_so():
    claim = judged(
        DELAYED_LOGISTIC, {"equilibria": {"when": "x > 0.1"}}, {"eigenvalues": [[0.949, 0.949]]}
    )
    assert "modulus" in claim.reason


def test_a_stretch_of_failures_is_not_told_as_one_exception():
    sweep = {"over": {"r": [2.5, 2.9, 3.1, 3.2, 3.3]}, "where": {"stable": 1}}
    claim = judged("logistic", "equilibria", {"all": True}, sweep=sweep)
    assert "at 2 of 5 values, but at none from r = 3.1 to r = 3.3" in claim.reason
    assert tables.measured(claim, worded=True) == "its condition holds at 2 of 5 values"


def test_a_bracket_is_given_by_its_ends():
    sweep = {"over": {"r": "2.5 .. 3.3"}, "where": {"stable": 0}}
    claim = judged("logistic", "equilibria", {"first": "3.0"}, sweep=sweep)
    assert "±" not in claim.reason + claim.stated("first", 12)
    assert " to " in claim.stated("first", 12)


def test_a_doubt_at_one_value_does_not_save_a_trend_that_others_contradict():
    system = {"flow": {"x": "a + x^2*(a - 1)*(3 - a)"}, "parameters": {"a": 1}, "start": {"x": 0}}
    sweep = {"over": {"a": [1, 2, 3]}}
    verdicts = [
        judged(system, {"state": {"time": 5}}, {name: True}, sweep=sweep).verdict
        for name in ("falling_x", "rising_x")
    ]
    assert verdicts == ["refuted", "undecided"]


@pytest.mark.parametrize(
    ("expect", "verdict"),
    [
        ({"max_x": "below 10"}, "refuted"),
        ({"max_x": "below 100"}, "undecided"),
        ({"max_x": "15.00"}, "undecided"),
        ({"max_x - min_x": "10.00"}, "undecided"),
        ({"min_x": "above 6"}, "refuted"),
    ],
)
def test_a_doubt_at_one_value_does_not_save_a_bound_that_others_pass(expect, verdict):
    side = "a + x^2*(a - 1)*(3 - a)"
    system = {"flow": {"x": side}, "parameters": {"a": 1}, "start": {"x": 0}}
    claim = judged(system, {"state": {"time": 5}}, expect, sweep={"over": {"a": [1, 2, 3]}})
    assert claim.verdict == verdict


def test_the_part_that_fails_leads():
    state = judged(SPRING, {"state": {"time": 1}}, {"x": 0.8415, "y": 0.9})
    assert first_panel(state).ylabel == "y"
    exponents = {"spectrum": ["0.9 ± 0.1", "any", "-10 ± 1"]}
    spectrum = judged("lorenz", {"lyapunov": {"transient": 20, "time": 500}}, exponents)
    assert first_panel(spectrum).layers[0].label == "exponent 3"


def test_points_of_one_variable_are_marked():
    system = {"flow": {"x": "x - x^3"}, "start": {"x": 0.5}}
    claim = judged(system, "equilibria", {"points": [[-1.0], [0.3], [1.0]]})
    assert first_panel(claim).layers[-1].x == (-1, 0.3, 1)


def test_a_bound_on_one_of_many_variables_is_passed_too():
    sides = {"x[i]": "a + x[i]^2*(a - 1)*(3 - a)"}
    system = {"indices": {"i": "1 .. 2"}, "flow": sides, "parameters": {"a": 1}}
    sweep, start = {"over": {"a": [1, 2, 3]}}, {"start": {"x[i]": 0}}
    claim = judged(system | start, {"state": {"time": 5}}, {"max_x[2]": "below 10"}, sweep=sweep)
    assert claim.verdict == "refuted"

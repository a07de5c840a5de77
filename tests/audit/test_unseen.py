"""What a measure cannot see, or sees only by noise, decides nothing."""

import pytest
from helpers import judged

# A - B = exp(-2t) and C = (1 - exp(-t))^2, while A + B + C stays 1.
CHAIN = {"flow": {"A": "-A", "B": "A - 2*B", "C": "2*B"}, "start": {"A": 1, "B": 0, "C": 0}}
CIRCLE = {"flow": {"x": "y", "y": "-x"}, "start": {"x": 1, "y": 0}}
HALVING = {"map": {"x": "x/2 + 0.5"}, "start": {"x": 0.1}}
# Beyond 1 the actuator saturates, and x - 1 grows as exp(t).
WINDUP = {"flow": {"x": "x - max(-1, min(1, 3*x))"}, "start": {"x": 1.01}}
DOSED = {
    "flow": {"C": "-0.1*C"},
    "resets": [{"when": "mod(t, 12) <= 0", "set": {"C": "C + 10"}}],
    "start": {"C": 10},
}
# It hunts with the amplitude 0.002*coth(pi*z/(2*sqrt(1 - z^2))) = 0.0051987, where z = 0.25.
RELAY = {"flow": {"x": "v", "v": "-x - 0.5*v + 0.002*sign(v)"}, "start": {"x": 10, "v": 0}}
DAMPED = {"flow": {"x": "v", "v": "-x - 0.2*v"}, "start": {"x": 10, "v": 0}}


def driven(**equations):
    return {"flow": equations, "parameters": {"u": 0}, "start": dict.fromkeys(equations, 0.1)}


@pytest.mark.parametrize(
    ("system", "when"),
    [
        (CHAIN, "B > A"),
        (CHAIN, "C >= 1"),
        (CHAIN, "A + B + C > 1"),
        (CIRCLE, "x^2 + y^2 > 1"),
        (HALVING, "x >= 1"),
        ({"flow": {"A": "-A*B", "B": "-A*B"}, "start": {"A": 1, "B": 2}}, "B <= 1"),
        ({"flow": {"x": "sin(t) - x", "y": "sin(t) - y"}, "start": {"x": 1, "y": 0}}, "y >= x"),
    ],
)
def test_a_level_that_is_only_approached_or_kept_is_not_passed(system, when):
    verdict = judged(system, {"escape_time": {"when": when}}, {"escaped": True}).verdict
    assert verdict in ("undecided", "refuted")


@pytest.mark.parametrize(
    ("system", "chosen"),
    [
        (CHAIN, {"box": {"A": [0.5, 1]}, "when": "B > A", "time": 100}),
        (HALVING, {"box": {"x": [0, 0.5]}, "when": "x >= 1"}),
    ],
)
def test_nor_is_it_passed_by_a_share_of_starts(system, chosen):
    found = judged(system, {"basin": chosen | {"samples": 30}}, {"share": "above 0.5"})
    assert found.verdict == "undecided"


@pytest.mark.parametrize(
    ("system", "when", "time"),
    [
        (CIRCLE, "x < 1", "0 ± 0.001"),
        (CHAIN, "B > A/2", "log(2)"),
        ({"map": {"x": "x + 0.125"}, "start": {"x": 0}}, "x >= 1", 8),
    ],
)
def test_a_true_passage_stands_though_it_begins_or_ends_on_the_edge(system, when, time):
    assert judged(system, {"escape_time": {"when": when}}, {"time": time}).verdict == "confirmed"


@pytest.mark.parametrize(
    ("measure", "expect"),
    [
        ("escape_time", {"escaped": True}),
        ("escape_time", {"escaped": False}),
        ("basin", {"share": "0.5 ± 0.2"}),
        ("basin", {"count": 0}),
        ("survival", {"fate": "lasting"}),
    ],
)
def test_exponential_growth_within_a_stated_time_asks_for_a_condition(measure, expect):
    starts = {} if measure == "escape_time" else {"box": {"x": [-2, 2]}, "samples": 40}
    found = judged(WINDUP, {measure: {"time": 100} | starts}, expect)
    assert (found.verdict, "give a `when`" in found.reason) == ("undecided", True)


def test_a_blow_up_that_comes_after_the_stated_time_is_still_refuted():
    system = {"flow": {"x": "x^2"}, "start": {"x": 1}}
    assert judged(system, {"escape_time": {"time": 0.9}}, {"escaped": True}).verdict == "refuted"


@pytest.mark.parametrize(
    ("level", "verdict"), [(13.92, "confirmed"), (3.919, "undecided"), (5.0, "refuted")]
)
def test_the_state_at_a_dose_may_be_the_trough(level, verdict):
    assert judged(DOSED, {"state": {"time": 24}}, {"C": level}).verdict == verdict


@pytest.mark.parametrize(
    ("measure", "name"), [("range", "max - min"), ("range", "max"), ("average", "deviation")]
)
@pytest.mark.parametrize(("system", "verdict"), [(RELAY, "refuted"), (DAMPED, "confirmed")])
def test_a_small_swing_is_zero_only_if_it_dies_away(measure, name, system, verdict):
    assert judged(system, {measure: {"transient": 100, "time": 400}}, {name: 0}).verdict == verdict


@pytest.mark.parametrize(
    ("system", "between", "verdict"),
    [
        # Two stable states for |u| < 0.5, on a value of the sweep and between two.
        (driven(x="u - x + max(-1, min(1, 2*x))"), [-30, 30], "undecided"),
        (driven(x="u - x + max(-1, min(1, 2*x))"), [-30.7, 30], "undecided"),
        (driven(T="u - T", S="S - S^3 + T"), [-1, 1], "undecided"),
        (driven(x="u - x + max(-1, min(1, x/2))"), [-30.7, 30], "consistent"),
        (driven(x="u*x - y - x^3", y="x + u*y - y^3"), [-0.5, 0.6], "consistent"),
    ],
)
def test_hysteresis_is_not_denied_where_only_the_diagram_hides_it(system, between, verdict):
    measure = {"hysteresis": {"parameter": "u", "between": between}}
    assert judged(system, measure, {"count": 0}).verdict == verdict


def test_a_block_that_friction_holds_is_not_said_to_have_no_equilibrium():
    system = {"flow": {"v": "0.5 - sign(v) - v"}, "start": {"v": 1}}
    assert judged(system, {"equilibria": {}}, {"count": 0}).verdict == "undecided"


@pytest.mark.parametrize(
    "system",
    [
        {"flow": {"x": "v", "v": "0.5*sin(t) - 2*sign(v + x)"}, "start": {"x": 1, "v": 0}},
        {"flow": {"h": "-sqrt(max(h, 0))"}, "start": {"h": 4}},
    ],
)
def test_an_orbit_that_sticks_on_a_jump_or_a_kink_rests(system):
    assert judged(system, {"regime": {}}, {"regime": "equilibrium"}).verdict == "confirmed"


@pytest.mark.parametrize(("value", "verdict"), [("32.5 ± 0.5", "confirmed"), (34.1, "refuted")])
def test_the_runaway_of_a_batch_that_burns_out_is_sharp(value, verdict):
    """The peak passes 5 below h = 32.505, by root finding on SciPy's LSODA and DOP853."""
    system = {
        "flow": {"x": "r", "T": "20*r - h*T"},
        "where": {"r": "(1 - x)*exp(T/(1 + T/20))"},
        "parameters": {"h": 40},
        "start": {"x": 0, "T": 0},
    }
    chosen = {"parameter": "h", "between": [60, 20], "becomes": "escaped", "when": "T > 5"}
    assert judged(system, {"onset": chosen}, {"value": value}).verdict == verdict


def test_a_change_between_rest_and_escape_is_drawn_from_its_own_runs():
    system = {"flow": {"x": "x^2 + u"}, "parameters": {"u": -1}, "start": {"x": -1}}
    chosen = {"parameter": "u", "between": [-1.01, 1], "becomes": "escaped"}
    found = judged(system, {"onset": chosen}, {"value": "0 ± 0.05"})
    dots = found.figures[1].panels[0].layers[0]
    assert list(dots.y) == pytest.approx([-((-u) ** 0.5) for u in dots.x], rel=1e-3)
    assert len(dots.x) > 5


@pytest.mark.parametrize(
    ("system", "when"), [(CHAIN, "C >= 1"), (CHAIN, "A + B + C > 1"), (HALVING, "x >= 1")]
)
def test_nor_is_such_a_level_an_escape_for_a_regime(system, when):
    found = judged(system, {"regime": {"when": when, "time": 200}}, {"regime": "escaped"})
    assert (found.verdict, "move the edge" in found.reason) == ("undecided", True)


@pytest.mark.parametrize(
    ("when", "value", "verdict"),
    [("x > 1", "above 1.2", "undecided"), ("x > 1.001", "0.91 ± 0.06", "confirmed")],
)
def test_a_step_response_overshoots_only_below_critical_damping(when, value, verdict):
    """By exp(-pi*u/sqrt(1 - u^2)), which is a thousandth at u = 0.910."""
    chosen = {"parameter": "u", "between": [5, 0.1], "becomes": "escaped", "when": when}
    system = driven(x="y", y="1 - x - 2*u*y") | {"start": {"x": 0, "y": 0}}
    asked = {"onset": chosen | {"transient": 0, "time": 100}}
    assert judged(system, asked, {"value": value}).verdict == verdict


def test_an_attractor_on_the_edge_of_an_escape_is_not_denied():
    system = {"flow": {"x": "20 - x"}, "start": {"x": 90}}
    chosen = {"box": {"x": [21, 90]}, "when": "x <= 20", "transient": 50, "time": 50}
    asked = {"attractors": chosen | {"samples": 10}}
    assert judged(system, asked, {"count": 0}).verdict == "undecided"


def test_two_solutions_that_rounding_merges_have_not_met():
    system = {"flow": {"x": "x*(1 - x)", "u": "u*(1 - u)"}, "start": {"x": 0.1, "u": 0.2}}
    asked = {"range": {"of": "u - x", "time": 100}}
    verdicts = [judged(system, asked, {"min": each}).verdict for each in ("above 0", 0)]
    assert verdicts == ["undecided", "confirmed"]


def test_a_scan_that_lands_on_the_very_threshold_still_brackets_it():
    chosen = {"parameter": "u", "between": [0, 2], "becomes": "escaped", "when": "x >= 1"}
    found = judged(driven(x="u - x"), {"onset": chosen}, {"value": "1 ± 0.05"})
    assert found.verdict == "confirmed"


@pytest.mark.parametrize(("claimed", "verdict"), [(0.6806, "confirmed"), ("0.70", "refuted")])
def test_an_equilibrium_that_runs_off_at_the_end_of_the_range_hides_no_threshold(claimed, verdict):
    """The reproduction number is (1 - e)*72/23, and the infected state has a pole at e = 1."""
    infection = "2.4e-8*(1 - e)*T*V"
    virus = {
        "flow": {"T": f"1e4 - 0.01*T - {infection}", "I": f"{infection} - I", "V": "3000*I - 23*V"},
        "parameters": {"e": 0},
        "start": {"T": 1e6, "I": 0, "V": 1e-3},
    }
    asked = {"bifurcation": {"type": "branch", "parameter": "e", "between": [0, 1]}}
    assert judged(virus, asked, {"value": claimed}).verdict == verdict


def test_the_hopf_point_of_a_delayed_angle_needs_no_box():
    loop = {"flow": {"p": "0.6 - sin(p(t - tau))"}, "parameters": {"tau": 1}, "start": {"p": 0}}
    search = {"type": "hopf", "parameter": "tau", "between": [0.1, 3]}
    assert judged(loop, {"bifurcation": search}, {"value": "pi/1.6"}).verdict == "confirmed"


def test_a_rest_that_lies_whole_turns_away_is_no_second_attractor():
    sides = {"p": "v", "v": "I - 2*v - sin(p)"}
    junction = {"flow": sides, "parameters": {"I": 0.5}, "start": {"p": 0, "v": 0}}
    both_ways = {"parameter": "I", "between": [0, 1.5], "of": "v", "points": 9}
    assert judged(junction, {"hysteresis": both_ways}, {"count": 0}).verdict == "consistent"


def test_the_mirror_image_of_a_buckled_rod_is_no_hysteresis():
    sides = {"x": "v", "v": "(P - 1)*x - x^3 - 0.1*v"}
    rod = {"flow": sides, "parameters": {"P": 0.5}, "start": {"x": 0.1, "v": 0}}
    both_ways = {"parameter": "P", "between": [0, 2], "points": 12}
    assert judged(rod, {"hysteresis": both_ways}, {"count": 0}).verdict == "consistent"


def test_a_speed_that_only_the_solvers_jitter_moves_is_at_rest():
    sides = {"x": "v", "v": "0.25 - 0.1*v - 2*x*(1 - sqrt(2)/sqrt(1 + x^2))"}
    truss = {"flow": sides, "start": {"x": -0.7, "v": 0}}
    late = {"regime": {"transient": 4000, "time": 4000}}
    assert judged(truss, late, {"regime": "equilibrium"}).verdict == "confirmed"

"""A small gap is no synchrony, a few slips are no locking, and a slow drift is not the long run."""

import pytest
from helpers import judged


def lorenz(start=None, **more):
    sides = {"x": "10*(y - x)", "y": "28*x - y - x*z", "z": "x*y - 8/3*z"} | more
    return {"flow": sides, "start": dict.fromkeys(sides, 1) | (start or {})}


def clock(coupling):
    """It locks to the day if the coupling is above 0.005343."""
    return {"flow": {"a": f"2*pi/24.5 + {coupling}*sin(2*pi*t/24 - a)"}, "start": {"a": 0}}


@pytest.mark.parametrize(
    ("system", "time", "verdict"),
    [
        (lorenz({"u": 1.01}, u="10*(y - x)"), 10, "refuted"),
        (lorenz({"u": 1.001}, u="10*(v - u)", v="28*u - v - u*w", w="u*v - 8/3*w"), 15, "refuted"),
        (lorenz({"u": 1.01}, u="10*(y - x) - (u - x)"), 5, "confirmed"),
        (lorenz(u="10*(y - x) + 0.001"), 10, "refuted"),
        # By then the references have parted, and agree on nothing but the gap.
        (lorenz({"u": 5}, u="10*(y - x) - (u - x)"), 100, "confirmed"),
    ],
)
def test_a_gap_is_closed_only_if_it_has_shrunk(system, time, verdict):
    assert judged(system, {"state": {"time": time}}, {"u - x": 0}).verdict == verdict


@pytest.mark.parametrize(("coupling", "verdict"), [(0.005, "undecided"), (0.01, "confirmed")])
def test_a_clock_that_slips_three_times_is_not_entrained(coupling, verdict):
    asked = {"rotation": {"transient": 2000, "time": 10_000}}
    assert judged(clock(coupling), asked, {"number": 1}).verdict == verdict


@pytest.mark.parametrize(
    ("system", "measure", "name"),
    [
        # Its fixed point has the slope -0.9937, and rounding keeps up a swing of 6e-12.
        (
            {"map": {"A": "300 - 200*exp((A - 313)/60)"}, "start": {"A": 240}},
            {"average": {"transient": 10_000, "time": 10_000}},
            "deviation",
        ),
        (
            {"flow": {"x": "y", "y": "-x - 0.1*y"}, "start": {"x": 1, "y": 0}},
            {"range": {"transient": 200, "time": 500}},
            "max - min",
        ),
    ],
)
def test_a_swing_that_dies_away_is_not_above_zero(system, measure, name):
    assert judged(system, measure, {name: "above 0"}).verdict == "undecided"


@pytest.mark.parametrize(("claimed", "verdict"), [(0, "refuted"), ("above 0", "confirmed")])
def test_a_ripple_lasts_beneath_the_tail_of_a_transient(claimed, verdict):
    system = {"flow": {"G": "(100 - G)/30 + 0.002*sin(2*pi*t/12)"}, "start": {"G": 250}}
    asked = {"range": {"transient": 250, "time": 5000}}
    assert judged(system, asked, {"max - min": claimed}).verdict == verdict


@pytest.mark.parametrize(
    ("memory", "verdict"), [("1e-5*(20 - w)", "undecided"), ("0.1*(1 - w)", "confirmed")]
)
def test_chaos_under_a_drifting_memory_may_not_last(memory, verdict):
    system = lorenz({"w": 0}, y="(28 - w)*x - y - x*z", w=memory)
    assert judged(system, {"regime": {}}, {"regime": "chaotic"}).verdict == verdict


def test_a_variable_that_runs_away_beside_chaos_may_yet_escape():
    system, asked = lorenz({"w": 0}, w="0.002*w + x"), {"escape_time": {"when": "abs(w) > 1e9"}}
    assert judged(system, asked, {"escaped": True}).verdict == "undecided"
    system = lorenz({"w": 0}, w="0.008*w + x")
    assert judged(system, {"range": {"of": "abs(w)"}}, {"max": "below 1e9"}).verdict == "undecided"


def test_a_cycle_that_a_neutral_point_leads_to_is_not_called_hidden():
    growth = "(x^2 + y^2)*(1 - x^2 - y^2)"
    sides = {"x": f"x*{growth} - y", "y": f"x + y*{growth}", "z": "-z"}
    system = {"flow": sides, "start": {"x": 0.5, "y": 0, "z": 0}}
    box = {"x": [-1.5, 1.5], "y": [-1.5, 1.5]}
    asked = {"attractors": {"box": box, "samples": 10, "transient": 200, "time": 200}}
    assert judged(system, asked, {"hidden": "at least 1"}).verdict == "undecided"


@pytest.mark.parametrize(("ends", "verdict"), [([-12, 12], "undecided"), ([0, 6], "consistent")])
def test_attractors_whole_turns_apart_are_one_only_in_a_box_of_one_turn(ends, verdict):
    system = {"flow": {"x": "y", "y": "sin(x) - y"}, "start": {"x": 0.5, "y": 0}}
    asked = {"attractors": {"box": {"x": ends}, "samples": 10, "transient": 100, "time": 100}}
    assert judged(system, asked, {"count": 1}).verdict == verdict


@pytest.mark.parametrize(
    ("side", "verdict"),
    [("u + x - x^3", "undecided"), ("u*x - x^3", "consistent")],
    ids=["a fold that no sweep meets", "a pitchfork's mirror image"],
)
def test_a_stable_state_that_neither_sweep_meets_leaves_hysteresis_open(side, verdict):
    system = {"flow": {"x": side}, "parameters": {"u": 0}, "start": {"x": 1}}
    asked = {"hysteresis": {"parameter": "u", "between": [-0.2, 1.03]}}
    assert judged(system, asked, {"count": 0}).verdict == verdict


def test_daily_doses_of_a_slow_drug_keep_the_days_for_their_unit():
    doses = [{"when": "mod(t, 24) <= 0", "set": {"C": "C + 1"}}]
    system = {"flow": {"C": "-0.0005*C"}, "start": {"C": 1}, "resets": doses}
    found = judged(system, {"average": {}}, {"mean": 83.3})
    assert (found.verdict, found.lengthened["time"] < 1e6) == ("confirmed", True)


@pytest.mark.parametrize("time", range(100, 106))
def test_references_that_have_parted_do_not_settle_a_sign_by_chance(time):
    assert judged(lorenz(), {"state": {"time": time}}, {"sign(x)": 1}).verdict == "undecided"


def test_a_slow_precession_leaves_the_extreme_open():
    """The apse turns by 7e-5 an orbit, and in the end takes x to 1.2056."""
    pull = "(1 + 1e-5/r^2)/r^3"
    rosette = {
        "flow": {"x": "u", "y": "v", "u": f"-x*{pull}", "v": f"-y*{pull}"},
        "where": {"r": "sqrt(x^2 + y^2)"},
        "start": {"x": 0.7944, "y": 0, "u": 0, "v": "sqrt(1.2056/0.7944)"},
    }
    assert judged(rosette, {"range": {"of": "x"}}, {"max": "below 0.8"}).verdict == "undecided"


@pytest.mark.parametrize(("slope", "verdict"), [(1e-3, "undecided"), (0, "confirmed")])
def test_a_small_steady_drift_is_not_none(slope, verdict):
    """A charge drifts across the field's gradient at half of that slope."""
    field = f"(1 + {slope}*x)"
    charge = {
        "flow": {"x": "u", "u": f"v*{field}", "v": f"-u*{field}"},
        "start": {"x": 0, "u": 1, "v": 0},
    }
    assert judged(charge, {"average": {"of": "v"}}, {"mean": 0}).verdict == verdict


@pytest.mark.parametrize(("claimed", "verdict"), [(0.69, "undecided"), (0.65, "refuted")])
def test_a_map_refutes_no_alias_of_its_frequency(claimed, verdict):
    turning = {
        "map": {"x": "cos(w)*x + sin(w)*p", "p": "cos(w)*p - sin(w)*x"},
        "parameters": {"w": "2*pi*0.69"},
        "start": {"x": 1, "p": 0},
    }
    assert judged(turning, {"fft_peaks": {}}, {"dominant": claimed}).verdict == verdict


def test_growth_like_a_logarithm_has_no_bound():
    descent = {"map": {"w": "w + 1/(1 + exp(w))"}, "start": {"w": 0}}
    assert judged(descent, {"range": {}}, {"max": "below 20"}).verdict == "undecided"


def test_a_delayed_swing_whose_halves_drift_apart_is_no_cycle():
    """Two neurons that excite each other have no stable cycle. This swing ends at t = 3e5."""
    pair = {
        "flow": {"x": "2*tanh(y(t - 10)) - x", "y": "2*tanh(x(t - 10)) - y"},
        "start": {"x": 1, "y": -0.9},
    }
    assert not judged(pair, "regime", {"regime": "periodic"}).holds


def test_an_escape_that_has_come_is_not_waited_for_again():
    """Looks of up to 1e10 iterations would follow, since the dates never recur."""
    sprayed = {"map": {"p": "if(t < 10, 2, 0.5)*p"}, "start": {"p": 1}}
    found = judged(sprayed, {"escape_time": {"when": "p < 0.3"}}, {"time": 22})
    assert (found.verdict, found.lengthened) == ("confirmed", {})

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


# Its poles are -2233.83 and -44766.17, or with R = 33 they are -1650 ± 9862.94i.
CIRCUIT = {"flow": {"q": "i", "i": "100*(10 - R*i - 1e6*q)"}, "parameters": {"R": 470}}


@pytest.mark.parametrize(
    ("resistance", "expect", "verdict"),
    [
        (470, {"eigenvalues": [[-2230, -44800]]}, "undecided"),
        (470, {"eigenvalues": [[-45000, -2200]]}, "undecided"),
        (470, {"eigenvalues": [[-2260, -44800]]}, "refuted"),
        (470, {"eigenvalues": [[-2000, -45000]]}, "refuted"),
        (33, {"eigenvalues": [["-1650 ± 9860i"]]}, "undecided"),
        (33, {"imaginary": [[-9863, 9863]]}, "undecided"),
        (33, {"imaginary": [[9863, 9863]]}, "refuted"),
    ],
)
def test_order_and_zeros_excuse_together_what_each_does_alone(resistance, expect, verdict):
    record = judged(CIRCUIT, "equilibria", expect, parameters={"R": resistance})
    assert record.verdict == verdict


@pytest.mark.parametrize(
    ("lines", "verdict"), [([2, 1], "confirmed"), ([1, 2], "undecided"), ([1, 3], "refuted")]
)
def test_spectral_lines_may_be_listed_by_frequency(lines, verdict):
    system = {"flow": {"x": "cos(2*pi*t) + 4*cos(4*pi*t) - x"}, "start": {"x": 0}}
    measure = {"fft_peaks": {"transient": 30, "time": 100}}
    assert judged(system, measure, {"frequencies": lines}).verdict == verdict


# It goes over the top once, and comes to rest at 2 pi.
PENDULUM = {"flow": {"th": "w", "w": "-0.2*w - sin(th)"}, "start": {"th": 1, "w": 3}}
# They lock with b - a = 2 pi + pi/6.
PAIR = {"flow": {"a": "1 + sin(b - a)/2", "b": "1.5 + sin(a - b)/2"}, "start": {"a": 0, "b": 4}}
# It passes pi at t = pi, and every 2 pi after that.
NEURON = {"flow": {"th": "1 - cos(th) + (1 + cos(th))/4"}, "start": {"th": 0}}


@pytest.mark.parametrize(
    ("system", "measure", "expect", "verdict"),
    [
        (PENDULUM, {"state": {"time": 200}}, {"th": 0}, "undecided"),
        (PENDULUM, {"state": {"time": 200}}, {"th": 3.14}, "refuted"),
        (PENDULUM, {"state": {"time": 200}}, {"th": 0, "w": 6.283}, "refuted"),
        (PAIR, {"average": {"of": "b - a"}}, {"mean": 0.5236}, "undecided"),
        (PAIR, {"average": {"of": "b - a"}}, {"mean": "below 1"}, "refuted"),
        (PAIR, {"average": {"of": "sin(b - a)"}}, {"mean": 6.783}, "refuted"),
        (NEURON, {"crossings": {"surface": "th = pi", "time": 100}}, {"count": 16}, "undecided"),
        (NEURON, {"crossings": {"surface": "th = pi", "time": 5}}, {"count": 16}, "refuted"),
        (NEURON, {"crossings": {"surface": "th = pi", "time": 100}}, {"count": 0}, "refuted"),
        (
            NEURON,
            {"crossings": {"surface": "sin((th - pi)/2) = 0", "time": 100}},
            {"count": 16},
            "confirmed",
        ),
    ],
)
def test_whole_turns_of_an_angle_refute_nothing(system, measure, expect, verdict):
    assert judged(system, measure, expect).verdict == verdict


@pytest.mark.parametrize(
    ("box", "expect", "verdict"),
    [
        (["-pi", "pi"], {"count": 2, "stable": 1}, "undecided"),
        (["-pi", "pi"], {"points": [[0, 0], [3.142, 0]]}, "undecided"),
        ([0, "2*pi"], {"stable": 1}, "undecided"),
        ([0, "2*pi"], {"stable": 0}, "refuted"),
        ([0, "2*pi"], {"count": 1}, "refuted"),
        ([-1, 7], {"count": 2}, "refuted"),
    ],
)
def test_the_ends_of_one_turn_may_count_once(box, expect, verdict):
    assert judged(PENDULUM, {"equilibria": {"box": {"th": box}}}, expect).verdict == verdict


@pytest.mark.parametrize(("count", "verdict"), [(3, "undecided"), (2, "refuted")])
def test_a_point_where_the_equations_have_no_value_may_be_left_out(count, verdict):
    """Holling and Tanner's model rests at (1, 0), and where x = y = (-0.2 ± sqrt(0.84))/2."""
    sides = {"x": "x*(1 - x) - x*y/(x + 0.2)", "y": "0.3*y*(1 - y/x)"}
    system = {"flow": sides, "start": {"x": 0.4, "y": 0.4}}
    assert judged(system, "equilibria", {"count": count}).verdict == verdict


@pytest.mark.parametrize(("claimed", "verdict"), [(1, "undecided"), (2, "refuted")])
def test_a_dimension_may_count_the_phase_of_a_forcing(claimed, verdict):
    assert judged(DRIVEN, "dimension", {"correlation": claimed}).verdict == verdict


# It makes sqrt(1.25)/(2 pi) = 0.1779 turns in a unit of time.
JUNCTION = {"flow": {"p": "1.5 + A*sin(t) - sin(p)"}, "parameters": {"A": 0}, "start": {"p": 0}}
# Its equation repeats after pi.
ROTOR = {"flow": {"p": "1 - k*sin(2*p)"}, "parameters": {"k": 0}, "start": {"p": 0}}


@pytest.mark.parametrize(
    ("system", "number", "verdict"),
    [
        (JUNCTION, 1.118, "confirmed"),
        (JUNCTION, 0.1779, "undecided"),
        (JUNCTION, 0.559, "refuted"),
        (ROTOR, 0.1592, "undecided"),
        (ROTOR, 0.08, "refuted"),
    ],
)
def test_a_rotation_number_may_be_in_other_units(system, number, verdict):
    assert judged(system, "rotation", {"number": number}).verdict == verdict


@pytest.mark.parametrize(
    ("drive", "number", "verdict"),
    [
        (1, 1, "confirmed"),
        (0.65, 1, "undecided"),
        (0.65, "1.000", "refuted"),
        (0.65, 0.67, "confirmed"),
    ],
)
def test_a_whole_rotation_number_means_locking(drive, number, verdict):
    circle = {"map": {"x": f"x + {drive} - sin(2*pi*x)/(2*pi)"}, "start": {"x": 0.1}}
    assert judged(circle, "rotation", {"number": number}).verdict == verdict


def test_turns_that_are_claimed_must_have_been_made():
    swing = {"flow": {"x": "v", "v": "-sin(x)"}, "start": {"x": 0, "v": 1}}
    assert judged(swing, {"range": {"time": 20}}, {"max": 7.33}).verdict == "refuted"


BUDWORM = {
    "flow": {"x": "r*x*(1 - x/10) - x^2/(1 + x^2)"},
    "parameters": {"r": 0.5},
    "start": {"x": 0.5},
}


@pytest.mark.parametrize(("between", "verdict"), [([1, 0.1], "undecided"), ([0.1, 1], "refuted")])
def test_the_edges_of_a_hysteresis_may_be_counted_in_the_order_of_its_range(between, verdict):
    asked = {"hysteresis": {"parameter": "r", "between": between}}
    assert judged(BUDWORM, asked, {"first": 0.56, "last": 0.38}).verdict == verdict


def test_estimates_in_another_order_are_not_refuted():
    asked = {"attractors": {"box": {"x": [0, 10]}}}
    assert "order differs" in judged(BUDWORM, asked, {"shares": ["0.80", "0.20"]}).reason


@pytest.mark.parametrize(
    ("rates", "verdict"),
    [([-3], "confirmed"), ([0, -3], "undecided"), ([0, -2], "refuted"), ([0, 0, -3], "refuted")],
)
def test_a_conserved_total_may_be_counted_with_its_zero(rates, verdict):
    system = {"flow": {"A": "B - 2*A", "B": "2*A - B"}, "start": {"A": 1, "B": 0}}
    assert judged(system, "equilibria", {"eigenvalues": [rates]}).verdict == verdict

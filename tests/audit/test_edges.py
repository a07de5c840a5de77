"""Claims that rounding, a convention or a scale would decide, and not the system."""

import math

import pytest
from helpers import audit, case_text, judged

from diagnostics import define_system
from diagnostics.numerics import stranding

PREDATION = {"flow": {"x": "x*(1 - y)", "y": "y*(x - 1)"}, "start": {"x": 10, "y": 1}}
SADDLE = {"flow": {"x": "y", "y": "0.03*x + 0.2*y"}, "start": {"x": 1, "y": -0.1}}
SWING = {"flow": {"x": "v", "v": "-x"}, "start": {"x": 1, "v": 0}}
# x = 2 asin(tanh t), which nears the top for ever.
TO_THE_TOP = {"flow": {"x": "v", "v": "-sin(x)"}, "start": {"x": 0, "v": 2}}
# x = sqrt(2) sech t.
SOLITON = {"flow": {"x": "v", "v": "x - x^3"}, "start": {"x": "sqrt(2)", "v": 0}}
UNSTABLE_CYCLE = {
    "flow": {"x": "x*(x^2 + y^2 - 1) - y", "y": "y*(x^2 + y^2 - 1) + x"},
    "start": {"x": 1, "y": 0},
}
GROWTH = {"flow": {"x": "0.1*x"}, "start": {"x": 1}}
TWO_TERMS = {
    "target": "2*exp(-x) + exp(-3*x)",
    "form": "A*exp(-k*x) + B*exp(-l*x)",
    "guess": {"A": 2.1, "k": 0.9, "B": 0.9, "l": 3.1},
    "between": [0, 5],
}


def neuron(current):
    resets = [{"when": "v >= 1", "set": {"v": 0}}]
    return {"flow": {"v": f"{current} - v"}, "start": {"v": 0}, "resets": resets}


@pytest.mark.parametrize(
    ("current", "count", "verdict"),
    [(1, 0, "undecided"), (1, "above 5", "undecided"), (1.000001, 36, "confirmed")],
)
def test_a_neuron_at_its_rheobase_does_not_fire_by_rounding(current, count, verdict):
    measure = {"maxima": {"transient": 0, "time": 500}}
    assert judged(neuron(current), measure, {"count": count}).verdict == verdict


@pytest.mark.parametrize(
    ("step", "when", "time", "verdict"),
    [
        (0.1, "x >= 1", 11, "undecided"),
        (0.1, "x > 0.3", 3, "undecided"),
        (0.1, "x >= 0.95", 10, "confirmed"),
        (0.25, "x >= 1", 4, "confirmed"),
        (0.25, "x > 1", 5, "confirmed"),
    ],
)
def test_rounding_does_not_decide_when_a_map_reaches_a_level(step, when, time, verdict):
    system = {"map": {"x": f"x + {step}"}, "start": {"x": 0}}
    assert judged(system, {"escape_time": {"when": when}}, {"time": time}).verdict == verdict


def test_an_orbit_on_a_saddle_path_does_not_escape_by_rounding():
    measure, off = {"escape_time": {"when": "abs(x) > 2"}}, {"start": {"x": 1, "y": -0.099}}
    assert judged(SADDLE, measure, {"escaped": True}).verdict == "undecided"
    assert judged(SADDLE | off, measure, {"escaped": True}).verdict == "confirmed"


def test_a_trough_that_recurs_is_not_zero_under_any_solver(tmp_path):
    claim = {"says": "It dies out.", "measure": {"range": {"time": 200}}, "expect": {"min": 0}}
    (tmp_path / "prey.yaml").write_text(case_text(PREDATION, claim, format=2))
    assert audit(tmp_path / "prey.yaml").claims[0].verdict == "refuted"
    touching = {"range": {"of": "1 - x", "time": 200}}
    assert judged(SWING, touching, {"min": 0}).verdict == "confirmed"


def test_a_ringdown_inside_the_span_refutes_no_frequency():
    system = {"flow": {"x": "y", "y": "-x - 0.1*y"}, "start": {"x": 1, "y": 0}}
    measure = {"fft_peaks": {"transient": 0, "time": 2000}}
    record = judged(system, measure, {"frequencies": ["0.159 ± 0.01"]})
    assert record.verdict == "undecided"
    assert record.reason.endswith("before they die away.")


def test_a_peak_within_the_default_transient_asks_for_another():
    system = {"flow": {"c": "a - 0.1*c", "a": "-a"}, "start": {"c": 0, "a": 1}}
    measure = {"maxima": {"read": "t"}}
    assert judged(system, measure, {"max": 2.558}).reason.endswith("State `transient`.")
    assert judged(system, measure, {"count": 1}).verdict == "undecided"
    assert judged(system, measure, {"count": 0}).verdict == "undecided"
    assert judged(system, measure, {"max": 5}).verdict == "refuted"


def test_a_fit_may_be_claimed_with_its_terms_swapped_but_not_with_others():
    system, swapped = {"flow": {"x": "-x"}, "start": {"x": 1}}, {"A": 1, "k": 3, "B": 2, "l": 1}
    assert judged(system, {"fit": TWO_TERMS}, swapped).verdict == "confirmed"
    assert judged(system, {"fit": TWO_TERMS}, swapped | {"k": 5}).verdict == "refuted"


@pytest.mark.parametrize(("number", "verdict"), [(-0.25, "undecided"), (-0.35, "refuted")])
def test_whole_turns_of_a_map_refute_no_rotation_number(number, verdict):
    system = {"map": {"x": "y", "y": "-x"}, "start": {"x": 1, "y": 0.3}}
    measure = {"rotation": {"of": "atan2(y, x)"}}
    assert judged(system, measure, {"number": number}).verdict == verdict


def test_a_bracket_as_wide_as_its_range_is_no_fair_test():
    system = {"map": {"x": "r*x*(1 - x)"}, "parameters": {"r": 3.8}, "start": {"x": 0.3}}
    onset = {"parameter": "r", "between": [3.7, 3.9], "becomes": "periodic"}
    stated = onset | {"time": 100_000, "resolution": 0.01}
    assert judged(system, {"onset": stated}, {"value": "3.90"}).verdict == "undecided"


@pytest.mark.parametrize(
    ("target", "form", "end", "expect", "verdict"),
    [
        ("sin(2*pi*x)", "sin(2*pi*a*x)", 10, {"a": "21.0"}, "refuted"),
        ("x + sin(2*pi*x)", "a*x", 100, {"rms": "below 1e-6"}, "undecided"),
    ],
)
def test_a_fit_must_hold_between_its_points(target, form, end, expect, verdict):
    fit = {"target": target, "form": form, "guess": {"a": 1}, "between": [0, end]}
    assert judged({"flow": {"x": "-x"}, "start": {"x": 1}}, {"fit": fit}, expect).verdict == verdict


@pytest.mark.parametrize(
    ("system", "measure", "expect"),
    [
        (TO_THE_TOP, {"crossings": {"surface": "sin(x/2) = 0.5"}}, {"count": "above 1"}),
        (TO_THE_TOP, "regime", {"regime": "periodic"}),
        (SOLITON, {"maxima": {"transient": 0}}, {"count": "above 3"}),
        (SADDLE, "regime", {"regime": "escaped"}),
        (UNSTABLE_CYCLE, "regime", {"regime": "equilibrium"}),
    ],
)
def test_rounding_that_leaves_a_separatrix_decides_nothing(system, measure, expect):
    record = judged(system, measure, expect)
    assert (record.verdict, record.lengthened) == ("undecided", {})
    assert "only by rounding" in record.reason


def test_a_separatrix_for_a_short_time_and_an_orbit_beside_it_are_graded():
    early = {"crossings": {"surface": "sin(x/2) = 0.5", "time": 15}}
    assert judged(TO_THE_TOP, early, {"count": 1}).verdict == "confirmed"
    beside = TO_THE_TOP | {"start": {"x": 0, "v": 1.999999}}
    assert judged(beside, "regime", {"regime": "periodic"}).verdict == "confirmed"


@pytest.mark.parametrize(
    ("when", "expect", "verdict"),
    [
        ("x <= -1", {"escaped": False}, "undecided"),
        ("x <= -1", {"time": 3.14}, "undecided"),
        ("(1 < x)", {"escaped": True}, "undecided"),
        ("x > 1.000001", {"escaped": False}, "confirmed"),
        ("x < -0.999999", {"time": 3.14}, "confirmed"),
    ],
)
def test_a_level_that_is_only_touched_is_neither_met_nor_missed(when, expect, verdict):
    assert judged(SWING, {"escape_time": {"when": when, "time": 20}}, expect).verdict == verdict


@pytest.mark.parametrize(
    ("side", "time", "verdict"),
    [("0.1*x", 3454, "undecided"), ("x^1.01", 100, "undecided"), ("x^2", "1.000", "confirmed")],
)
def test_the_time_of_an_overflow_is_not_that_of_a_blow_up(side, time, verdict):
    system = GROWTH | {"flow": {"x": side}}
    assert judged(system, {"escape_time": {"time": 1e4}}, {"time": time}).verdict == verdict


@pytest.mark.parametrize(("start", "verdict"), [(1, "undecided"), (1e-9, "confirmed")])
def test_growth_does_not_make_a_start_of_one_zero(start, verdict):
    system = GROWTH | {"start": {"x": start}}
    assert judged(system, {"range": {"time": 500}}, {"min": 0}).verdict == verdict


def test_a_poor_local_minimum_refutes_no_fit():
    fit = {"target": "sin(37*x)", "form": "a*sin(w*x)", "between": [0, 3]}
    far, near = ({"fit": fit | {"guess": {"a": 1, "w": w}}} for w in (1, 36.9))
    assert judged(GROWTH, far, {"rms": "below 0.01"}).verdict == "undecided"
    assert judged(GROWTH, near, {"rms": "below 0.01"}).verdict == "confirmed"


def test_parametric_resonance_that_overflows_has_escaped():
    system = {"flow": {"x": "y", "y": "(0.4*cos(2*t) - 1)*x"}, "start": {"x": 1, "y": 0}}
    assert judged(system, "regime", {"regime": "escaped"}).verdict == "confirmed"


def test_equilibria_without_end_still_refute_that_there_is_none():
    system = {"flow": {"a": "v", "v": "0.5 - v - sin(a)"}, "start": {"a": 0, "v": 0}}
    assert judged(system, "equilibria", {"count": 0}).verdict == "refuted"
    assert judged(system, "equilibria", {"count": 2}).verdict == "undecided"


@pytest.mark.parametrize(
    ("values", "rising", "verdict"),
    [
        ([0.05, 0.1, 0.2, 0.49, 0.5, 0.51, 0.7], True, "confirmed"),
        ([0.05, 0.1, 0.2], False, "refuted"),
        ([0.02, 0.05, 0.1], True, "refuted"),
    ],
)
def test_the_plateaus_of_a_devils_staircase_do_not_turn_back(values, rising, verdict):
    side = "mod(x + W - 0.8/(2*pi)*sin(2*pi*x), 1)"
    circle = {"map": {"x": side}, "parameters": {"W": 0.3}, "start": {"x": 0.2}}
    sweep = {"over": {"W": values}}
    assert judged(circle, "rotation", {"rising_number": rising}, sweep=sweep).verdict == verdict


def test_a_small_dip_early_in_a_steep_rise_still_turns_back():
    system = {
        "flow": {"x": "(p - 1)^2*10^(3*p) + 1 - x"},
        "parameters": {"p": 0},
        "start": {"x": 0},
    }
    sweep = {"over": {"p": [0, 1, 4]}}
    measure = {"state": {"time": 100}}
    assert judged(system, measure, {"rising_x": True}, sweep=sweep).verdict == "refuted"


def test_a_start_beside_a_sink_is_at_rest_though_the_solver_trembles():
    system = {"flow": {"I": "((1 + 4*I)*(1 - I) - 1)*I"}, "start": {"I": 0.74999975}}
    measure = {"regime": {"transient": 4000, "time": 4000}}
    system["domain"] = ["I >= 0", "I <= 1"]
    assert judged(system, measure, {"regime": "equilibrium"}).verdict == "confirmed"


def test_a_conserved_energy_is_not_on_its_way():
    sides = {"x": "p", "y": "q", "p": "-x - 0.1*x*y^2", "q": "-y - 0.1*x^2*y"}
    system = {"flow": sides, "start": {"x": 0, "y": 1, "p": "sqrt(8)", "q": 1}}
    energy = {"range": {"of": "(p^2 + q^2 + x^2 + y^2)/2 + 0.05*x^2*y^2"}}
    assert judged(system, energy, {"max - min": "above 0.01"}).verdict == "refuted"


def test_a_first_peak_within_the_default_transient_is_not_refuted_by_later_ones():
    ringing = {"flow": {"x": "v", "v": "-x - 0.004*v"}, "start": {"x": 0, "v": 1}}
    assert judged(ringing, "maxima", {"max": 0.997}).reason.endswith("State `transient`.")


@pytest.mark.parametrize("cutoff", [-30, 0, 20])
def test_a_spike_that_outruns_the_rounding_of_time_reaches_its_reset(cutoff):
    """The adaptive exponential neuron, for which SciPy gives 17 spikes."""
    rise = "(1000 - 30*(V + 70.6) + 60*exp((V + 50.4)/2) - w)/281"
    system = {
        "flow": {"V": rise, "w": "(4*(V + 70.6) - w)/144"},
        "resets": [{"when": f"V >= {cutoff}", "set": {"V": -70.6, "w": "w + 80.5"}}],
        "start": {"V": -70.6, "w": 0},
    }
    spikes = {"crossings": {"surface": f"V = {min(cutoff, 0)}", "direction": "up", "time": 500}}
    assert judged(system, spikes, {"count": 17}).verdict == "confirmed"
    assert judged(system, "maxima", {"interval": 36.08, "max": cutoff}).verdict == "confirmed"
    exponents = {"lyapunov": {"transient": 500, "time": 1000}}
    assert judged(system, exponents, {"spectrum": ["0 ± 0.002", "below 0"]}).verdict == "confirmed"


@pytest.mark.parametrize(
    ("wave", "top"),
    [
        ("asin(sin(a))", 1.571),
        ("asin(cos(a))", 1.571),
        ("acos(cos(a))", 3.142),
        ("acos(sin(a))", 3.142),
    ],
)
def test_a_triangle_wave_has_its_kinks(wave, top):
    system = {"flow": {"a": f"w - {wave}"}, "parameters": {"w": 1}, "start": {"a": 0.3}}
    folds = {"bifurcation": {"type": "fold", "parameter": "w", "between": [1, 4]}}
    assert judged(system, folds, {"value": top}).verdict == "confirmed"
    outer, inner = (getattr(math, name) for name in wave.split("(")[:2])
    assert define_system(**system).evaluate(wave) == pytest.approx(outer(inner(0.3)))


def test_an_early_touch_is_kept_among_many_later_turns(monkeypatch):
    monkeypatch.setattr("diagnostics.measures.escapes._approach._KEPT", 20)
    # x = exp(-t/100) sin t, whose first peak is the highest.
    system = {"flow": {"x": "y - x/100", "y": "-x - y/100"}, "start": {"x": 0, "y": 1}}
    peak = math.exp(-math.atan(100) / 100) * math.sin(math.atan(100))
    measure = {"escape_time": {"when": f"x > {peak + 1e-15!r}", "time": 500}}
    assert "turns back" in judged(system, measure, {"escaped": False}).reason


def test_a_share_of_zero_says_how_many_starts_were_tried():
    measure = {"basin": {"box": {"x": [0, 1]}, "when": "x > 5", "time": 10, "samples": 50}}
    assert "50 random starts" in judged(SWING, measure, {"share": 0}).reason


def test_a_centre_is_named_where_it_leaves_stability_open():
    assert "such as a centre" in judged(SWING, "equilibria", {"stable": 1}).reason


def test_a_slope_of_zero_in_the_transient_is_no_part_of_the_exponent():
    logistic = {"map": {"x": "3.9*x*(1 - x)"}, "start": {"x": 0.5}}
    assert judged(logistic, "lyapunov", {"largest": "0.496 ± 0.01"}).verdict == "confirmed"


def test_a_reset_that_flattens_the_plane_leaves_the_other_exponent():
    """Each period multiplies x by -1/2."""
    held = {"when": "mod(t, 1) <= 0", "set": {"u": "-1.5*x"}}
    system = {"flow": {"x": "u", "u": 0}, "resets": [held], "start": {"x": 1, "u": -1.5}}
    measure = {"lyapunov": {"transient": 10, "time": 200}}
    assert judged(system, measure, {"largest": "-0.693 ± 0.02"}).verdict == "confirmed"


def test_a_variable_that_dies_out_with_changing_sign_makes_no_cycle():
    system = {"map": {"x": "0.8*(q^2 - 1)*x", "q": "q + x"}, "start": {"x": -0.5, "q": 0.5}}
    assert judged(system, "regime", {"regime": "equilibrium"}).verdict == "confirmed"


def test_a_quadratic_map_has_no_fifth_fixed_point():
    sides = {"x": "x + 0.41*x*(7 - x - y/2)", "y": "y + 0.2*y*(5 - y - x/2)"}
    assert (
        judged({"map": sides, "start": {"x": 5, "y": 2}}, "equilibria", {"count": 5}).verdict
        == "refuted"
    )


def test_a_look_far_ahead_carries_no_vector_through_ages_of_rest(monkeypatch):
    spans, stretch = [], stranding.stretch

    def noted(system, solver, count, watch, *rest, **more):
        spans.append(watch.time)
        return stretch(system, solver, count, watch, *rest, **more)

    monkeypatch.setattr(stranding, "stretch", noted)
    sides = {"x": "x*(1 - x)*(3*y - 1)", "y": "y*(1 - y)*(3*x - 1)"}
    game = {"flow": sides, "start": {"x": 0.7, "y": 0.6}}
    assert judged(game, {"state": {"time": 1e6}}, {"x": 1}).verdict == "confirmed"
    assert 0 < max(spans) < 1000


@pytest.mark.parametrize(
    ("kind", "sides"),
    [
        ("flow", SADDLE["flow"] | {"z": "x - z"}),
        ("map", {"x": "x + y", "y": "0.03*x + 1.2*y", "z": "x - z/2"}),
    ],
)
def test_a_saddle_path_of_a_linear_system_is_noticed_beyond_the_plane(kind, sides):
    measure, path = {"escape_time": {"when": "abs(x) > 10"}}, SADDLE["start"] | {"z": 0}
    record = judged({kind: sides, "start": path}, measure, {"escaped": True})
    assert (record.verdict, "saddle" in record.reason) == ("undecided", True)
    beside = {kind: sides, "start": path | {"y": -0.09}}
    assert judged(beside, measure, {"escaped": True}).verdict == "confirmed"


@pytest.mark.parametrize(
    ("system", "rate"),
    [
        # From Mathieu's monodromy matrix.
        ({"flow": {"x": "v", "v": "(0.4*cos(2*t) - 1)*x"}, "start": {"x": 1, "v": 0}}, "0.0995"),
        ({"map": {"x": "1.001*x"}, "start": {"x": 1}}, "0.0009995"),
    ],
)
def test_a_linear_system_has_its_exponents_however_far_it_grows(system, rate):
    assert judged(system, "lyapunov", {"largest": rate}).verdict == "confirmed"


def test_a_word_may_be_joined_by_a_hyphen():
    jerk = {"flow": {"x": "y", "y": "z", "z": "-z - x"}}
    assert judged(jerk, "equilibria", {"types": ["Saddle-focus"]}).verdict == "confirmed"


def test_a_saddle_path_that_overflows_by_rounding_is_no_error():
    """The eigenvalues are 1.4 and 0.4, and the start lies along the second."""
    path = {"map": {"k": "0.5*k + 0.3*c", "c": "0.3*k + 1.3*c"}, "start": {"k": 3, "c": -1}}
    record = judged(path, "range", {"max": 3})
    assert (record.verdict, "saddle" in record.reason) == ("undecided", True)
    assert judged(path, "lyapunov", {"spectrum": [0.3365, -0.9163]}).verdict == "confirmed"


@pytest.mark.parametrize(("count", "verdict"), [(0, "confirmed"), (2, "refuted")])
def test_an_overdriven_pendulum_has_no_equilibrium_on_any_turn(count, verdict):
    pendulum = {"flow": {"p": "v", "v": "1.5 - v - sin(p)"}, "start": {"p": 0, "v": 0}}
    assert judged(pendulum, "equilibria", {"count": count}).verdict == verdict

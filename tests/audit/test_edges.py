"""Claims that rounding, a convention or a scale would decide, and not the system."""

import pytest
from helpers import audit, case_text, judged

PREDATION = {"flow": {"x": "x*(1 - y)", "y": "y*(x - 1)"}, "start": {"x": 10, "y": 1}}
SADDLE = {"flow": {"x": "y", "y": "0.03*x + 0.2*y"}, "start": {"x": 1, "y": -0.1}}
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
    swing = {"flow": {"x": "v", "v": "-x"}, "start": {"x": 1, "v": 0}}
    assert judged(swing, touching, {"min": 0}).verdict == "confirmed"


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

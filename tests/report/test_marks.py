"""The figure that leads shows the point, with the claimed value on it."""

import math

import pytest
from helpers import judged

from diagnostics.report import marks

NEURON = {
    "flow": {"v": "1.5 - v"},
    "resets": [{"when": "v >= 1", "set": {"v": 0}}],
    "start": {"v": 0},
}


def lead(system, measure, expect):
    (figure,), rest = marks.figures(judged(system, measure, expect))
    return figure.panels[0], rest


def test_a_running_average_has_the_claimed_mean_beside_it():
    panel, _ = lead(NEURON, {"average": {"transient": 10, "time": 300}}, {"mean": "0.600"})
    curve, _, claimed = panel.layers
    assert (claimed.label, claimed.y) == ("claimed", (0.6,))
    assert curve.y == pytest.approx([1.5 - 1 / math.log(3)] * len(curve.y), abs=0.02)


def test_an_average_over_starts_has_the_claimed_mean_on_its_histogram():
    over = {"box": {"x": [0.1, 0.9]}, "samples": 64, "transient": 10, "time": 100}
    panel, _ = lead("logistic", {"average": over}, {"mean": "0.5 ± 0.01"})
    mark = panel.layers[-1]
    assert (mark.kind, mark.label, mark.x) == ("vline", "claimed", (0.5,))


def test_the_cycle_of_one_variable_is_drawn_against_time():
    panel, _ = lead(NEURON, {"cycle": {"transient": 10, "time": 50}}, {"period": "log(3)"})
    assert panel.xlabel == "t"
    assert panel.layers[0].x[-1] == pytest.approx(math.log(3), rel=0.01)


def test_an_onset_without_chaos_leads_with_its_regimes_and_draws_no_runaway():
    system = {"map": {"x": "1 + a*x"}, "parameters": {"a": 0.5}, "start": {"x": 0}}
    search = {"parameter": "a", "between": [0.5, 1.45], "becomes": "escaped", "time": 5000}
    panel, (diagram,) = lead(system, {"onset": search}, {"value": "1.0 ± 0.2"})
    strip = panel.layers[0]
    regimes = {a: strip.names[int(code)] for a, code in zip(strip.x, strip.z, strict=True)}
    assert (regimes[min(regimes)], regimes[max(regimes)]) == ("equilibrium", "escaped")
    assert panel.layers[-1].label == "claimed"
    assert max(diagram.panels[0].layers[0].y) < 1e6


def test_an_onset_of_chaos_leads_with_its_orbit_diagram():
    search = {"parameter": "r", "between": [3.4, 3.7], "becomes": "chaotic", "time": 5000}
    panel, _ = lead("logistic", {"onset": search}, {"value": "3.57 ± 0.05"})
    assert panel.ylabel == "iterates of x"


def test_a_formula_of_a_state_leads_with_its_own_course():
    system = {"flow": {"a": "-a", "b": "-2*b"}, "start": {"a": 1, "b": 1}}
    panel, _ = lead(system, {"state": {"time": 1}}, {"b/a": 0.368})
    assert (panel.ylabel, panel.layers[-1].y) == ("b/a", (0.368,))


def test_a_train_of_spikes_is_no_block_of_ink():
    panel, _ = lead(NEURON, "regime", {"regime": "periodic"})
    times = panel.layers[0].x
    assert 20 < (times[-1] - times[0]) / math.log(3) < 60


def test_starts_that_never_escape_are_still_drawn():
    system = {"flow": {"x": "-x"}, "start": {"x": 1}}
    asked = {"basin": {"box": {"x": [0, 1]}, "when": "x > 2", "samples": 20, "time": 5}}
    panel, _ = lead(system, asked, {"count": 0})
    assert panel.layers[0].y == (5,) * 20

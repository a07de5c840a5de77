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


def claimed(panel):
    return {each.kind: (each.x, each.y) for each in panel.layers if each.label == "claimed"}


CHAIN = {"flow": {name: f"-{name}" for name in "abcdef"}, "start": dict.fromkeys("abcdef", 1)}
SPIRAL = {"flow": {"x": "1 - x - 2*y", "y": "2*x - y"}, "start": {"x": 0, "y": 0}}
SCALED = {"flow": {"x": "k - x"}, "parameters": {"k": 1, "j": 1}, "start": {"x": 0}}


@pytest.mark.parametrize(
    ("measure", "expect"),
    [
        ({"state": {"time": 1}}, {"f": 0.37}),
        ({"escape_time": {"when": "f < 0.5"}}, {"time": 0.69}),
        ({"crossings": {"surface": "f = 0.5"}}, {"times": [0.69]}),
    ],
)
def test_the_variable_that_is_spoken_of_leads(measure, expect):
    panel, _ = lead(CHAIN, measure, expect)
    assert panel.ylabel == "f"
    assert claimed(panel)


def test_points_and_complex_numbers_are_marked_in_their_planes():
    panel, _ = lead(SPIRAL, "equilibria", {"points": [[0.2, 0.5]]})
    assert claimed(panel) == {"points": ((0.2,), (0.5,))}
    panel, _ = lead(SPIRAL, "equilibria", {"eigenvalues": [["-1.5 ± 2i"]]})
    assert (panel.xlabel, claimed(panel)) == ("real part", {"points": ((-1.5, -1.5), (2, -2))})


def test_a_number_is_one_line():
    panel, _ = lead(SCALED, {"state": {"time": 1}}, {"x": "0.8"})
    assert claimed(panel) == {"hline": ((), (0.8,))}


@pytest.mark.parametrize(
    ("written", "edges"), [("0.80 .. 0.82", (0.8, 0.82)), ("1 ± 0.5", (0.5, 1.5))]
)
def test_a_range_is_two_lines_with_a_shade_between(written, edges):
    panel, _ = lead(SCALED, {"state": {"time": 1}}, {"x": written})
    shade, lines = panel.layers[-2:]
    assert (shade.kind, shade.y + shade.z, lines.y) == ("band", edges, edges)


def test_each_exponent_is_marked_on_its_own_panel():
    apart = {"flow": {"x": "-x", "y": "-2*y", "z": "-30*z"}, "start": {"x": 0, "y": 0, "z": 0}}
    found = judged(apart, {"lyapunov": {"transient": 9, "time": 99}}, {"spectrum": [-1, -2, -31]})
    (figure,), _ = marks.figures(found)
    assert [claimed(each)["hline"][1] for each in figure.panels] == [(-31,), (-1, -2)]


def swept(expect, **sweep):
    found = judged(SCALED, {"state": {"time": 30}}, expect, sweep=sweep)
    return marks.figures(found)[0][0].panels[0]


def test_a_list_along_a_sweep_has_a_mark_at_each_value():
    panel = swept({"each_x": [1, 2, 5]}, over={"k": [1, 2, 3]})
    assert claimed(panel) == {"points": ((1, 2, 3), (1, 2, 5))}
    panel = swept({"each_x": ["any", 2, 5]}, over={"k": [1, 2, 3]})
    assert claimed(panel) == {"points": ((2, 3), (2, 5))}


def test_a_sweep_shows_its_condition_and_where_that_begins():
    panel = swept({"first": 3}, over={"k": [1, 2, 3]}, where={"x": "above 1.5"})
    assert claimed(panel) == {"vline": ((3,), ()), "hline": ((), (1.5,))}
    assert [each.x for each in panel.layers if each.label == "found"] == [(2,)]


def test_a_plane_of_numbers_leads_with_where_the_condition_is_met():
    panel = swept({"all": True}, over={"k": [1, 2], "j": [1, 2]}, where={"x": "above 1.5"})
    (image,) = panel.layers
    assert [image.names[int(code)] for code in image.z] == ["not met", "met"] * 2


@pytest.mark.parametrize(
    ("measure", "name"), [("regime", "period"), ("maxima", "interval"), ("cycle", "period")]
)
def test_a_claimed_period_is_laid_along_a_few_swings(measure, name):
    flow = {"x": "x*(1 - x^2 - y^2) - y", "y": "y*(1 - x^2 - y^2) + x"}
    system = {"flow": flow, "start": {"x": 1, "y": 0}}
    panel, _ = lead(system, {measure: {"transient": 50, "time": 200}}, {name: "6.00"})
    times, lines = panel.layers[0].x, panel.layers[-1].x
    assert lines[1] - lines[0] == pytest.approx(6)
    assert times[0] <= lines[0] < lines[-1] <= times[-1] < times[0] + 8 * 2 * math.pi


def test_a_sum_of_exponents_leads_with_its_own_course():
    panel, _ = lead("henon", {"lyapunov": {"time": 2000}}, {"sum": "-1.20"})
    assert panel.layers[0].y[-1] == pytest.approx(math.log(0.3), rel=1e-4)
    assert panel.layers[-1].y == (-1.2,)


def test_a_claimed_modulus_lies_on_the_ray_through_its_eigenvalue():
    system = {"map": {"x": "0.3*x - 0.4*y", "y": "0.4*x + 0.3*y"}, "start": {"x": 1, "y": 0}}
    panel, _ = lead(system, "equilibria", {"eigenvalues": [["0.250", "any"]]})
    mark = panel.layers[-1]
    assert (mark.x, abs(mark.y[0])) == ((0.15,), 0.2)


def test_a_real_multiplier_is_marked_with_its_sign():
    system = {"map": {"x": "3.2*x*(1 - x)"}, "start": {"x": 0.3}}
    panel, _ = lead(system, "cycle", {"multipliers": ["-0.16"]})
    assert (panel.layers[-1].x, panel.layers[-1].y) == ((-0.16,), (0.0,))

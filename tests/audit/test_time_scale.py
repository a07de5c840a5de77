"""Default spans serve a system whatever its unit of time."""

import pytest
from helpers import judged

LORENZ = {"x": "k*10*(y - x)", "y": "k*(x*(28 - z) - y)", "z": "k*(x*y - 8/3*z)"}
ROUND = {"x": "k*(x*(1 - x^2 - y^2) - y)", "y": "k*(y*(1 - x^2 - y^2) + x)"}
WELLS = {"flow": {"x": "(p + x - x^3)/1e8"}, "parameters": {"p": 0}, "start": {"x": 0.5}}


def paced(sides, k):
    return {
        "flow": sides,
        "parameters": {"k": k},
        "start": dict.fromkeys(sides, 1),
    }


@pytest.mark.parametrize("k", [1e-9, 1e9])
@pytest.mark.parametrize(("word", "verdict"), [("chaotic", "confirmed"), ("periodic", "refuted")])
def test_the_regime_does_not_depend_on_the_unit_of_time(k, word, verdict):
    found = judged(paced(LORENZ, k), "regime", {"regime": word})
    assert found.verdict == verdict
    assert "To suit its time scale" in found.reason


@pytest.mark.parametrize("k", [1e-9, 1e9])
def test_a_cycle_has_its_period_in_any_unit(k):
    assert judged(paced(ROUND, k), "cycle", {"period": f"2*pi/{k}"}).verdict == "confirmed"


def test_the_first_peak_of_a_slow_orbit_is_not_taken_for_its_long_run():
    assert judged(paced(ROUND, 1e-9), "maxima", {"max": "1.0000"}).verdict == "confirmed"


def test_slow_wells_are_counted():
    asked = {"attractors": {"box": {"x": [-2, 2]}, "samples": 10}}
    assert judged(WELLS, asked, {"count": 2}).verdict == "consistent"


def test_a_slow_loop_ends_at_the_folds():
    asked = {"hysteresis": {"parameter": "p", "between": [-1, 1], "points": 9}}
    assert judged(WELLS, asked, {"first": -0.38, "last": 0.38}).holds


def test_a_slow_mode_keeps_the_span_from_being_cut():
    """The swing dies away, but only long after any span that is within reach."""
    sides = {"x": "1e9*(x*(a - x^2 - y^2) - y)", "y": "1e9*(y*(a - x^2 - y^2) + x)", "a": "-1 - a"}
    system = {"flow": sides, "start": {"x": 1, "y": 0, "a": 1}}
    found = judged(system, "regime", {"regime": "periodic"})
    assert (found.verdict, found.lengthened) == ("undecided", {})


def test_a_stated_span_and_a_count_over_the_default_one_are_left_alone():
    assert not judged(paced(ROUND, 1e9), "maxima", {"count": 159}).lengthened
    stated = {"regime": {"transient": 1, "time": 1}}
    assert not judged(paced(ROUND, 1e-9), stated, {"regime": "periodic"}).lengthened


NEURON = {
    "flow": {"V": "(0.02 - V)/0.01"},
    "resets": [{"when": "V >= 0.015", "set": {"V": 0}}],
    "start": {"V": 0},
}


def test_a_neuron_in_seconds_is_not_followed_for_hours():
    found = judged(NEURON, "cycle", {"period": "0.01*log(4)"})
    assert (found.verdict, found.lengthened["time"]) == ("confirmed", 20)


@pytest.mark.parametrize("drive", ["0.01 + 0.001*sin(t)", "0.01 + 0.001*tanh(t - 50)"])
def test_a_slow_drive_keeps_its_span(drive):
    system = NEURON | {"flow": {"V": f"({drive} - V)/0.01"}}
    assert not judged(system, "range", {"max": "0.0110"}).lengthened.get("time", 1000) < 1000


def test_a_square_wave_gets_spans_that_hold_few_enough_of_its_jumps():
    """By its Fourier series the root mean square is 8.9444."""
    inverter = {"flow": {"i": "(100*sign(sin(2*pi*50*t)) - 10*i)/0.01"}, "start": {"i": 0}}
    found = judged(inverter, {"average": {"of": "i"}}, {"deviation": 8.944})
    assert found.verdict == "confirmed"


def test_a_clock_that_ticks_too_often_is_no_singularity():
    slow = {"flow": {"x": "sign(sin(1e5*t)) - x"}, "start": {"x": 0}}
    found = judged(slow, {"average": {}}, {"mean": 0})
    assert found.verdict == "undecided"
    assert "State them in these units" in found.reason


def test_a_position_that_nothing_feels_is_no_slow_mode():
    proton = {"flow": {"x": "u", "u": "1e8*v", "v": "-1e8*u"}, "start": {"x": 0, "u": 1e5, "v": 0}}
    assert judged(proton, {"fft_peaks": {"of": "u"}}, {"dominant": "1.5915e7"}).holds


def test_an_ensemble_in_fast_units_gets_short_spans_at_once():
    circuit = {"flow": {"u": "1e5*(1.4*tanh(u) - u)"}, "start": {"u": 0.1}}
    found = judged(circuit, {"attractors": {"box": {"u": [-1, 1]}, "samples": 10}}, {"count": 2})
    assert (found.holds, found.lengthened["time"] < 1) == (True, True)

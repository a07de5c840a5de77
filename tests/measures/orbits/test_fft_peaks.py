import math

import numpy as np
import pytest
from helpers import LOGISTIC, OSCILLATOR, flow, judged

from diagnostics import measure
from diagnostics.numerics.peaks import peaks


@pytest.mark.parametrize("interval", [0.1, 0.37])
@pytest.mark.parametrize("height", [0.1, 1e-4])
def test_one_sine_over_a_fractional_span_is_one_peak_at_any_rate(interval, height):
    found = peaks(5 + np.sin(np.arange(0, 333.3, interval)), interval, height, 1e-10)
    assert found.found == pytest.approx([1 / (2 * math.pi)], rel=1e-5)


def test_peaks_come_tallest_first_and_are_cut_by_height():
    two = flow((0, 1, 0, 3), x="y", y="-x", u="3*v", v="-3*u")
    assert measure(two, "fft_peaks", of="x + u")["frequencies"] == pytest.approx(
        np.array([3, 1]) / (2 * np.pi), rel=1e-5
    )
    assert [measure(two, "fft_peaks", of="x + u", height=h)["count"] for h in (0.3, 0.36)] == [2, 1]


@pytest.mark.parametrize("solver", [None, "RK45"])
@pytest.mark.parametrize(
    "system",
    [
        flow((1, 0), x="y", y="-x - 0.5*y"),
        flow((3, 0), x="y", y="2 - x - y"),
        flow((3,), x="0"),
        LOGISTIC.changed({"r": 2.9}),
    ],
)
def test_a_decayed_oscillation_or_a_constant_has_no_peaks(system, solver):
    assert measure(system, "fft_peaks", solver=solver)["count"] == 0


def test_a_maps_frequencies_are_per_iteration():
    assert measure(LOGISTIC.changed({"r": 3.5}), "fft_peaks")["frequencies"] == pytest.approx(
        [0.5, 0.25], abs=1e-6
    )


def test_a_long_span_is_not_aliased():
    assert measure(OSCILLATOR, "fft_peaks", time=50_000)["frequencies"] == pytest.approx(
        [1 / (2 * math.pi)]
    )


@pytest.mark.parametrize("apart", [0.5, 1, 2, 3, 5, 8])
@pytest.mark.parametrize("phase", [0, 1.5, 3])
def test_lines_too_close_to_part_widen_the_bounds(apart, phase):
    turns = 2 * np.pi * np.arange(4000) / 4000
    values = np.sin(100 * turns) + 0.7 * np.sin((100 + apart) * turns + phase)
    found = peaks(values, 1 / 4000, 0.05, 0).quantities
    low, high = found["frequencies"].value[0].interval
    assert low < 100 + apart
    assert high > 100
    assert found["count"].bounds[1] >= 2 or apart < 1


def test_an_oscillation_too_slow_for_the_span_is_not_absent():
    found = measure(OSCILLATOR, "fft_peaks", time=10).quantities
    assert found["count"].bounds[1] >= 1
    assert "raise `time`" in found["frequencies"].search.loss


def test_harmonics_finer_than_the_steps_are_not_folded_back():
    found = measure(OSCILLATOR, "fft_peaks", of="sign(x)", height=0.03)["frequencies"]
    assert found == pytest.approx(np.arange(1, 34, 2) / (2 * np.pi), rel=1e-4)


def test_a_ring_down_is_not_followed_until_its_line_is_gone():
    bell = {"flow": {"x": "v", "v": "-x - 0.002*v"}, "start": {"x": 1, "v": 0}}
    claim = judged(bell, "fft_peaks", {"frequencies": ["0.1592"]})
    assert (claim.verdict, claim.lengthened) == ("consistent", {})


def test_a_formula_that_swings_faster_than_the_state_is_not_aliased():
    found = measure(flow((0,), x="30"), "fft_peaks", of="sin(2*pi*x/10)", transient=0, time=2000)
    assert (found["frequencies"], found.doubt) == (pytest.approx([3]), "")


@pytest.mark.parametrize(
    ("side", "start", "time"),
    [("-x", 1, 0.4), ("5 - x", 0, 5), ("1", 0, 9), ("x*(1 - x)", 0.01, 20)],
)
def test_the_leakage_of_a_drift_is_no_peak(side, start, time):
    found = measure(flow((start,), x=side), "fft_peaks", transient=0, time=time)
    assert found["count"] == 0
    assert found.quantities["count"].search.open_ended


@pytest.mark.parametrize("radius", [0.95, 0.99, 0.999])
def test_the_dominant_frequency_of_a_noisy_resonance_holds_its_exact_peak(radius):
    from scipy.signal import lfilter

    angle = 2 * math.pi * 0.2
    exact = math.acos((1 + radius**2) * math.cos(angle) / (2 * radius)) / (2 * math.pi)
    kicks = np.random.default_rng(0).normal(size=(100, 12_000))
    series = lfilter([1], [1, -2 * radius * math.cos(angle), radius**2], kicks)[:, 4000:]
    spans = [peaks(each, 1.0, 0.05, 0.0).quantities["dominant"].interval for each in series]
    # An audit joins the intervals of two stretches, so a miss there is far rarer.
    assert sum(low <= exact <= high for low, high in spans) >= 97
    assert max(high - low for low, high in spans) < 0.1


ROESSLER = {
    "flow": {"x": "-y - z", "y": "x + 0.2*y", "z": "0.2 + z*(x - 5.7)"},
    "start": {"x": 1, "y": 1, "z": 0},
}


@pytest.mark.parametrize(
    ("system", "claimed", "verdict"),
    [
        (ROESSLER, 0.17, "confirmed"),
        (ROESSLER, 0.34, "refuted"),
        ({"map": {"x": "3.6*x*(1 - x)"}, "start": {"x": 0.3}}, 0.5, "confirmed"),
        # White noise, and two lines of one height.
        ({"map": {"x": "4*x*(1 - x)"}, "start": {"x": 0.3}}, 0.25, "undecided"),
        ({"flow": {"x": "cos(t) + 3*cos(3*t)"}, "start": {"x": 0}}, 0.159, "undecided"),
    ],
)
def test_a_dominant_frequency_is_told_only_where_one_leads(system, claimed, verdict):
    assert judged(system, {"fft_peaks": {"time": 2000}}, {"dominant": claimed}).verdict == verdict


@pytest.mark.parametrize("rate", [0.01, 0.002])
def test_a_forced_ripple_on_a_falling_baseline_has_its_frequency(rate):
    system = {"flow": {"G": f"{rate}*(90 - G) + 0.02*sin(2*pi*t/12)"}, "start": {"G": 300}}
    found = judged(system, "fft_peaks", {"dominant": 0.0833})
    assert (found.verdict, "dying" in found.reason) == ("confirmed", False)


def test_a_taller_swing_that_is_too_slow_for_the_span_leaves_the_dominant_one_open():
    times = np.arange(4000.0)
    values = np.sin(times) + 3 * np.sin(times / 400)
    assert "too slow" in peaks(values, 1.0, 0.05, 0.0).quantities["dominant"].unsure

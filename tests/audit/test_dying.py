"""Just short of a threshold, what dies away outlasts a default span. It must decide no claim."""

import pytest
from helpers import judged


def predation(capacity):
    """The predator invades above K = 1/2. The prey rests at 1/2 until a Hopf point at K = 2."""
    flow = {"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - 1/3)"}
    start = {"x": 0.5, "y": 0.3}
    return {"flow": flow, "parameters": {"K": capacity}, "start": start, "domain": ["y > 0"]}


def culled(period):
    """It lasts if it makes up for a cull in time: 0.4 T > 1."""
    resets = [{"when": f"mod(t, {period}) <= 0", "set": {"x": "x*exp(-1)"}}]
    return {"flow": {"x": "0.4*x*(1 - x)"}, "resets": resets, "start": {"x": 0.5}}


def maturing(delay):
    """It lasts if 2 exp(-delay/10) > 1/2, which is up to 13.863."""
    young = f"x(t - {delay})"
    return {"flow": {"x": f"2*exp(-{delay}/10)*{young}/(1 + {young}) - x/2"}, "start": {"x": 0.5}}


# Hutchinson's equation, which rests at 1 up to a delay of pi/2.
HUTCHINSON = {"flow": {"x": "x*(1 - x(t - 1.565))"}, "start": {"x": 0.5}}


@pytest.mark.parametrize(
    ("system", "of", "verdict"),
    [
        (predation(0.49), "y", "undecided"),
        (predation(0.4999), "y", "undecided"),
        (predation(0.51), "y", "confirmed"),
        (culled(2.45), "x", "undecided"),
        (culled(2.6), "x", "confirmed"),
        (maturing(13.9), "x", "undecided"),
        (maturing(13.5), "x", "confirmed"),
    ],
)
def test_only_a_population_that_lasts_persists(system, of, verdict):
    assert judged(system, {"range": {"of": of}}, {"min": "above 0"}).verdict == verdict


@pytest.mark.parametrize(
    ("system", "measure", "expect"),
    [
        (predation(1.99), "maxima", {"max": "above 0.51"}),
        (predation(1.99), "maxima", {"max": "0.50"}),
        (predation(1.99), "maxima", {"count": 0}),
        (predation(1.99), "fft_peaks", {"count": 1}),
        (HUTCHINSON, "maxima", {"max": "above 1.001"}),
        (HUTCHINSON, "fft_peaks", {"count": 0}),
    ],
)
def test_a_damped_swing_decides_nothing_that_its_end_would_upset(system, measure, expect):
    found = judged(system, {measure: {"of": "x"}}, expect)
    assert found.verdict == "undecided"
    assert "dying away" in found.reason


@pytest.mark.parametrize(
    ("capacity", "measure", "expect", "verdict"),
    [
        (1.99, {"maxima": {"of": "x"}}, {"max": "below 0.6"}, "confirmed"),
        (1.99, {"maxima": {"of": "x"}}, {"max": "above 2"}, "refuted"),
        (1.99, {"maxima": {"of": "x", "transient": 1000}}, {"max": "above 0.51"}, "confirmed"),
        (1.9, {"fft_peaks": {"of": "x"}}, {"count": 0}, "confirmed"),
        (2.002, {"maxima": {"of": "x"}}, {"max": "above 0.51"}, "confirmed"),
        (2.01, {"fft_peaks": {"of": "x"}}, {"count": "at least 1"}, "confirmed"),
    ],
)
def test_what_its_end_cannot_upset_is_decided(capacity, measure, expect, verdict):
    assert judged(predation(capacity), measure, expect).verdict == verdict


@pytest.mark.parametrize(("capacity", "damped"), [(1.99, True), (2.01, False)])
def test_the_period_of_a_damped_swing_is_called_that(capacity, damped):
    """At the Hopf point it is 2 pi sqrt(6)."""
    found = judged(predation(capacity), {"maxima": {"of": "x"}}, {"interval": "15.39 ± 0.1"})
    assert found.verdict == "confirmed"
    assert ("dying away" in found.reason) == damped


@pytest.mark.parametrize(
    ("values", "expect"),
    [([1.99, 1.998, 2.002], {"first": 1.998}), ("1.95 .. 1.999", {"any": False})],
)
def test_a_sweep_takes_no_damped_swing_for_a_lasting_one(values, expect):
    """Ricker's map rests up to r = 2."""
    system = {"map": {"x": "x*exp(r*(1 - x))"}, "parameters": {"r": 2}, "start": {"x": 0.5}}
    sweep = {"over": {"r": values}, "where": {"count": "at least 1"}}
    assert judged(system, "fft_peaks", expect, sweep=sweep).verdict == "undecided"

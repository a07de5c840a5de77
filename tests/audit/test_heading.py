"""A slow drift that a default span barely shows must not pass for the long run."""

import pytest
from helpers import judged

# It is empty at 4e8.
BATTERY = {"flow": {"Q": "-2e-6", "v": "(3e-5 - v)/1.5"}, "start": {"Q": 800, "v": 0}}
# a = a0 (1 - t/5e16)^(1/4).
INSPIRAL = {"flow": {"a": "-1.95e9^4/2e17/a^3"}, "start": {"a": 1.95e9}}
# A thermometer in rock that warms to 350.
ROCK = {"flow": {"s": "(T - s)/2", "T": "(350 - T)/3e9"}, "start": {"s": 280, "T": 290}}
RADIUM = {"flow": {"A": "-1.4e-11*A", "B": "1.4e-11*A - 2e-6*B"}, "start": {"A": 1e21, "B": 0}}
# Its leading eigenvalue has the real part 8e-4.
FLUTTER = {
    "flow": {"x": "u", "y": "v", "u": "-0.02*u - x - 0.5007*y", "v": "-0.02*v - 2*y + 0.5007*x"},
    "start": {"x": 0.1, "y": 0, "u": 0, "v": 0},
}
# The logarithm of J/I grows at 0.0005 S, from any start.
STRAINS = {
    "flow": {"I": "0.2*(1 - I - J)*I - I/10", "J": "0.2005*(1 - I - J)*J - J/10"},
    "start": {"I": 0.1, "J": 0.001},
}
OVERTAKING = {"box": {"I": [0.1, 0.5], "J": [0.001, 0.01]}, "when": "J > I"}
# It rises through 0.005 at 946, and falls through it some eight hours later.
DOSE = {"flow": {"A": "-A/1800", "c": "A/72 - 3.2e-5*c"}, "start": {"A": 5e-4, "c": 0}}
RESONANCE = {"flow": {"x": "v", "v": "cos(t) - x"}, "start": {"x": 0, "v": 0}}
# The speed of escape is the root of 2.
LAUNCH = {"flow": {"r": "v", "v": "-1/r^2"}, "start": {"r": 1, "v": 2}}
LOGARITHM = {"flow": {"x": "1/(1 + t)"}, "start": {"x": 0}}
OUTBREAK = {"flow": {"I": "(0.3*S - 0.1)*I", "S": "-0.3*S*I"}, "start": {"I": 0.001, "S": 0.999}}
RINGING = {"flow": {"v": "1e9*i", "i": "1e5*(5 - v - 20*i)"}, "start": {"v": 0, "i": 0}}


def escape(when=None):
    return {"escape_time": {"when": when} if when else {}}


@pytest.mark.parametrize(
    ("system", "measure", "true", "false"),
    [
        (BATTERY, escape("Q <= 0"), {"escaped": True}, {"escaped": False}),
        (BATTERY, escape("v > 1 or Q <= 0"), {"escaped": True}, {"escaped": False}),
        (BATTERY | {"domain": ["Q > -1"]}, escape(), {"escaped": True}, {"escaped": False}),
        (INSPIRAL, escape("a < 1e6"), {"escaped": True}, {"escaped": False}),
        (ROCK, escape("s > 320"), {"escaped": True}, {"escaped": False}),
        (ROCK, {"range": {"of": "s"}}, {"max": "350.0"}, {"max": "below 300"}),
        (RADIUM, escape("A < 5e20"), {"time": "4.95e10"}, {"time": "none"}),
        (RADIUM, {"range": {"of": "A"}}, {"min": 0}, {"min": "above 1e15"}),
        (FLUTTER, escape(), {"escaped": True}, {"escaped": False}),
        (RESONANCE, escape(), {"escaped": True}, {"escaped": False}),
        (LAUNCH, {"basin": {"box": {"v": [1.5, 3]}}}, {"share": "above 0.9"}, {"count": 0}),
        (LOGARITHM, escape("x > 25"), {"escaped": True}, {"escaped": False}),
        (OUTBREAK, "maxima", {"count": 1}, {"count": 0}),
        (STRAINS, {"survival": OVERTAKING}, {"fate": "transient"}, {"fate": "lasting"}),
        (STRAINS, {"basin": OVERTAKING}, {"share": "above 0.95"}, {"count": 0}),
        (DOSE, {"crossings": {"surface": "c = 0.005"}}, {"count": 2}, {"count": 1}),
        (RINGING, "fft_peaks", {"frequencies": ["1.5836e6 ± 2%"]}, {"count": 5}),
    ],
)
def test_neither_is_graded_wrongly(system, measure, true, false):
    assert judged(system, measure, true).verdict in ("confirmed", "consistent", "undecided")
    assert judged(system, measure, false).verdict in ("refuted", "undecided")


@pytest.mark.parametrize(
    ("system", "when"),
    [
        (BATTERY, "Q > 900"),
        (ROCK, "s < 200"),
        ({"flow": {"x": "(1 - x)/500"}, "start": {"x": 0}}, "x > 1.5"),
        ({"flow": {"x": "-x^3"}, "start": {"x": 1}}, "x < 0"),
        ({"map": {"x": "x + (1 - x)/700"}, "start": {"x": 0}}, "x > 1.2"),
    ],
)
def test_an_orbit_that_turns_away_or_stops_short_never_arrives(system, when):
    assert judged(system, escape(when), {"escaped": False}).verdict == "confirmed"


def test_a_pendulum_that_turns_over_has_not_escaped():
    system = {"flow": {"a": "w", "w": "2 - w - sin(a)"}, "start": {"a": 0, "w": 0}}
    assert judged(system, escape(), {"escaped": False}).verdict == "confirmed"


def test_many_early_peaks_are_a_swing_that_has_died_away():
    system = {"flow": {"x": "v", "v": "-x - v/5"}, "start": {"x": 1, "v": 0}}
    assert judged(system, "maxima", {"count": 0}).holds


def test_one_crossing_of_a_slow_rise_stays_one():
    system = {"flow": {"x": "0.001*x*(1 - x)"}, "start": {"x": 0.4}}
    assert judged(system, {"crossings": {"surface": "x = 0.5"}}, {"count": 1}).holds

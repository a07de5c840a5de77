"""A span that the claim did not state decides nothing that a longer one would change."""

import pytest
from helpers import audit, case_text, judged

SLOW_SWING = {"flow": {"x": "y/1e7", "y": "-x/1e7"}, "start": {"x": 0, "y": 1}}
SLOW_GROWTH = {"flow": {"x": "0.0005*x*(1 - x)"}, "start": {"x": 1e-6}}
RINGING = {"flow": {"x": "v", "v": "-x - 0.001*v + 0.1*cos(1.3*t)"}, "start": {"x": 1, "v": 0}}
MEASLES = {
    "flow": {"I": "(0.3*S - 0.10004)*I", "S": "4e-5*(1 - S) - 0.3*S*I"},
    "start": {"I": 0.001, "S": 0.999},
}
SLOW_PREDATOR = {"flow": {"x": "x*(1 - y)", "y": "1e-4*y*(x - 1)"}, "start": {"x": 1, "y": 0.5}}
FALLING = {"flow": {"x": "v", "v": "1 - v"}, "start": {"x": 0, "v": 0}}
WEAK_DRIVE = {"flow": {"x": "v", "v": "1e-4*(1 - x^2)*v - x"}, "start": {"x": 0.5, "v": 0}}
SLOW_DELAY = {
    "flow": {"x": "0.002*x(t - 1700)/(1 + x(t - 1700)^10) - 0.001*x"},
    "start": {"x": 0.5},
}
DAMPED = {"flow": {"x": "v", "v": "-x - 0.002*v"}, "start": {"x": 1, "v": 0}}

DAILY_DOSE = {
    "flow": {"C": "-0.01*C"},
    "resets": [{"when": "mod(t, 86400) <= 0", "set": {"C": "C + 10"}}],
    "start": {"C": 10},
}
RIPPLED = {"flow": {"x": "sin(20*t) + 5*sin(2*pi*t/1e9) - x"}, "start": {"x": 0}}
SATURATED = {"flow": {"C": "-0.01*C/(0.1 + C)"}, "start": {"C": 100}}
DRAINING = {"flow": {"h": "-1e-4"}, "start": {"h": 1}, "domain": ["h > 0"]}
RELAXING = {"flow": {"x": "x - x^3/3 - y", "y": "1e-5*x"}, "start": {"x": 2, "y": 0}}
LATE_ECHO = {"flow": {"x": "1 - x + 0.5*x(t - 20000)"}, "start": {"x": 0}}
IGNITING = {"flow": {"x": "0.36788*exp(x) - x"}, "start": {"x": 0}}
SELECTED = {"map": {"p": "1.0001*p/(1 + 0.0001*p)"}, "start": {"p": 0.001}}
ALLEE = {"flow": {"N": "1e-4*N*(N/20 - 1)*(1 - N/100)"}, "start": {"N": 30}}
# Van der Pol's, whose period at mu = 1 is 6.6632869.
SLOW_CYCLE = {"flow": {"x": "v/1e4", "v": "((1 - x^2)*v - x)/1e4"}, "start": {"x": 1, "v": 0}}
BEATING = {
    "flow": {"y": "w", "w": "1e-5*(x - y) - y", "x": "u", "u": "1e-5*(y - x) - x"},
    "start": {"y": 0, "w": 0, "x": 1, "u": 0},
}
FAINT_DRIVE = WEAK_DRIVE | {"flow": {"x": "v", "v": "2e-5*(1 - x^2)*v - x"}}
CREEPING = {"map": {"x": "x + 1e-6*x*(1 - x)"}, "start": {"x": 0.01}}
OUTBREAK = {
    "flow": {"I": "b*S*I - 0.01*I", "S": "-b*S*I"},
    "parameters": {"b": 0.012},
    "start": {"I": 1e-6, "S": 1},
}
# Its interval starts at 22 and settles at the root of T = 20 ln((1.5 - 5/T)/(0.5 - 5/T)), 28.2.
ADAPTING = {
    "flow": {"v": "(1.5 - v - w)/20", "w": "-w/1e5"},
    "resets": [{"when": "v >= 1", "set": {"v": 0, "w": "w + 5e-5"}}],
    "start": {"v": 0, "w": 0},
}
# x = 1/sqrt(1 + 2t).
DWINDLING = {"flow": {"x": "-x^3"}, "start": {"x": 1}}
# Every start does, the last of them at t = 1400.
SETTLING = {"basin": {"box": {"x": [1, 4]}, "when": "x^2 + v^2 < 1"}}
# Every start cools, but its jump makes a longer look too dear.
COOLING = {"flow": {"T": "-if(T > 2.5, 2, 1)*T/1e8"}, "start": {"T": 1}}
CARBON = {"flow": {"N": "-log(2)/5730*N"}, "start": {"N": 1}}


def roessler(slower):
    sides = {"x": "-y - z", "y": "x + 0.2*y", "z": "0.2 + z*(x - 5.7)"}
    flow = {name: f"({side})/{slower}" for name, side in sides.items()}
    return {"flow": flow, "start": dict.fromkeys(flow, 1)}


@pytest.mark.parametrize(
    ("system", "measure", "expect"),
    [
        (SLOW_SWING, "range", {"max": 1}),
        (SLOW_SWING, "maxima", {"distinct": 1}),
        (SLOW_PREDATOR, "average", {"mean": 1}),
        (SLOW_GROWTH, "lyapunov", {"largest": -0.0005}),
        (WEAK_DRIVE, "maxima", {"max": "2.000"}),
        (RINGING, "fft_peaks", {"count": 1}),
        (SLOW_CYCLE, "cycle", {"period": 66633}),
        (SLOW_DELAY, "range", {"max": "1.3 .. 1.34"}),
        (SATURATED, "lyapunov", {"largest": "-0.100"}),
        (RELAXING, "range", {"min": "-2.00"}),
        (LATE_ECHO, "average", {"mean": "2.00"}),
        (CARBON, {"escape_time": {"when": "N < 0.5"}}, {"time": 5730}),
        (roessler(100), "range", {"max": "11.2 .. 11.6"}),
        (roessler(10_000), "range", {"max": "11.2 .. 11.6"}),
        (roessler(10_000), "regime", {"regime": "chaotic"}),
    ],
)
def test_a_slow_system_is_followed_until_it_shows_its_long_run(system, measure, expect):
    record = judged(system, measure, expect)
    assert record.verdict == "confirmed"
    assert record.lengthened["time"] > record.settings["time"]


def test_a_long_stated_time_raises_the_default_transient():
    record = judged(WEAK_DRIVE, {"maxima": {"time": 100_000}}, {"min": "1.99 .. 2.01"})
    assert (record.verdict, record.lengthened) == ("confirmed", {"transient": 100_000})


def test_the_grid_runs_over_the_span_that_decided(tmp_path):
    claim = {"says": "It swings.", "measure": "range", "expect": {"max": "1 ± 0.01"}}
    (tmp_path / "slow.yaml").write_text(case_text(SLOW_SWING, claim, format=2))
    [record] = audit(tmp_path / "slow.yaml", rtols=(1e-9,)).claims
    assert (record.verdict, record.sensitive) == ("confirmed", False)


@pytest.mark.parametrize(
    ("system", "measure", "expect"),
    [
        (SLOW_SWING, "range", {"min": "above -0.5"}),
        (SLOW_GROWTH, "lyapunov", {"largest": "above 0"}),
        (MEASLES, "average", {"mean": 0}),
        (roessler(100), "range", {"max": "below 5"}),
        (RIPPLED, "range", {"max": "below 2"}),
        (RELAXING, "maxima", {"count": "above 0"}),
        (CARBON, {"survival": {"box": {"N": [1, 2]}, "when": "N < 1e-5"}}, {"fate": "lasting"}),
        (BEATING, "range", {"max": "0.2 .. 0.5"}),
        (BEATING, "range", {"max": "1.00"}),
        (BEATING, {"escape_time": {"when": "y > 0.9"}}, {"escaped": True}),
        (BEATING, {"escape_time": {"when": "y > 0.9"}}, {"escaped": False}),
        (ADAPTING, "maxima", {"interval": "27 .. 32"}),
        (DWINDLING, "range", {"min": "below 1e-6"}),
        (FAINT_DRIVE, "maxima", {"max": "2.00"}),
        (CREEPING, "range", {"max": "1.00"}),
        (CREEPING, "range", {"max": "below 0.5"}),
        ({"flow": {"x": "0.001"}, "start": {"x": 0}}, "range", {"max": "above 1e9"}),
        (OUTBREAK, "maxima", {"count": 0}),
        (DRAINING, "escape_time", {"escaped": False}),
        (IGNITING, "range", {"max": "above 2"}),
        (IGNITING, "range", {"max": "below 2"}),
        (SELECTED, {"escape_time": {"when": "p > 0.99"}}, {"escaped": False}),
        (ALLEE, {"basin": {"box": {"N": [0, 100]}, "when": "N < 1"}}, {"share": "0.2 ± 0.05"}),
        (ALLEE, {"basin": {"box": {"N": [0, 100]}, "when": "N > 50"}}, {"share": "0.51 ± 0.05"}),
        (ALLEE, {"basin": {"box": {"N": [0, 100]}, "when": "N > 50"}}, {"share": "above 0.56"}),
        (COOLING, {"basin": {"box": {"T": [0, 3]}, "when": "T < 1"}}, {"share": "below 0.9"}),
        (COOLING, {"basin": {"box": {"T": [2, 3]}, "when": "T < 1"}}, {"count": 0}),
        (DAMPED, SETTLING, {"share": "below 0.9"}),
        (SATURATED, {"basin": {"box": {"C": [50, 100]}, "when": "C < 1"}}, {"share": "above 0.9"}),
    ],
)
def test_a_claim_that_the_default_span_alone_would_decide_asks_for_a_time(system, measure, expect):
    record = judged(system, measure, expect)
    assert record.verdict == "undecided"
    assert record.reason.endswith("`time`.")


@pytest.mark.parametrize(
    ("system", "measure", "expect", "verdict"),
    [
        (DAMPED, "maxima", {"interval": 6.283}, "confirmed"),
        (DAMPED, "maxima", {"interval": 5}, "refuted"),
        ({"flow": {"x": "0.1*x"}, "start": {"x": 1}}, "range", {"min": "above 0.5"}, "confirmed"),
        ({"flow": {"x": "0.1*x"}, "start": {"x": 1}}, "range", {"max": "below 9"}, "refuted"),
    ],
)
def test_a_longer_run_that_fades_or_overflows_changes_nothing(system, measure, expect, verdict):
    assert judged(system, measure, expect).verdict == verdict


@pytest.mark.parametrize(
    ("system", "measure", "expect"),
    [
        (SLOW_SWING, {"range": {"time": 1000}}, {"max": 1}),
        (SLOW_SWING, "range", {"max": "below 1e-6"}),
        (DWINDLING, "range", {"min": "below -1"}),
        (SLOW_SWING, {"escape_time": {"when": "x > 1e-5"}}, {"time": 50}),
        ({"flow": {"x": "1 - x"}, "start": {"x": 0}}, "range", {"max": 2}),
        ({"flow": {"a": "2 + sin(a)"}, "start": {"a": 0}}, {"range": {"of": "sin(a)"}}, {"max": 2}),
    ],
)
def test_a_span_that_is_stated_or_long_enough_still_refutes(system, measure, expect):
    assert judged(system, measure, expect).verdict == "refuted"


@pytest.mark.parametrize(
    ("system", "measure", "expect"),
    [
        (SLOW_SWING, "range", {"max": "above 1e-6"}),
        (FALLING, {"average": {"of": "v"}}, {"mean": 1}),
        (MEASLES | {"flow": MEASLES["flow"] | {"I": "(0.3*S - 0.4)*I"}}, "average", {"mean": 0}),
        ({"flow": {"x": "-x*(1 + x)"}, "start": {"x": 1}}, "average", {"mean": 0}),
    ],
)
def test_an_extreme_reached_a_steady_drift_and_extinction_still_confirm(system, measure, expect):
    assert judged(system, measure, expect).verdict == "confirmed"


def test_a_look_that_breaks_down_is_named():
    record = judged({"flow": {"x": "0.1*x"}, "start": {"x": 1}}, "range", {"min": "1.00"})
    assert record.verdict == "confirmed"
    assert "A longer run gave no value: it grew without bound" in record.reason


def test_a_span_with_one_maximum_is_lengthened_for_their_interval():
    system = {"flow": {"x": "v", "v": "-(2*pi/700)^2*x"}, "start": {"x": 1, "v": 0}}
    assert judged(system, "maxima", {"interval": 700}).verdict == "confirmed"


def test_a_count_of_maxima_keeps_the_default_span():
    system = {"flow": {"x": "v", "v": "-(2*pi/300)^2*x"}, "start": {"x": 1, "v": 0}}
    assert judged(system, "maxima", {"count": 3}).verdict == "confirmed"


def test_a_lull_between_doses_is_no_equilibrium():
    measure = {"regime": {"transient": 64_000, "time": 640_000}}
    assert judged(DAILY_DOSE, measure, {"regime": "equilibrium"}).verdict == "undecided"
    assert judged(DAILY_DOSE, "regime", {"regime": "equilibrium"}).verdict == "refuted"
    assert judged(DAILY_DOSE, "average", {"mean": 0.01157}).verdict == "undecided"
    extinct = {"flow": {"x": "-x*(2 + sin(t/1000))"}, "start": {"x": 1}}
    assert (
        judged(extinct, {"regime": {"time": 100}}, {"regime": "equilibrium"}).verdict == "confirmed"
    )


def test_a_grid_that_is_shorter_than_the_references_needed_makes_no_artifact(tmp_path):
    system = {"flow": {"phi": "1.0000001 - sin(phi)"}, "start": {"phi": 0}}
    claim = {"says": "It locks.", "measure": "rotation", "expect": {"number": 0}}
    (tmp_path / "slipping.yaml").write_text(case_text(system, claim, format=2))
    [record] = audit(tmp_path / "slipping.yaml").claims
    assert (record.verdict, record.sensitive) == ("refuted", False)


def test_a_system_too_fast_for_the_default_span_is_told_so():
    """Its slow mode forbids a shorter one."""
    system = {"flow": {"x": "1e9*y", "y": "-1e9*x", "z": "-z"}, "start": {"x": 1, "y": 0, "z": 1}}
    record = judged(system, "range", {"max": 1})
    assert record.verdict == "undecided"
    assert record.reason.endswith("State them in these units.")


@pytest.mark.parametrize(
    ("measure", "expect"),
    [({"maxima": {"transient": 0}}, {"each_count": [1, 1, 1]}), ("maxima", {"rising_max": True})],
)
def test_a_sweep_whose_default_span_misses_some_peaks_refutes_nothing(measure, expect):
    sweep = {"over": {"b": [0.012, 0.02, 0.05]}}
    assert judged(OUTBREAK, measure, expect, sweep=sweep).verdict in ("undecided", "confirmed")


def test_a_lengthened_run_that_overflows_leaves_the_shorter_one():
    system = {"map": {"x": "1.001*x"}, "start": {"x": 1}}
    record = judged(system, "lyapunov", {"largest": 0.0009995})
    assert record.verdict != "error"
    assert record.measured["largest"] == pytest.approx(0.0009995, rel=1e-4)


def test_a_search_along_a_parameter_is_not_made_again_for_longer(monkeypatch):
    monkeypatch.delattr("diagnostics.audit.references.References.with_span")
    system = {"map": {"x": "r*x*(1 - x)"}, "parameters": {"r": 3.2}, "start": {"x": 0.3}}
    along = {"type": "fold", "of": "cycle", "parameter": "r", "between": [3.1, 3.3]}
    assert judged(system, {"bifurcation": along}, {"count": 0}).verdict == "consistent"


def test_a_long_delay_raises_the_default_span():
    found = judged(SLOW_DELAY, "range", {"max": "below 1"})
    assert (found.verdict, found.lengthened["time"]) == ("refuted", 100_000)

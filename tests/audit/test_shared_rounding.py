"""What both references get wrong alike must not make a verdict."""

import pytest
from helpers import judged

MULLER = {"map": {"x": "111 - 1130/x + 3000/(x*y)", "y": "x"}, "start": {"x": -4, "y": 2}}
ARCHIMEDES = {"map": {"s": "sqrt(2 - sqrt(4 - s^2))", "n": "2*n"}, "start": {"s": 1, "n": 6}}


def mapped(side, start):
    return {"map": {"x": side}, "start": {"x": start}}


HERON, NEWTON = mapped("(x + 2/x)/2", 1), mapped("(x - 1/x)/2", 0.3)


@pytest.mark.parametrize(
    ("system", "measure", "expect", "exact"),
    [
        (MULLER, {"state": {"time": 100}}, {"x": "6.000"}, "x is 6.000000013"),
        (ARCHIMEDES, {"state": {"time": 30}}, {"n*s/2": 3.14159}, "s is 9.752787"),
        (
            mapped("mod(1103515245*x + 12345, 2147483648)", 1),
            {"state": {"time": 5}},
            {"x": "2035015474 ± 0.5"},
            "x is 2035015474",
        ),
        (HERON, {"escape_time": {"when": "abs(x^2 - 2) < 1e-20"}}, {"time": 5}, "step 5"),
        (
            mapped("mod(1/x, 1)", "7/16"),
            {"escape_time": {"when": "x < 1e-9"}},
            {"time": 3},
            "step 3",
        ),
    ],
)
def test_more_digits_show_a_shared_rounding(system, measure, expect, exact):
    claim = judged(system, measure, expect)
    assert claim.verdict == "undecided"
    assert exact in claim.reason


@pytest.mark.parametrize(
    ("system", "measure", "expect"),
    [
        (MULLER, {"state": {"time": 6}}, {"x": 6.5926}),
        (HERON, {"escape_time": {"when": "abs(x^2 - 2) < 1e-10"}}, {"time": 4}),
        (mapped("x - tan(x)", 0.5), {"state": {"time": 20}}, {"x": 0}),
        (mapped("if(x < 0.5, 2*x, 2 - 2*x)", "2/7"), {"state": {"time": 99}}, {"x": "2/7"}),
        (mapped("x/2 + sin(t)^2 + cos(t)^2", 0), {"state": {"time": 128}}, {"x": "2.000"}),
    ],
)
def test_more_digits_leave_a_sound_answer_alone(system, measure, expect):
    assert judged(system, measure, expect).verdict == "confirmed"


def test_a_start_on_an_unstable_cycle_is_not_called_chaotic():
    system = mapped("mod(1/x, 1)", "sqrt(3) - 1")
    claim = judged(system, {"regime": {"time": 5000}}, {"regime": "chaotic"})
    assert (claim.verdict, "cycle of period 2" in claim.reason) == ("undecided", True)
    assert judged(system, {"cycle": {"period": 2}}, {"stable": False}).verdict == "confirmed"


@pytest.mark.parametrize(
    ("of", "expect", "verdict"),
    [
        ("abs(x)", {"mean": "below 30"}, "undecided"),
        ("x", {"deviation": "below 10000"}, "undecided"),
        ("1/(1 + x^2)", {"mean": "0.5 ± 0.02"}, "confirmed"),
        ("log(abs(x))", {"mean": "0 ± 0.05"}, "confirmed"),
    ],
)
def test_a_cauchy_density_has_only_some_averages(of, expect, verdict):
    assert judged(NEWTON, {"average": {"of": of, "time": 50000}}, expect).verdict == verdict


def test_a_sample_does_not_establish_a_least_count():
    sweep = {"over": {"h": "0.1 .. 1.85"}}
    system = mapped("x - h*x", 1) | {"parameters": {"h": 0.5}}
    measure = {"escape_time": {"when": "abs(x) < 1e-6"}}
    assert judged(system, measure, {"min_time": "at least 2"}, sweep=sweep).verdict != "confirmed"
    assert judged(system, measure, {"min_time": "at most 5"}, sweep=sweep).verdict == "confirmed"

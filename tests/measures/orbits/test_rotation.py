"""Rotation numbers with closed forms."""

import math

import pytest
from helpers import OSCILLATOR, flow, iterated, judged

from diagnostics import InputError, measure

KICKED, PULL = "mod(y + sin(x)/2, 2*pi)", "0.05*sin(2*pi*(x - y))"
APART = {"of": "x - y", "turn": 1}


@pytest.mark.parametrize(
    ("system", "settings", "number"),
    [
        (iterated((0.1,), x="mod(x + 1.3, 1)"), {}, 1.3),
        (iterated((0.1,), x="x - pi + sin(x)/2"), {}, -0.5),
        (iterated((0.13,), x="x - 0.3 - floor(x - 0.3)"), {}, -0.3),
        (iterated((0.13,), x="if(x + 0.3 < 1, x + 0.3, x - 0.7)"), {"turn": 1}, 0.3),
        (iterated((3, 0), x=f"mod(x + {KICKED}, 2*pi)", y=KICKED), {}, 0),
        (
            iterated((0.1, 0.3), x=f"mod(x + 0.3 - {PULL}, 1)", y=f"mod(y + 0.31 + {PULL}, 1)"),
            APART,
            0,
        ),
        (iterated((0.1, 0.3), x=f"x + 0.3 - {PULL}", y=f"y + 0.31 + {PULL}"), APART, 0),
        (iterated((0.1, 0.3), x="x + 0.3", y="y + 0.31"), APART, 0.99),
        (flow((0,), x="2 - sin(x)"), {}, math.sqrt(3) / (2 * math.pi)),
        (flow((0, 0), a="sin(b - a)", b="3 + sin(a - b)"), {"of": "b - a"}, 5**0.5 / (2 * math.pi)),
        (flow((0,), x="3"), {"turn": 2}, 1.5),
        (OSCILLATOR, {"of": "atan2(y, x)"}, -1 / (2 * math.pi)),
        (flow((0,), x="3.1 + sin(3*t - x)"), {}, 1),
        (flow((0, 0), x="3.1 + sin(c - x)", c="3"), {}, 1),
        (
            iterated((1, 0), x="x*cos(1) - y*sin(1)", y="x*sin(1) + y*cos(1)"),
            {"of": "atan2(y, x)"},
            0.5 / math.pi,
        ),
    ],
)
def test_known_rotations(system, settings, number):
    found = measure(system, "rotation", transient=100, time=2000, **settings)
    assert (found["number"], found.doubt) == (pytest.approx(number, abs=1e-8), "")


@pytest.mark.parametrize("of", ["y", "x - y", "x/2", "x^2"])
def test_what_is_no_angle_is_refused(of):
    with pytest.raises(InputError, match="atan2"):
        measure(flow((0, 1), x="y", y="-sin(x)"), "rotation", of=of)


def test_steps_of_every_size_leave_the_whole_turns_open():
    kicked = "mod(y + 10*sin(x), 2*pi)"
    found = measure(iterated((3, 1), x=f"mod(x + {kicked}, 2*pi)", y=kicked), "rotation")
    assert "convention" in found.doubt


def test_a_difference_of_two_polar_angles_is_an_angle():
    pair = flow((1, 0, 0, 1), x="-y", y="x", u="-3*w", w="3*u")
    found = measure(pair, "rotation", of="atan2(w, u) - atan2(y, x)", transient=0, time=200)
    assert found["number"] == pytest.approx(1 / math.pi)


def test_locked_phases_that_have_gone_far_do_not_drift():
    pair = flow((0, 0), a="1 + 0.6*sin(b - a)", b="2 + 0.6*sin(a - b)")
    found = measure(pair, "rotation", of="b - a", transient=256_000, time=2_560_000)
    assert not found.doubt
    assert found["number"] == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize(("first", "verdict"), [("0.0500", "confirmed"), ("0.04984", "refuted")])
def test_a_few_slips_in_the_span_are_no_locking(first, verdict):
    """Adler's pair locks where the coupling is half the detuning."""
    sides = {"a": "1 + K*sin(b - a)", "b": "1.1 + K*sin(a - b)"}
    system = {"flow": sides, "parameters": {"K": 0.0495}, "start": {"a": 0, "b": 0}}
    sweep = {"over": {"K": "0.048 .. 0.052"}, "where": {"number": 0}}
    found = judged(system, {"rotation": {"of": "b - a"}}, {"first": first}, sweep=sweep)
    assert found.verdict == verdict

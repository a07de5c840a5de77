"""An orbit that only rounding takes off a diagonal or a simplex is in doubt."""

import pytest
from helpers import flow, iterated

from diagnostics import define_system, measure


def logistic(x):
    return f"3.9*{x}*(1 - {x})"


def driven(start, pull=0.15, more=""):
    follows = f"(1 - c)*{logistic('y')} + c*{logistic('x')}{more}"
    return iterated(start, parameters={"c": pull}, x=logistic("x"), y=follows)


def lorenz_pair(side):
    drive = {"x": "10*(y - x)", "y": "x*(28 - z) - y", "z": "x*y - 8/3*z"}
    response = {"u": f"10*(v - u) + 0.3*({side}*x - u)", "v": "28*u - u*w - v", "w": "u*v - 8/3*w"}
    return flow((1, 0, 0, side, 0, 0), **drive, **response)


@pytest.mark.parametrize("name", ["range", "regime", "lyapunov"])
@pytest.mark.parametrize(
    ("system", "tie"),
    [
        (driven((0.3, 0.3)), "y equal to x"),
        (lorenz_pair(1), "u equal to x"),
        (lorenz_pair(-1), "u equal to -x"),
    ],
)
def test_units_that_only_rounding_parts_are_a_doubt(system, tie, name):
    assert f"keep {tie} from this start" in measure(system, name, time=300).doubt


@pytest.mark.parametrize(
    ("system", "parts"),
    [
        (driven((0.3, 0.3), pull=0.7), False),
        (driven((0.3, 0.3001)), True),
        (driven((0.3, 0.3), more=" - if(abs(t - 7) < 0.5, 0.01, 0)"), True),
        (driven((0.3, 0.3), more=" - if(y > 0.97, 0.01, 0)"), True),
    ],
)
def test_units_that_stay_together_or_truly_part_are_not(system, parts):
    found = measure(system, "range", of="abs(x - y)", transient=0, time=300)
    assert (found["max"] > 1e-6, found.doubt) == (parts, "")


def game(offset):
    """Whatever is added to all payoffs, the first strategy's share tends to 2/3."""
    first, second = f"({offset} - 3*x - y)", f"({offset} - 2*x - 3*y)"
    mean = f"(x*{first} + y*{second})"
    return {"x": f"x*({first} - {mean})", "y": f"y*({second} - {mean})"}


@pytest.mark.parametrize("name", ["range", "regime", "state"])
def test_frequencies_that_rounding_takes_off_their_simplex_are_a_doubt(name):
    assert "keep x + y at 1" in measure(flow((0.3, 0.7), **game(0)), name, time=100).doubt


@pytest.mark.parametrize(
    "system",
    [
        flow((0.3, 0.7), **game(5)),
        define_system(flow={"x": game(0)["x"]}, where={"y": "1 - x"}, start={"x": 0.3}),
    ],
)
def test_a_simplex_that_attracts_or_is_solved_for_gives_the_true_orbit(system):
    found = measure(system, "state", time=100)
    assert (found["x"], found.doubt) == (pytest.approx(2 / 3), "")


def test_a_sum_that_a_switch_truly_drains_is_not_doubted():
    system = flow((1, 0), x="-x", y="x - if(y > 0.95, 10*(y - 0.95), 0)")
    found = measure(system, "state", time=50)
    assert (found["y"], found.doubt) == (pytest.approx(0.95), "")

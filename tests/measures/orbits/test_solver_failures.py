import pytest
from helpers import FOOD_CHAIN, flow, reset

from diagnostics import measure


def test_how_a_run_breaks_down_and_what_follows():
    found = measure(flow((1,), ["x <= 2"], x="x^2"), "solver_failures", time=5)
    assert (found["status"], found["time"], found["fate"]) == (
        "left_domain",
        pytest.approx(0.5),
        "blew_up",
    )
    assert not measure(FOOD_CHAIN.changed({"b1": 6}), "solver_failures", time=10_000)["failed"]


@pytest.mark.parametrize("kept", [0.3, 0.8, 0.97])
def test_the_moment_at_which_bounces_pile_up_lies_in_the_interval(kept):
    ball = reset({"y": "v", "v": "-9.8"}, {"y": 10, "v": 0}, ("y <= 0", {"v": f"-{kept}*v"}))
    low, high = measure(ball, "solver_failures").quantities["time"].interval
    assert low < 10 / 7 * (1 + kept) / (1 - kept) < high < 1.0001 * low

"""escape_time, basin, survival, solver_failures, and the measures of two orbits."""

import math

import pytest
from helpers import FOOD_CHAIN, LOGISTIC, LORENZ, OSCILLATOR, flow, iterated

from diagnostics import measure

TENT = iterated((0.1,), ["0 <= x <= 1"], x="2.5*min(x, 1 - x)")
BISTABLE = flow((0.1,), x="x - x^3")


@pytest.mark.parametrize(
    ("system", "when", "time"),
    [
        (flow((1,), y="-1"), "y < 0", 1.0),
        (flow((1,), ["y >= 0"], y="-1"), None, 1.0),
        (flow((1,), y="-y"), "y < 1e-30", 30 * math.log(10)),
        (flow((1,), y="y^2"), None, 1.0),
        (flow((1,), y="-1"), "y > 0", 0),
        (iterated((1,), x="2*x"), "x >= 1024", 10),
        (iterated((1,), ["x <= 1024"], x="2*x"), None, 11),
    ],
)
def test_escape_times(system, when, time):
    found = measure(system, "escape_time", when=when)
    assert (found["escaped"], found["time"]) == (True, pytest.approx(time, abs=1e-9))


def test_no_escape_is_only_a_lower_bound():
    found = measure(OSCILLATOR, "escape_time", when="x > 2", time=30)
    assert (found["escaped"], found["time"]) == (False, None)
    assert found.quantities["time"].interval == (pytest.approx(30), math.inf)


def test_a_share_is_seeded_and_its_interval_covers_the_truth():
    shares = [
        measure(
            BISTABLE, "basin", when="x > 0.9", box={"x": [-0.2, 0.6]}, time=50, seed=seed
        ).quantities["share"]
        for seed in (1, 1, 2)
    ]
    assert shares[0] == shares[1] != shares[2]
    assert all(share.interval[0] < 0.75 < share.interval[1] for share in shares)


def test_none_of_a_sample_is_not_a_share_of_exactly_zero():
    found = measure(BISTABLE, "basin", when="x > 2", box={"x": [0, 1]}, time=5, samples=100)
    assert found.quantities["share"].interval == pytest.approx((0, 1 - 0.00135**0.01))


def test_a_grid_of_starts():
    found = measure(TENT, "basin", box={"x": [0, 1]}, grid=True, samples=10_000, time=2)
    assert found["share"] == pytest.approx(1 - 0.8**2)


def test_a_leaking_tent_has_an_exponential_tail():
    found = measure(TENT, "survival", box={"x": [0, 1]}, time=40)
    # A fifth of the survivors leaves at each iteration.
    assert (found["fate"], found["median"], found["rate"]) == (
        "transient",
        4,
        pytest.approx(0.2, rel=0.05),
    )


@pytest.mark.parametrize(("box", "fate"), [([0, 1], "lasting"), ([0, 2], "mixed")])
def test_lasting_chaos(box, fate):
    assert (
        measure(LOGISTIC.changed({"r": 3.9}), "survival", when="x < 0", box={"x": box})["fate"]
        == fate
    )


def test_how_a_run_breaks_down_and_what_follows():
    found = measure(flow((1,), ["x <= 2"], x="x^2"), "solver_failures", time=5)
    assert (found["status"], found["time"], found["fate"]) == (
        "left_domain",
        pytest.approx(0.5),
        "blew_up",
    )
    assert not measure(FOOD_CHAIN.changed({"b1": 6}), "solver_failures", time=10_000)["failed"]


def test_two_starts_part_at_the_closed_form_time():
    found = measure(
        flow((1,), x="x"), "divergence_time", offset={"x": 1e-3}, threshold=0.1, time=10
    )
    assert found["time"] == pytest.approx(math.log(100))
    assert (
        measure(iterated((1,), x="2*x"), "divergence_time", offset={"x": 1e-3}, time=50)["time"]
        == 7
    )


def test_a_difference_that_only_grazes_the_threshold_is_found():
    found = measure(OSCILLATOR, "divergence_time", offset={"y": 0.1}, threshold=0.0999999, time=3)
    assert found["time"] == pytest.approx(math.asin(0.999999))


def test_the_horizon_recedes_as_the_tolerance_tightens():
    loose, tight = (
        measure(LORENZ, "horizon", threshold=1, time=100, solver="RK45", rtol=rtol)["time"]
        for rtol in (1e-3, 1e-9)
    )
    assert tight - loose == pytest.approx(math.log(1e6) / 0.9056, rel=0.4)


def test_a_solver_that_loses_energy_draws_another_shape():
    loose, tight = (
        measure(OSCILLATOR, "shape", solver="RK45", rtol=rtol)["distance"] for rtol in (1e-3, 1e-10)
    )
    assert tight < 1e-3 < 0.05 < loose

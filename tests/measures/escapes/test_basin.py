import pytest
from helpers import flow, iterated

from diagnostics import measure

TENT = iterated((0.1,), ["0 <= x <= 1"], x="2.5*min(x, 1 - x)")
BISTABLE = flow((0.1,), x="x - x^3")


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


def test_a_count_and_a_share_of_none_rest_on_the_starts_tried():
    box = {"x": [0, 1], "y": [0, 1]}
    halving = iterated((0, 0), x="x/2", y="y/2")
    found = measure(halving, "basin", when="x > 2", box=box, grid=True, samples=1000, time=5)
    for name in ("count", "share"):
        assert "961 starts" in found.quantities[name].search.effort


def test_a_coarse_grid_allows_for_what_lies_between_its_points():
    names = "abcdefg"
    still = iterated([0] * 7, **{name: name for name in names})
    box = {name: [0, 1] for name in names}
    found = measure(still, "basin", when="a > 0.8", box=box, grid=True, samples=200, time=1)
    assert found.quantities["share"].interval[1] > 0.2


@pytest.mark.parametrize("when", [None, "x > 5"])
def test_a_map_that_is_undefined_leaves_the_fate_unknown(when):
    root = iterated((1,), x="sqrt(x)")
    found = measure(root, "basin", when=when, box={"x": [-1, 1]}, grid=True, samples=100, time=9)
    assert (found.quantities["count"].bounds, found.status) == ((0, 50), "stalled")


def test_overflow_is_an_escape():
    found = measure(
        iterated((1,), x="x*exp(x - 1)"), "basin", box={"x": [0, 2]}, grid=True, samples=100
    )
    assert found.quantities["count"].bounds == (50, 50)


def test_a_maps_ensemble_keeps_to_its_budget():
    found = measure(TENT, "basin", box={"x": [0, 1]}, grid=True, samples=100, time=9, max_steps=1)
    assert (found.quantities["count"].bounds, found.status) == ((20, 100), "out_of_steps")


def test_starts_that_only_underflow_onto_the_edge_have_no_known_fate():
    square, box = iterated((0.5,), x="x^2"), {"x": [0.1, 0.9]}
    assert "move the edge" in measure(square, "basin", box=box, when="x <= 0").doubt
    assert measure(square, "basin", box=box, when="x < 1e-6")["share"] == 1

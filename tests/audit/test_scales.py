"""What is negligible beside two things that travel together."""

import pytest
from helpers import judged

# The gap x - y settles at g.
CARS = {
    "flow": {"x": "u", "y": "v", "u": "25 - u", "v": "x - y - g + 2*(u - v)"},
    "parameters": {"g": 0},
    "start": {"x": 1, "y": 0, "u": 20, "v": 20},
}


@pytest.mark.parametrize(("gap", "verdict"), [(0, "confirmed"), (0.4, "refuted"), (30, "refuted")])
@pytest.mark.parametrize(("measure", "name"), [("average", "mean"), ("range", "max")])
def test_a_gap_is_not_zero_beside_the_way_gone(measure, name, gap, verdict):
    record = judged(
        CARS, {measure: {"of": "x - y", "transient": 100}}, {name: 0}, parameters={"g": gap}
    )
    assert record.verdict == verdict


@pytest.mark.parametrize(
    ("pull", "start", "verdict"),
    [(0.5, 1, "confirmed"), (0.5, 0, "confirmed"), (-0.5, 1, "refuted")],
)
def test_phases_are_in_step_only_if_their_difference_vanishes(pull, start, verdict):
    sides = {"a": f"1 + {pull}*sin(b - a)", "b": f"1 + {pull}*sin(a - b)"}
    pair = {"flow": sides, "start": {"a": 0, "b": start}}
    assert judged(pair, {"average": {"of": "b - a"}}, {"mean": 0}).verdict == verdict

"""Ratios and logarithms of populations that fall below the least number there is."""

import math

import pytest
from helpers import judged

STRAINS = {"flow": {"A": "-2*A", "B": "-2.001*B"}, "start": {"A": 1, "B": 1}}


@pytest.mark.parametrize(
    ("measure", "false"),
    [
        ({"average": {"of": "B/(A + B)"}}, {"mean": "0.500"}),
        ({"range": {"of": "B/A"}}, {"min": "1.000"}),
        ({"range": {"of": "log10(A)"}}, {"min": "above -330"}),
        ({"escape_time": {"when": "B/A < 0.4"}}, {"escaped": False}),
        ({"crossings": {"surface": "B/A = 0.4", "transient": 0, "time": 1000}}, {"count": 0}),
        ({"state": {"time": 1000}}, {"B/A": "1.000"}),
        ({"state": {"time": 1000}}, {"log10(A)": "above -330"}),
    ],
)
def test_the_least_number_is_not_taken_for_the_truth(measure, false):
    assert judged(STRAINS, measure, false).verdict in ("undecided", "error")


@pytest.mark.parametrize(
    ("measure", "true"),
    [
        ({"escape_time": {"when": "B/A < 0.9"}}, {"time": f"{-1000 * math.log(0.9)} ± 1e-6"}),
        ({"range": {"of": "B/A", "time": 300}}, {"min": f"{math.exp(-0.3)} ± 1e-9"}),
        ({"average": {"of": "1/(1 + A)"}}, {"mean": "1.000"}),
        ({"escape_time": {"when": "A/(1 + B) > 2"}}, {"escaped": False}),
        ({"state": {"time": 1000}}, {"A": 0}),
    ],
)
def test_what_does_not_hinge_on_it_is_still_decided(measure, true):
    assert judged(STRAINS, measure, true).verdict == "confirmed"

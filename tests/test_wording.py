import pytest
from helpers import judged

from diagnostics._wording import shown


@pytest.mark.parametrize(
    ("interval", "text"),
    [
        (None, "2.5 ± 0.1"),
        ([2.2, 2.8], "2.5 ± 0.1"),
        ([2.0, 2.6], "2.5 (2 to 2.6)"),
        ([2.4, None], "2.5 (2.4 or more)"),
        ([None, 2.6], "2.5 (2.6 or less)"),
    ],
)
def test_an_interval_to_one_side_of_its_value_is_given_by_its_ends(interval, text):
    assert shown(2.5, 0.1, 6, interval) == text
    assert shown([2.5], [0.1], 6, [interval]) == f"[{text}]"


def test_a_number_that_is_claimed_as_complex_is_stated_so():
    system = {"flow": {"x": "-x - 2*y", "y": "2*x - y"}}
    claim = judged(system, "equilibria", {"eigenvalues": [["-1.0 ± 2.0i"]]})
    assert claim.stated("eigenvalues") == "[[-1+2i, -1-2i]]"


def test_values_of_a_sweep_that_cannot_be_told_are_not_counted_as_failing():
    system = {"flow": {"x": "a*x - x^3"}, "parameters": {"a": 1}}
    sweep = {"over": {"a": [-1, 0, 1]}, "where": {"stable": 1}}
    claim = judged(system, "equilibria", {"all": True}, sweep=sweep)
    assert "at 1 of 3 values (at 1 of the rest it cannot be told), but not at a = 1" in claim.reason
    sweep["over"]["a"].pop()
    assert judged(system, "equilibria", {"all": True}, sweep=sweep).stated("all") == "unknown"

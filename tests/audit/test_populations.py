"""Slow maps, missing year classes and conserved totals."""

import pytest
from helpers import judged

MUTATION = {
    "map": {"q": "q*(1 - v) + u*(1 - q)"},
    "parameters": {"u": 2e-11, "v": 1e-11},
    "start": {"q": 0.1},
}
ARMS = {"flow": {"x": "y - x", "y": "x - y"}, "start": {"x": 1, "y": 3}}


@pytest.mark.parametrize(
    ("measure", "verdict"),
    [
        ({"closed_form": {"point": {"q": "u/(u + v)"}}}, "confirmed"),
        ({"closed_form": {"point": {"q": "v/(u + v)"}}}, "refuted"),
        (
            {
                "change_of_variables": {
                    "new": {"p": "1 - q"},
                    "into": {"p": "p*(1 - u) + v*(1 - p)"},
                }
            },
            "confirmed",
        ),
        (
            {
                "change_of_variables": {
                    "new": {"p": "1 - q"},
                    "into": {"p": "p*(1 - v) + u*(1 - p)"},
                }
            },
            "refuted",
        ),
    ],
)
def test_a_map_that_hardly_moves_passes_no_wrong_formula(measure, verdict):
    assert judged(MUTATION, measure, {"holds": True}).verdict == verdict


def test_a_fixed_point_typed_to_twelve_digits_still_passes():
    system = {"map": {"x": "1/(1 + x)"}, "start": {"x": 1}}
    assert judged(system, {"closed_form": {"point": {"x": 0.618033988750}}}, {"holds": True}).holds


def test_a_missing_year_class_stays_missing():
    system = {"map": {"j": "2*a/(1 + a + j/2)", "a": "j"}, "start": {"j": 0.3, "a": 0}}
    assert judged(system, "regime", {"period": 2}).verdict == "confirmed"


def test_a_verdict_names_the_total_that_it_holds_fixed():
    claim = judged(ARMS, "equilibria", {"count": 1})
    assert claim.holds
    assert "only where x + y = 4" in claim.reason


def test_an_equilibrium_with_another_total_is_not_denied():
    box = {"equilibria": {"box": {"x": [-1, 1], "y": [-1, 1]}}}
    assert judged(ARMS, box, {"count": "at least 1"}).verdict == "undecided"


def test_one_neutral_value_is_no_hysteresis():
    system = {
        "map": {"p": "p*(1 + s)/(1 + s*p)"},
        "parameters": {"s": 0.1},
        "start": {"p": 0.01},
        "domain": ["p >= 0", "p <= 1"],
    }
    both_ways = {"hysteresis": {"parameter": "s", "between": [-0.1, 0.1]}}
    assert judged(system, both_ways, {"count": 0}).verdict in ("consistent", "undecided")

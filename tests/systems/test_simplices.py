import pytest
from helpers import flow, judged

from diagnostics import measure
from diagnostics.systems.simplices import is_a_game, simplices


def coordination(bonus):
    """Both pure strategies are stable, and x = 2/3 parts them."""
    return {
        "flow": {"x": "x*(fx - f)", "y": "y*(fy - f)"},
        "where": {"fx": "c - x - 3*y", "fy": "c - 2*x - y", "f": "x*fx + y*fy"},
        "parameters": {"c": bonus},
        "start": {"x": 0.2, "y": 0.8},
    }


@pytest.mark.parametrize("bonus", [0, 5])
def test_a_constant_added_to_all_payoffs_changes_no_equilibrium(bonus):
    expect = {"count": 3, "stable": 2, "eigenvalues": [[-2], [0.6667], [-1]]}
    assert judged(coordination(bonus), "equilibria", expect).holds


@pytest.mark.parametrize("expect", [{"count": 4}, {"eigenvalues": [["any", "any"]] * 3}])
def test_a_claim_that_may_take_the_frequencies_as_free_is_not_refuted(expect):
    assert judged(coordination(0), "equilibria", expect).verdict == "undecided"


def test_a_total_with_births_and_deaths_keeps_its_eigenvalue():
    system = flow((0.9, 0.1), S="1 - S - 3*S*I + I", I="3*S*I - 2*I")
    (own,) = simplices(system)
    assert not is_a_game(system, own)
    assert measure(system, "equilibria")["eigenvalues"][1] == pytest.approx([1, -1])


@pytest.mark.parametrize("first", [True, False])
def test_a_simplex_is_found_at_either_end_of_a_large_system(first):
    pair, others = {"a": "b - a", "b": "a - b"}, {f"x{n}": f"-x{n}" for n in range(101)}
    sides = pair | others if first else others | pair
    system = flow([0.5 if name in pair else 2 for name in sides], **sides)
    assert [own.tolist() for own in simplices(system)] == [[name in pair for name in sides]]

"""Special values of a parameter, which take a term out or make two parts alike."""

import pytest
from helpers import judged

from diagnostics import InputError

VAN_DER_POL = {
    "flow": {"x": "y", "y": "F*cos(1.2*t) + (m - x^2)*y - x"},
    "parameters": {"F": 0, "m": 1},
    "start": {"x": 1, "y": 0},
}
HOPF = {"type": "hopf", "parameter": "m", "between": [-1, 1]}


@pytest.mark.parametrize(
    ("measure", "expect"),
    [
        ("equilibria", {"types": ["unstable focus"]}),
        ({"bifurcation": HOPF}, {"value": 0}),
        ("cycle", {"period": 6.663}),
        ("dimension", {"correlation": 1}),
        ("lyapunov", {"dimension": 1}),
        ({"branch": {"parameter": "m", "between": [1, -1]}}, {"ends": "hopf"}),
    ],
)
def test_the_free_oscillator_is_measured(measure, expect):
    assert judged(VAN_DER_POL, measure, expect).verdict == "confirmed"


def test_an_amplitude_that_moves_is_not_switched_off():
    with pytest.raises(InputError, match="depends on t"):
        judged(VAN_DER_POL, {"bifurcation": HOPF | {"parameter": "F"}}, {"value": 0})
    swept = judged(VAN_DER_POL, "equilibria", {"max_count": 1}, sweep={"over": {"F": [0, 1]}})
    assert (swept.verdict, "depends on t" in swept.reason) == ("error", True)


def test_what_a_total_reset_leaves_of_a_vector_is_only_an_upper_bound():
    """Each pulse empties S, so the exponent is 1000 mean(S) - 100.02 = -80.28."""
    system = {
        "flow": {"S": "0.02 - 1000*S*I - 0.02*S", "I": "1000*S*I - 100.02*I"},
        "resets": [{"when": "mod(t, 2) <= 0", "set": {"S": 0}}],
        "start": {"S": 0.05, "I": 1e-4},
    }
    measure = {"lyapunov": {"count": 1, "transient": 4, "time": 20}}
    assert judged(system, measure, {"largest": -80.28}).verdict == "undecided"
    assert judged(system, measure, {"largest": "below 0"}).verdict == "confirmed"


def test_a_delay_of_zero_leaves_the_exponent_of_the_plain_flow():
    system = {"flow": {"N": "0.15*N*(1 - N(t - tau))"}, "parameters": {"tau": 0}, "start": {"N": 2}}
    assert judged(system, {"lyapunov": {"time": 500}}, {"largest": -0.15}).verdict == "confirmed"


@pytest.mark.parametrize(
    ("second", "point", "verdict"),
    [(500, "K", "undecided"), (400, "K", "refuted"), (500, "K/2", "refuted")],
)
def test_a_formula_may_rest_on_two_patches_being_alike(second, point, verdict):
    sides = {"x": "x*(1 - x/K) + (y - x)/20", "y": "y*(1 - y/L) + (x - y)/20"}
    system = {"flow": sides, "parameters": {"K": 500, "L": second}}
    measure = {"closed_form": {"point": {"x": point, "y": point}}}
    assert judged(system, measure, {"holds": True}).verdict == verdict


def test_43_cells_that_stay_are_not_none_though_there_were_1e12():
    system = {"flow": {"N": "0.006*N*log(3.1e12/N) - 0.15*N"}, "start": {"N": 1e12}}
    assert judged(system, "average", {"mean": 0}).verdict == "undecided"

import pytest
from helpers import flow, iterated

from diagnostics import measure

RICKER = "x*exp(if(t < 200, 1.5, 2.3)*(1 - x))"


@pytest.mark.parametrize("name", ["regime", "range", "state"])
@pytest.mark.parametrize(
    "system", [iterated((0.3,), x=RICKER), flow((0.5,), x="if(t < 300, 1, 2)*x*(1 - x(t - 1))")]
)
def test_rounding_onto_a_point_that_later_turns_unstable_is_a_doubt(system, name):
    assert "later turns unstable" in measure(system, name, time=2000).doubt


def test_a_start_on_that_point_stays_there():
    found = measure(iterated((1,), x=RICKER), "regime", time=2000)
    assert (found["regime"], found.doubt) == ("equilibrium", "")

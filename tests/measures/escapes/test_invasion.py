import math

import pytest
from helpers import flow, iterated

from diagnostics import measure


def test_an_epidemic_invades_at_beta_minus_gamma():
    sir = flow((0.9, 0.1), S="0.1*(1 - S) - 3*S*I", I="3*S*I - 1.2*I")
    assert measure(sir, "invasion", of="I")["rate"] == pytest.approx(1.8)
    assert measure(iterated((0.2, 0.1), x="2*x*(1 - x)", y="3*x*y"), "invasion", of="y")[
        "rate"
    ] == pytest.approx(math.log(1.5))


def test_a_domain_may_ask_for_some_of_the_invader():
    system = flow((0.5, 0.5), ["x > 0", "y > 0"], x="x*(1 - x - y)", y="y*(x - 0.25)")
    assert measure(system, "invasion", of="y")["rate"] == pytest.approx(0.75)


MEAN_PAYOFF = "(h*(2*d - h) + d*d)"


@pytest.mark.parametrize(
    ("system", "invader", "rate"),
    [
        (
            flow((0.1, 0.1, 0.8), N="0.1*P + 0.2*Z - N*P", P="P*(N - 0.1 - Z)", Z="Z*(P - 0.2)"),
            "Z",
            0.7,
        ),
        (flow((0.5, 0.5), h=f"h*(2*d - h - {MEAN_PAYOFF})", d=f"d*(d - {MEAN_PAYOFF})"), "d", 1),
    ],
)
def test_the_others_take_up_the_invaders_share_of_a_total(system, invader, rate):
    assert measure(system, "invasion", of=invader)["rate"] == pytest.approx(rate)


def test_an_invader_that_holds_all_of_a_total_is_in_doubt():
    assert "total" in measure(flow((0, 1), S="I - S*I", I="S*I - I"), "invasion", of="I").doubt

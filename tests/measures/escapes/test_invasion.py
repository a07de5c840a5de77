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

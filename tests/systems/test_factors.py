import pytest
from helpers import flow

from diagnostics.systems.chart import chart


def walls(equation):
    system = flow((1, 1), ["x >= 0"], {"n": 2}, x=equation, y="-y")
    return chart(system.model).bounds()[0]


@pytest.mark.parametrize(
    "equation",
    ["x*(1 - y)", "x - y*(1 - exp(-n*x))", "-tanh(x)/(1 + y)", "y*log(1 + x) + cos(x) - 1"],
)
def test_a_variable_whose_equation_vanishes_with_it_has_a_wall(equation):
    assert walls(equation) == (0,)


@pytest.mark.parametrize(
    "equation",
    [
        "x - y",
        "y*exp(-x)",
        "-sqrt(x)",
        "-sin(x^(1/3))",
        "1 - tanh(1000*y) + x",
        "x - max(0, y - 5)",
    ],
)
def test_one_that_can_reach_zero_has_none(equation):
    assert walls(equation) == ()

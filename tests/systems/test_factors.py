import mpmath
import numpy as np
import pytest
from helpers import flow, iterated

from diagnostics import measure, sweep
from diagnostics.systems.chart import logarithmic

N = 1.5
HIDDEN = {
    "x - y*(1 - exp(-n*x))": lambda x, y: x - y * (1 - mpmath.exp(-N * x)),
    "y*exp(-x) - y": lambda x, y: y * mpmath.exp(-x) - y,
    "-tanh(x)/(1 + y)": lambda x, y: -mpmath.tanh(x) / (1 + y),
    "tanh(x + n) - tanh(n)": lambda x, y: mpmath.tanh(x + N) - mpmath.tanh(N),
    "y*log(1 + x) - atan(x)^2": lambda x, y: y * mpmath.log(1 + x) - mpmath.atan(x) ** 2,
    "sqrt(4 + y*x) - 2": lambda x, y: mpmath.sqrt(4 + y * x) - 2,
    "y*(1 - (1 + x/n)^(-n))": lambda x, y: y * (1 - (1 + x / N) ** -N),
    "1/(1 + exp(-x)) - 1/2": lambda x, y: 1 / (1 + mpmath.exp(-x)) - 0.5,
    "1 - (1 - x)^2": lambda x, y: 1 - (1 - x) ** 2,
    "1 - 2^(-x)": lambda x, y: 1 - 2**-x,
    "1 - exp(-x^n) - x": lambda x, y: 1 - mpmath.exp(-(x**N)) - x,
}


def held(equation, n=N):
    system = flow((1, 1), parameters={"n": n}, x=equation, y="1")
    return logarithmic(system.model, system.start, system.vector)


@pytest.mark.parametrize("equation", HIDDEN)
def test_a_hidden_factor_gives_the_rate_to_all_digits_however_rare(equation):
    within = held(equation)
    assert within.logged == (0,)
    for logarithm in (1.0, -3.0, -50.0, -900.0):
        with mpmath.workdps(500):
            x = mpmath.exp(logarithm)
            exact = float(HIDDEN[equation](x, mpmath.mpf(3)) / x)
        rate = within.field()(0.0, [logarithm, 3.0], np.array([N]))[0]
        assert rate == pytest.approx(exact, rel=1e-13)


@pytest.mark.parametrize(
    "equation",
    [
        "x - y",
        "y*exp(-x)",
        "-sqrt(x)",
        "-tanh(x^(1/3))",
        "exp(-x^n) - 1",
        "(exp(-x) - 1)/x",
        "1 - tanh(1000*y) + x",
        "x - max(0, y - 5)",
    ],
)
def test_a_variable_that_can_reach_zero_is_held_as_it_is(equation):
    assert held(equation, n=0.9).logged == ()


@pytest.mark.parametrize("source", ["e", "e*y", "e*(y - x)", "e*sin(t)/(1 + k)"])
def test_a_source_of_zero_hides_no_factor(source):
    """x falls to exp(-200), and is back at 1 by t = 40."""
    system = flow((1, 0), parameters={"e": 0, "k": 0}, x=f"x*(y - 20) + {source}", y="1")
    found = measure(system, "state", time=40)
    assert (found["x"], found.doubt) == (pytest.approx(1, rel=1e-8), "")


def test_a_source_that_is_swept_from_zero_counts_at_the_other_values():
    frame = sweep(flow((1,), parameters={"e": 0}, x="e - x"), "state", {"e": [0, 2]}, time=50)
    assert list(frame["x"]) == pytest.approx([np.exp(-50), 2], rel=1e-9, abs=0)


def test_a_zero_that_is_also_divided_by_stays_a_parameter():
    assert held("n - x*exp(-1/n)", n=0).logged == ()


def test_prey_that_is_eaten_by_ivlevs_law_comes_back():
    """The trough is SciPy's, from the equations in logarithms."""
    sides = {"x": "x*(1 - x/12) - y*(1 - exp(-x))", "y": "y*(1 - exp(-x) - 0.2)"}
    system = flow((0.5, 0.5), ["x >= 0", "y >= 0"], **sides)
    assert measure(system, "regime", time=2000)["regime"] == "periodic"
    assert measure(system, "range", of="log(x)")["min"] == pytest.approx(-56.187978, abs=1e-5)


@pytest.mark.parametrize(
    "response",
    ["1 - exp(-y)", "log(1 + y)", "sqrt(1 + 2*y) - 1", "1 - (1 + y/n)^(-n)"],
)
def test_a_rare_population_keeps_its_digits_in_the_equation_of_another(response):
    system = iterated((1e-30, 1e-30), parameters={"n": N}, x=f"2*({response})", y="x")
    assert measure(system, "state", time=20)["x"] == pytest.approx(2**10 * 1e-30, abs=0)


def test_a_rare_population_keeps_its_digits_through_a_delay():
    rare, linear = (
        flow((1e-30,), x=f"-x + {gain}") for gain in ("1 - exp(-2*x(t - 1))", "2*x(t - 1)")
    )
    found, exact = (measure(each, "state", time=10)["x"] for each in (rare, linear))
    assert found == pytest.approx(exact, abs=0)


def test_a_whole_power_that_is_a_parameter_may_have_a_negative_base():
    logistic = iterated((0.9,), parameters={"n": 2}, x="1 - (1 - 2*x)^n")
    assert measure(logistic, "state", time=1)["x"] == pytest.approx(0.36)
    growth = flow((1.5,), parameters={"n": 2}, x="1 - (1 - x)^n")
    assert measure(growth, "state", time=1)["x"] == pytest.approx(2 / (1 + np.exp(-2) / 3))

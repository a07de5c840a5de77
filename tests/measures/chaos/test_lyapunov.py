import math

import numpy as np
import pytest
from helpers import HENON, LOGISTIC, LORENZ, flow, iterated

from diagnostics import measure
from diagnostics.measures.chaos import lyapunov
from diagnostics.solvers.base import Status
from diagnostics.solvers.failures import breakdown


def covers(quantity, value, slack=0.0):
    return quantity.interval[0] - slack <= value <= quantity.interval[1] + slack


@pytest.mark.parametrize("solver", [None, "RK45", "LSODA", "Radau", "RK4"])
def test_a_decayed_state_keeps_its_exponent(solver):
    found = measure(flow((0.5,), x="-x"), "lyapunov", time=1e4, solver=solver, rtol=1e-6)
    assert found["largest"] == pytest.approx(-1, abs=1e-4)


def test_a_linear_flow_has_its_eigenvalues():
    found = measure(flow((1, 1), x="-x + 5*y", y="-30*y"), "lyapunov", time=100)
    assert found["spectrum"] == pytest.approx([-1, -30], abs=1e-3)
    assert not found.doubt


def test_a_species_that_dies_out_keeps_its_rate_of_decline():
    found = measure(flow((0.5, 1), x="x*(1 - x)", y="-0.3*y*x"), "lyapunov", time=5000)
    assert found["spectrum"] == pytest.approx([-0.3, -1], abs=1e-3)


@pytest.mark.parametrize("time", [500, 5000])
def test_lorenz_keeps_its_zero_exponent_however_long_the_blocks(time):
    found = measure(LORENZ, "lyapunov", transient=50, time=time)
    assert all(map(covers, found.quantities["spectrum"].value, (0.9056, 0, -14.5723), [0.005] * 3))
    assert found["sum"] == pytest.approx(-41 / 3, abs=1e-9)
    assert not found.doubt


def test_maps():
    henon = measure(HENON, "lyapunov", time=1e6)
    assert henon["spectrum"] == pytest.approx([0.41922, -1.62319], abs=0.002)
    assert henon["sum"] == pytest.approx(math.log(0.3), abs=1e-9)
    assert henon["dimension"] == pytest.approx(1.258, abs=0.002)
    assert covers(measure(LOGISTIC, "lyapunov").quantities["largest"], math.log(2))


def test_a_superstable_orbit_has_no_lower_bound():
    found = measure(LOGISTIC.changed({"r": 2, "x": 0.5}), "lyapunov", time=100).quantities[
        "largest"
    ]
    assert found.interval[0] == -math.inf


@pytest.mark.parametrize("transient", [0, 10, 1000])
def test_shear_is_never_a_positive_exponent(transient):
    found = measure(flow((1, 0), x="0", y="x"), "lyapunov", transient=transient, time=100)
    assert covers(found.quantities["largest"], 0)


def test_the_self_checks_catch_wrong_vectors(monkeypatch):
    honest = lyapunov.stretch

    def skewed(shifts):
        def stretch(*arguments, **options):
            found = honest(*arguments, **options)
            found.growth[:, :3] += shifts
            return found

        monkeypatch.setattr(lyapunov, "stretch", stretch)
        return measure(LORENZ, "lyapunov", transient=50, time=1280).doubt

    assert "no exponent is zero" in skewed([0, -20, 20])
    assert "volumes grow" in skewed([0, 0, 5])


def test_a_jump_stretches_by_its_saltation_matrix():
    # Each turn of s takes 1/2 + 1/6, and shrinks x by exp(-1 - 2/3).
    speed = "(2 + sign(sin(2*pi*s)))"
    found = measure(
        flow((1, 0.1), x=f"-x*(1 + {speed})", s=speed), "lyapunov", transient=4, time=60
    )
    assert all(map(covers, found.quantities["spectrum"].value, (0, -2.5)))
    assert found["spectrum"][1] == pytest.approx(-2.5, abs=0.02)
    assert not found.doubt


def test_a_relay_contracts_a_flow_that_has_no_divergence():
    # The jump in x' scales a gap in x by the ratio of speeds, 1/3, once.
    found = measure(flow((-3,), x="2 - sign(x)"), "lyapunov", transient=0, time=10)
    assert found["largest"] == pytest.approx(math.log(1 / 3) / 10)


def test_a_printed_spectrum_is_covered_and_only_its_zero_has_a_scale():
    sprott = flow((0.05, 0.05, 0.05), x="y*z", y="x^2 - y", z="1 - 4*x")
    spectrum = measure(sprott, "lyapunov").quantities["spectrum"].value
    assert all(map(covers, spectrum, (0.078, 0, -1.078), [5e-4, 0, 5e-4]))
    assert [each.scale for each in spectrum] == pytest.approx([0, 0.078, 0], rel=0.05)
    assert spectrum[1].error < 1e-4 < spectrum[0].error < 0.005


@pytest.mark.parametrize(("a", "b"), [(1e-9, 1e12), (1e12, 1e-9)])
def test_units_change_no_exponent(a, b):
    henon = iterated((0, 0), x=f"{a}*(1 - 1.4*(x/{a})^2 + y/{b})", y=f"0.3*{b}*x/{a}")
    found = measure(henon, "lyapunov")
    assert all(map(covers, found.quantities["spectrum"].value, (0.41922, -1.62319)))
    assert not found.doubt
    assert 1e-6 < abs(found.end[0] / a) < 2


def test_a_cycle_in_tiny_units_keeps_its_exponents():
    rate = "(1 - (1e9*x)^2 - (1e-12*y)^2)"
    cycle = flow((1e-9, 1e11), x=f"{rate}*x - 1e-21*y", y=f"1e21*x + {rate}*y")
    found = measure(cycle, "lyapunov", transient=50, time=500)
    assert all(map(covers, found.quantities["spectrum"].value, (0, -2)))
    assert found["dimension"] == 1


def test_a_clock_variable_adds_only_an_exact_zero():
    timed = measure(flow((0,), x="-x - x^3 + sin(5*t)"), "lyapunov", time=200)
    clocked = measure(flow((0, 0), x="-x - x^3 + sin(5*s)", s="1"), "lyapunov", time=200)
    assert clocked["spectrum"] == pytest.approx([0, timed["largest"]], abs=1e-9)


def test_equal_exponents_are_covered():
    found = measure(flow((1, 0), x="y", y="-x - 2*y"), "lyapunov", time=1000)
    assert all(covers(each, -1) for each in found.quantities["spectrum"].value)


@pytest.mark.parametrize(
    ("system", "dimension"),
    [
        (flow((2, 0), x="y", y="(1 - x^2)*y - x"), 1),
        (iterated((0.5, 0.4), x="2.1*x*(1 - y)", y="x"), 1),
        (flow((0, 1), a="1 + 0.1*sin(b - a)", b="1.7 + 0.1*sin(a - b)"), 2),
        (iterated((3, 0.5), x="x + p + 0.5*sin(x)", p="p + 0.5*sin(x)"), 2),
    ],
)
def test_the_dimension_of_a_regular_orbit_is_whole(system, dimension):
    found = measure(system, "lyapunov", time=4000).quantities["dimension"]
    assert found.interval == pytest.approx((dimension, dimension))


def test_a_weakly_damped_orbit_may_have_no_dimension():
    found = measure(flow((1, 0), x="y", y="-x - 1e-5*y"), "lyapunov", time=1000)
    assert covers(found.quantities["dimension"], 0)
    assert found.quantities["sum"].scale == 0


def test_chaos_that_ends_within_the_span_is_in_doubt():
    fading = iterated((0.3,), x="(3.25 - 0.75*tanh(t - 7000))*x*(1 - x)")
    assert "lengthen `transient`" in measure(fading, "lyapunov", transient=0, time=10_000).doubt
    assert not measure(fading, "lyapunov", transient=8000, time=10_000).doubt


def test_an_orbit_that_blows_up_has_no_exponent():
    found = measure(iterated((2,), x="x^2"), "lyapunov", transient=0, time=100)
    assert (found.status, found.quantities) == ("blew_up", {})


def test_leading_and_conditional_exponents():
    linear = flow((1, 1, 1), x="-x + y", y="-2*y + x/1e9", z="x - 3*z")
    span = {"transient": 5, "time": 100}
    leading = measure(linear, "lyapunov", count=2, **span)
    assert (leading["spectrum"], leading["positive"]) == (pytest.approx([-1, -2], abs=0.02), 0)
    assert leading.quantities["sum"].unsure
    driven = measure(LORENZ, "lyapunov", of=["x", "z"], **span)
    assert (driven["spectrum"], driven.doubt) == (pytest.approx([-8 / 3, -10], abs=0.03), "")


@pytest.mark.parametrize(("count", "bounds"), [(None, (1, 1)), (2, (1, 1)), (1, (1, math.inf))])
def test_the_positive_exponents_are_counted_as_far_as_they_were_taken(count, bounds):
    found = measure(LORENZ, "lyapunov", count=count, transient=20, time=300)
    assert found.quantities["positive"].interval == bounds


def test_vectors_wait_until_the_orbit_has_left_a_start_with_no_derivative():
    system = flow((0, 0), x="1 - x", y="sqrt(x) - 2*y")
    found = measure(system, "lyapunov", transient=10, time=200)
    assert found["spectrum"] == pytest.approx([-1, -2], abs=1e-3)
    (failure,) = measure(system, "lyapunov", transient=0, time=200).failures
    assert "equation of y has no finite derivative" in failure.detail


@pytest.mark.parametrize(
    ("equation", "true"), [("2*x*(1 - x)", -math.inf), ("tanh(30*x)", math.log(120) - 60)]
)
def test_a_slope_that_is_lost_in_rounding_is_bounded_only_from_above(equation, true):
    found = measure(iterated((0.3,), x=equation), "lyapunov", time=2000).quantities
    for low, high in (found["largest"].interval, found["sum"].interval):
        assert low <= true <= high < -20


def test_a_variable_that_passes_zero_as_a_run_stalls_has_not_blown_up():
    system = flow((0, 0, 0), x="y", y="z", z="-0.6*z - y + abs(x) - 1")
    assert breakdown(system, 33228.0, np.array([5e-9, -1.03, -0.28])) == Status.STALLED


@pytest.mark.parametrize("nudge", [0.01, 0.0001])
def test_a_tumbling_top_has_no_exponent_off_zero(nudge):
    """From 0.01 its period keeps step with evenly spaced records."""
    top = flow((nudge, 1, nudge), x="-y*z", y="z*x", z="-x*y/3")
    assert all(covers(rate, 0) for rate in measure(top, "lyapunov").quantities["spectrum"].value)


def test_one_turn_of_an_eccentric_orbit_shows_no_positive_exponent():
    pull = "-3.986e14/(x^2 + y^2)^1.5"
    molniya = flow((6.916e6, 0, 0, 10014), x="u", y="v", u=f"{pull}*x", v=f"{pull}*y")
    assert measure(molniya, "lyapunov", time=40_000)["positive"] == 0


def test_a_heteroclinic_cycle_has_no_sure_positive_exponent():
    sides = {a: f"{a}*(1 - {a} - 0.8*{b} - 1.3*{c})" for a, b, c in ("xyz", "yzx", "zxy")}
    assert "saddle" in measure(flow((0.6, 0.6, 0.1), **sides), "lyapunov", time=160_000).doubt

"""Maps that run out of bits or underflow, in both references."""

import math

import numpy as np
import pytest
from helpers import LOGISTIC, audit, case_text, iterated

from diagnostics import measure
from diagnostics.numerics.tangents import stretch
from diagnostics.solvers import catalogue
from diagnostics.solvers.trace import Watch, trace

REFERENCES = catalogue.references(LOGISTIC)
references = pytest.mark.parametrize("solver", REFERENCES, ids=lambda solver: solver.name)
TENT, DOUBLING = "2*min(x, 1 - x)", "mod(2*x, 1)"
UNIFORM = [
    iterated((4 - math.pi,), x=TENT),
    iterated((0.1234,), x="1 - abs(2*x - 1)"),
    iterated((0.37,), x=DOUBLING),
    iterated((0.37,), x="mod(8*x, 1)"),
    iterated((0.37,), x="mod(2*(x - 100), 1) + 100"),
    iterated((0.123, 0.7), x="2*x - floor(2*x)", y="(y + floor(2*x))/2"),
]


def orbit(system, solver, steps):
    return trace(system, solver, Watch(steps, samples=steps + 1)).samples[:, 1:]


@references
@pytest.mark.parametrize("system", UNIFORM, ids=lambda system: system.model.equations[0][1])
def test_an_inexact_start_gives_a_typical_orbit(solver, system):
    values = orbit(system, solver, 400_000)[100:, 0] % 1
    assert np.histogram(values, 8, (0, 1))[0] / len(values) == pytest.approx(1 / 8, abs=0.004)
    assert values.mean() == pytest.approx(0.5, abs=0.003)


def test_the_references_agree_at_first_and_then_part():
    first, second = (orbit(UNIFORM[0], solver, 200) for solver in REFERENCES)
    assert first[:20] == pytest.approx(second[:20], abs=1e-8)
    assert np.abs(first - second).max() > 0.5


@references
@pytest.mark.parametrize(
    ("system", "end"),
    [
        (iterated((0,), x="abs(x) + t"), [499_500]),
        (iterated((2 / 3,), x=TENT), [2 / 3]),
        (iterated((2 / 7,), x=TENT), [4 / 7]),
        (iterated((0.4,), x="1.5*min(x, 1 - x) - 0.2"), [0.4]),
        (iterated((0.7,), x="3*(x - min(x, 0.9))"), [0]),
        (iterated((1,), x="mod(16807*x, 2147483647)"), [pow(16807, 1000, 2147483647)]),
    ],
)
def test_exact_arithmetic_stays_exact(solver, system, end):
    assert orbit(system, solver, 1000)[-1].tolist() == end


@references
def test_an_invariant_plane_is_kept(solver):
    pair = iterated((0.1234, 0.1234, 0), x=TENT, y=TENT.replace("x", "y"), z="3*z*x")
    states = orbit(pair, solver, 1000)
    assert (states[:, 0] == states[:, 1]).all()
    assert not states[:, 2].any()
    assert np.ptp(states[-100:, 0]) > 0.5


def test_a_decimal_on_a_short_cycle_is_taken_in_both_ways():
    exact, typical = (orbit(iterated((0.1,), x=DOUBLING), each, 1000) for each in REFERENCES)
    assert exact[-4:, 0].tolist() == [0.2, 0.4, 0.8, 0.6]
    assert len(np.unique(typical[-100:].round(6))) > 90


@references
def test_a_population_comes_back_from_below_the_range_of_floats(solver):
    ricker = iterated((0.5,), x="x*exp(9*(1 - x))")
    # The logarithm stays bounded, so the mean of 1 - x is zero.
    assert orbit(ricker, solver, 200_000).mean() == pytest.approx(1, abs=0.005)
    assert not trace(ricker, solver, Watch(1000, until="x <= 0")).met


@references
def test_a_population_that_dies_out_keeps_its_rate_of_decline(solver):
    found = stretch(iterated((0.5,), x="x*exp(-1 - x)"), solver, 1, Watch(2000, 100))
    assert found.rate(found.vectors[:, 0]).value == pytest.approx(-1)


def test_the_tent_is_chaotic(write):
    claims = (
        {"measure": "regime", "expect": {"regime": "chaotic"}},
        {"measure": "lyapunov", "expect": {"largest": "0.693147"}},
        {"measure": "average", "expect": {"mean": "0.5 ± 0.02"}},
    )
    record = audit(write(case_text({"map": {"x": TENT}, "start": {"x": "4 - pi"}}, *claims)))
    assert [claim.verdict for claim in record.claims] == ["confirmed"] * 3


def test_a_tenth_that_the_first_step_brings_in_is_exact_in_the_first_reference():
    found = measure(iterated((0,), x="mod(x + 1/10, 1)"), "average")
    assert found["mean"] == pytest.approx(0.45)

"""The references give the same orbit in any units."""

import math

import numpy as np
import pytest
from helpers import flow

from diagnostics.measures import registry
from diagnostics.measures.sweep import measured
from diagnostics.solvers import catalogue
from diagnostics.solvers.base import Status
from diagnostics.solvers.cyrk import CyRK
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems.chart import chart
from diagnostics.systems.forcing import forcing_period

SOLVERS = [*catalogue.flow_references(), CyRK("Radau", 1e-12, 1e-12, reference=True)]
references = pytest.mark.parametrize("solver", SOLVERS, ids=lambda solver: solver.name)
units = pytest.mark.parametrize(
    ("a", "b", "c"),
    [(1e-9, 1e-9, 1), (1e12, 1e-9, 1), (1e12, 1e12, 1e-9), (1e-9, 1, 1e12), (1, 1e12, 1e12)],
)


def scaled(start, a, b, c, **equations):
    """With x in units of 1/a, y in units of 1/b and time in units of 1/c."""
    return flow((start[0] * a, start[1] * b), parameters={"a": a, "b": b, "c": c}, **equations)


@references
@units
def test_a_forced_spring_from_rest(solver, a, b, c):
    system = scaled((0, 0), a, b, c, x="a*y/b/c", y="b*(3*sin(2*t/c) - x/a)/c")
    exact = [2 * math.sin(9) - math.sin(18), 2 * math.cos(9) - 2 * math.cos(18)]
    run, state = trace(system, solver, Watch(9 * c)), np.zeros(2)
    stepper = solver.stepper(chart(system.model).field(), system.vector)
    assert stepper(0, 4 * c, state) > 0 < stepper(4 * c, 9 * c, state)
    assert [*run.state / [a, b], *state / [a, b]] == pytest.approx(exact * 2, abs=1e-10)
    assert run.steps < 30_000
    assert forcing_period(system) == pytest.approx(math.pi * c)


@references
@units
def test_noise_in_a_variable_at_rest_does_not_slow_the_run(solver, a, b, c):
    system = scaled((0.3, 0), a, b, c, x="a*y/b/c", y="b*(1 - exp(x/a - 1) - y/b)/c")
    run = trace(system, solver, Watch(500 * c, transient=500 * c))
    assert run.state / [a, b] == pytest.approx([1, 0], abs=1e-11)
    assert run.steps < 10_000


@references
@units
def test_a_breakdown_keeps_its_name(solver, a, b, c):
    state = registry.find("state")
    for side, status, time in (
        ("a*(1 + (x/a)^2)/c", Status.BLEW_UP, math.pi / 2),
        ("a/(1 - x/a)/c", Status.STALLED, 0.5),
    ):
        system = scaled((0, -1), a, b, c, x=side, y="-y/c")
        failure = measured(state, system, solver, state.settings(time=2 * c))[0].failures[0]
        assert (failure.status, failure.time / c) == (status, pytest.approx(time, abs=1e-9))


@pytest.mark.parametrize("solver", catalogue.flow_references(smooth=False), ids=lambda s: s.name)
@pytest.mark.parametrize("push", ["max(0, t/c - 300)", "(t/c - 300)*(1 + sign(t/c - 300))/2"])
@units
def test_a_variable_that_has_died_away_is_woken_by_a_kink(solver, push, a, b, c):
    system = scaled((-1, 0), a, b, c, x=f"(a*{push} - x)/c", y=f"b*{push}/c")
    run = trace(system, solver, Watch(2 * c, transient=299 * c))
    assert run.state / [a, b] == pytest.approx([math.exp(-1), 0.5], abs=1e-9)


@references
def test_a_fall_from_a_great_height_ends_accurately(solver):
    run = trace(flow((1e9,), x="1 - x"), solver, Watch(25))
    assert run.state == pytest.approx([1 + (1e9 - 1) * math.exp(-25)], rel=1e-11)


@units
def test_forcing_that_drifts_has_no_period(a, b, c):
    drifting = scaled((0, 0), a, b, c, x="a*(sin(t/c) + t/c/1e3 - (x/a)^3)/c", y="0")
    assert math.isnan(forcing_period(drifting))


def test_a_references_noise_is_relative():
    for solver in catalogue.flow_references():
        assert solver.noise(1e-9) == pytest.approx(1e-9 * solver.noise(1), rel=1e-9, abs=0)


@pytest.mark.parametrize("span", [1.1e4, 1e7])
@pytest.mark.parametrize("drag", ["", " - c*v*abs(v)"], ids=["smooth", "kinked"])
def test_a_long_span_does_not_loosen_a_pendulum_until_it_flies_over_the_top(span, drag):
    system = flow((1, 0), p="v", v="-9.81*sin(p)" + drag, parameters={"c": 0})
    for solver in catalogue.references(system):
        run = trace(system, solver, Watch(span, budget=3000))
        assert run.extent[0] == pytest.approx(2, abs=1e-3)

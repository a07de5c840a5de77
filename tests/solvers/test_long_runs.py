"""Long and stiff runs."""

import math

import numpy as np
import pytest
from helpers import OSCILLATOR, flow

from diagnostics.solvers import catalogue, cyrk
from diagnostics.solvers.base import Status
from diagnostics.solvers.engine.solver import Engine
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems.chart import chart

OREGONATOR = flow(
    (1, 2, 3),
    x="77.27*(y + x*(1 - 8.375e-6*x - y))",
    y="(z - (1 + x)*y)/77.27",
    z="0.161*(x - z)",
)


@pytest.mark.parametrize("name", ["LSODA", "BDF"])
@pytest.mark.parametrize("watched", [{}, {"samples": 9}, {"until": "z < -1"}])
def test_a_multistep_run_in_pieces_equals_an_unbroken_one(name, watched):
    solver, unbroken = catalogue.solver(name, 1e-4), np.array(OREGONATOR.start)
    steps = solver.stepper(chart(OREGONATOR.model).field(), OREGONATOR.vector)(0, 9000, unbroken)
    run = trace(OREGONATOR, solver, Watch(9000, **watched))
    assert steps > cyrk.PIECE_STEPS
    assert (run.steps, run.state.tolist()) == (steps, unbroken.tolist())


@pytest.mark.parametrize("kind", [Engine, cyrk.CyRK])
@pytest.mark.parametrize("name", ["LSODA", "RK45"])
def test_a_run_that_is_cut_short_keeps_its_dense_output(kind, name):
    watch = Watch(1e4, surface="x = 0.5", until="y > 2", budget=6000)
    run = trace(OSCILLATOR, kind(name, 1e-10, 1e-13), watch)
    rising = run.events[run.events[:, 1] > 0, 0]
    assert (run.status, len(rising) > 10) == (Status.OUT_OF_STEPS, True)
    assert rising == pytest.approx(math.pi / 6 + 2 * math.pi * np.arange(len(rising)), abs=1e-6)


@pytest.mark.parametrize("name", ["BDF", "LSODA"])
def test_an_implicit_method_goes_on_where_time_runs_short_of_digits(name):
    relaxation = flow((2, 0), x="y", y="1000*(1 - x^2)*y - x")
    run = trace(relaxation, catalogue.solver(name, 1e-9), Watch(2e4, surface="x = 0"))
    assert run.ok
    # Dorodnitsyn's expansion of the period, to its second term.
    period = 1000 * (3 - 2 * math.log(2)) + 7.0143 / 10
    assert np.diff(run.events[:, 0]) == pytest.approx(period / 2, abs=0.01)

"""Our steppers against exact answers, against the libraries, and one lane against many."""

import ctypes
import dataclasses
import math

import numpy as np
import pytest
import scipy.integrate
import scipy.linalg
from helpers import FOOD_CHAIN, LORENZ, flow

from diagnostics import define_system
from diagnostics.solvers import catalogue
from diagnostics.solvers.base import Gate, Leg
from diagnostics.solvers.cyrk import CyRK
from diagnostics.solvers.engine import layouts, run, tuning
from diagnostics.solvers.engine.fleet import Fleet
from diagnostics.solvers.engine.solver import Engine
from diagnostics.solvers.trace import Watch, trace, traces
from diagnostics.solvers.tracer import Tracer
from diagnostics.systems.chart import chart
from diagnostics.systems.derivatives import jacobian

PAIRS = ["Tsit5", "RK45", "DOP853", "Vern7", "Vern8"]
# Its solution is 1/(2 - sin t).
FORCED = flow((0.5,), x="x^2*cos(t)")
RELAXATION = flow((2, 0), x="y", y="100*(1 - x^2)*y - x")
ROBERTSON = flow((1, 0, 0), x="1e4*y*z - 0.04*x", y="0.04*x - 1e4*y*z - 3e7*y^2", z="3e7*y^2")


def exact(t):
    return 1 / (2 - math.sin(t))


def one_step(name, h, stiff):
    """The errors at the end of one step from t = 0.3 and inside it, and the method's estimate."""
    solver = Engine(name, 0.5, 1e9)
    leg = Leg(FORCED.vector, 0.3, np.array([exact(0.3)]), 0.3 + h, 1, dense=True)
    fleet = Fleet(solver, solver._control, chart(FORCED.model).field(), 1, leg)
    fleet.load(0, leg, h)
    fleet.orbits[0]["stiff"], fleet.orbits[0]["longest"] = stiff, h
    fleet.advance()
    piece = fleet.piece(0)
    inside = np.polyval(piece.series[0, 0, ::-1], 0.3 * h) - exact(0.3 + 0.3 * h)
    return np.abs([piece.states[1, 0] - exact(0.3 + h), inside, fleet.work[run.ERROR, 0, 0]])


@pytest.mark.parametrize(
    ("name", "stiff", "orders"),
    [
        ("Euler", False, [1, 1]),
        ("Heun", False, [2, 2]),
        ("RK4", False, [4, 3]),
        ("ode45", False, [5, 4, 4]),
        ("RK45", False, [5, 4, 4]),
        ("AutoTsit5", False, [5, 4, 4]),
        ("AutoTsit5", True, [2, 2, 2]),
    ],
)
def test_the_orders_of_a_step_of_its_dense_output_and_of_its_estimate(name, stiff, orders):
    coarse, fine = (one_step(name, h, stiff)[: len(orders)] for h in (0.4, 0.025))
    # Tsit5's leading error is so small that the next one still shows.
    assert np.log2(coarse / fine) / 4 - 1 == pytest.approx(np.add(orders, 0.25), abs=0.6)


@pytest.mark.parametrize("name", PAIRS)
@pytest.mark.parametrize("rtol", [1e-4, 1e-7])
@pytest.mark.parametrize(("system", "time"), [(FOOD_CHAIN, 200), (LORENZ, 3), (FORCED, 9)])
def test_a_pair_takes_the_steps_of_cyrk(name, rtol, system, time):
    pytest.importorskip("CyRK")
    ours = catalogue.solver(name, rtol)
    watch = Watch(time, last_steps=5000, samples=77)
    own, theirs = (trace(system, each, watch) for each in (ours, CyRK(name, rtol, ours.atol)))
    assert own.steps == theirs.steps > 5
    # The first estimates of the error are mostly rounding, and that moves the later times.
    assert own.stepped[:, 0] == pytest.approx(theirs.stepped[:, 0], rel=5e-3)
    assert own.samples == pytest.approx(theirs.samples, rel=rtol / 10, abs=rtol / 10)


def hold_to_scipy(name, rtol, system, time):
    field, ours = chart(system.model).field(), catalogue.solver(name, rtol)
    theirs = scipy.integrate.solve_ivp(
        lambda t, y: field(t, y, system.vector),
        (0, time),
        system.start,
        name,
        jac=lambda t, y: jacobian(field)(t, y, system.vector).reshape(len(y), -1),
        rtol=rtol,
        atol=ours.atol,
        dense_output=True,
    )
    own = trace(system, ours, Watch(time, last_steps=5000, samples=77))
    assert own.stepped[:, 0] == pytest.approx(theirs.t, rel=1e-4)
    assert pytest.approx(theirs.sol(own.samples[:, 0]), rel=rtol, abs=rtol) == own.samples[:, 1:].T
    return theirs


@pytest.mark.parametrize("rtol", [1e-3, 1e-6])
@pytest.mark.parametrize(("system", "time"), [(FOOD_CHAIN, 100), (RELAXATION, 85), (FORCED, 9)])
def test_bdf_takes_the_steps_of_scipy(rtol, system, time):
    hold_to_scipy("BDF", rtol, system, time)


@pytest.mark.parametrize("rtol", [1e-3, 1e-6])
@pytest.mark.parametrize(("system", "time"), [(FOOD_CHAIN, 100), (LORENZ, 3), (FORCED, 9)])
def test_lsoda_takes_the_steps_of_odepack(rtol, system, time):
    hold_to_scipy("LSODA", rtol, system, time)


@pytest.mark.parametrize(("system", "time"), [(RELAXATION, 85), (ROBERTSON, 1e5)])
def test_lsoda_turns_stiff_where_odepack_does(system, time):
    assert hold_to_scipy("LSODA", 1e-3, system, time).njev > 5


@pytest.mark.parametrize("name", ["BDF", "LSODA"])
@pytest.mark.parametrize(("size", "count"), [(3, 3), (5, 5), (7, 4), (9, 9)])
def test_one_matrix_carries_all_vectors_through_a_stiff_flow(name, size, count):
    rates = np.tril(np.cos(np.arange(size**2)).reshape(size, size), -1)
    rates -= np.diag(np.geomspace(0.5, 1e7, size))
    sides = {
        f"x{i}": " + ".join(f"({a})*x{j}" for j, a in enumerate(row)) for i, row in enumerate(rates)
    }
    system, vectors = flow([1] * size, **sides), np.sin(np.arange(count * size)).reshape(count, -1)
    state = np.concatenate([system.start, vectors.ravel(), [0]])
    stepper = catalogue.solver(name, 1e-7).stepper(
        chart(system.model).tangent(count), system.vector
    )
    # With a wrong matrix, Newton's iteration would need steps of a ten-millionth.
    assert 0 < stepper(0.0, 2.0, state) < 10_000
    carried = vectors @ scipy.linalg.expm(2 * rates).T
    assert state[size:-1] == pytest.approx(carried.ravel(), abs=1e-5)


SOLVERS = [
    *(catalogue.solver(name, 1e-5) for name in (*PAIRS, "BDF")),
    *map(catalogue.as_used, ("ode45", "AutoTsit5")),
    catalogue.as_used("RK4", step=0.1),
    catalogue.flow_references()[1],
]


@pytest.mark.parametrize("solver", SOLVERS, ids=lambda solver: solver.label)
@pytest.mark.parametrize(
    "watch", [Watch(900, 100, turns="z"), Watch(900, until="z > 10.2"), Watch(90, samples=9)]
)
def test_an_orbit_is_the_same_alone_as_among_others(solver, watch):
    systems = [FOOD_CHAIN.changed({"b1": b1}) for b1 in np.linspace(2, 6, 21)]
    for system, among in zip(systems, traces(systems, solver, watch), strict=True):
        alone = trace(system, solver, watch)
        for field in dataclasses.fields(alone):
            assert np.array_equal(getattr(alone, field.name), getattr(among, field.name))


def test_an_orbit_that_breaks_down_leaves_the_other_lanes_alone():
    systems = [flow((start,), x="x^2") for start in np.linspace(-2, 2, 20)]
    for solver in map(catalogue.solver, ("DOP853", "BDF", "LSODA")):
        for system, found in zip(systems, traces(systems, solver, Watch(1)), strict=True):
            start = system.start[0]
            assert found.ok == (start < 1)
            assert not found.ok or found.state[0] == pytest.approx(start / (1 - start), rel=1e-4)


@pytest.mark.parametrize("name", [*PAIRS, "BDF", "LSODA"])
@pytest.mark.parametrize("rtol", [1e-2, 1e-8])
@pytest.mark.parametrize("watched", [{"turns": "x"}, {"turns": "z"}, {"surface": "y = 0.2"}])
def test_gates_lose_no_event_and_no_sample(name, rtol, watched, monkeypatch):
    solver, watch = catalogue.solver(name, rtol), Watch(3000, samples=41, **watched)
    gated = trace(FOOD_CHAIN, solver, watch)
    monkeypatch.setattr(Tracer, "_gates", lambda _: ())
    whole = trace(FOOD_CHAIN, solver, watch)
    assert len(whole.events) > 5
    assert gated.events[:, :2] == pytest.approx(whole.events[:, :2], abs=1e-6)
    assert gated.samples.tolist() == whole.samples.tolist()


@pytest.mark.parametrize("name", PAIRS)
@pytest.mark.parametrize(
    ("side", "watched"),
    [("(t - 50)^2 - 1e-4", {"turns": "x"}), ("2*(t - 50)", {"surface": "x = 1e-4 - 2500"})],
)
def test_two_events_inside_one_step_are_both_found(name, side, watched):
    found = trace(flow((0,), x=side), catalogue.solver(name), Watch(1e4, **watched, last_steps=99))
    assert found.events[:, 0] == pytest.approx([49.99, 50.01], abs=1e-5)
    before, after = found.stepped[:, 0].searchsorted(found.events[:, 0])
    assert before == after < found.steps


def test_most_steps_need_no_series():
    leg = Leg(
        FOOD_CHAIN.vector, 0, np.array(FOOD_CHAIN.start), 1e3, 10**6, True, gates=(Gate(2, True),)
    )
    (piece,) = catalogue.solver("DOP853").pieces(chart(FOOD_CHAIN.model).field(), leg)
    assert len(piece.series) == len(piece.detailed) < len(piece.times) / 5


@pytest.mark.parametrize("lanes", [1, run.LANES])
def test_the_written_out_exponential_is_good_to_a_rounding(lanes):
    edges = [0, -0.0, 1e-300, 709.78, 709.79, -745.1, -745.2, -708.5, 1e9, -1e9, np.inf, -np.inf]
    given = np.array([*np.random.default_rng(0).uniform(-700, 700, 1987), *edges, np.nan])
    address = chart(flow((0,), x="exp(x)").model).field().in_lanes(lanes)
    call = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 4)(address)
    found, out = [], np.zeros(run.LANES)
    for part in given.reshape(-1, lanes):
        call(out.ctypes.data, out.ctypes.data, part.ctypes.data, out.ctypes.data)
        found += out[:lanes].tolist()
    with np.errstate(over="ignore"):
        np.testing.assert_allclose(found, np.exp(given), rtol=2.3e-16, atol=5e-324)


@pytest.mark.parametrize("x", [709.4, 709.45, 709.7, 800])
def test_a_quotient_by_exp_less_one_fades_through_its_overflow(x):
    address = chart(flow((1,), x="1/(exp(x) - 1)").model).field().in_lanes(1)
    call = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 4)(address)
    given, out = np.array([float(x)]), np.zeros(run.LANES)
    call(out.ctypes.data, out.ctypes.data, given.ctypes.data, out.ctypes.data)
    assert 0 <= out[0] < 1e-307


@pytest.mark.parametrize("exponent", [0, 1, 2, 3, 0.5, -1, np.nan])
def test_a_power_by_a_parameter_is_that_of_the_c_library(exponent):
    field = chart(
        define_system(flow={"x": "x^p"}, parameters={"p": 1}, start={"x": 1}).model
    ).field()
    bases = np.array([-2.5, -1, 0, 1, 3, 1e200, np.inf, np.nan])
    with np.errstate(all="ignore"):
        expected = bases ** np.full(8, exponent)
    found = field.rows(0.0, bases[:, None], np.array([exponent], float))[:, 0]
    np.testing.assert_allclose(found, expected, rtol=2.3e-16)


@pytest.mark.parametrize("name", ["DOP853", "Tsit5"])
@pytest.mark.parametrize(("size", "count"), [(16, 16), (17, 14)])
def test_many_vectors_take_the_same_steps_in_groups(name, size, count):
    ring = define_system(
        indices={"i": f"1 .. {size}"},
        flow={"x[i]": "(x[i+1] - x[i-2])*x[i-1]/(1 + x[i]^2/k) - x[i] + 8*cos(t)"},
        parameters={"k": 50},
        start={"x[i]": "sin(i^2)"},
    )
    solver, field = catalogue.solver(name), chart(ring.model).tangent(count)
    start = np.concatenate([ring.start, np.cos(np.arange(size * count) ** 2), [0]])
    *_, plain = solver.pieces(field, Leg(ring.vector, 0.0, start.copy(), 0.5, 10_000))
    assert layouts.carrying(solver, field)
    assert solver.stepper(field, ring.vector)(0.0, 0.5, start) == len(plain.times) - 1
    assert start == pytest.approx(plain.states[-1], abs=1e-11)


@pytest.mark.parametrize("name", PAIRS)
@pytest.mark.parametrize("system", [FOOD_CHAIN, FORCED], ids=["chain", "forced"])
def test_a_step_with_the_field_inlined_has_the_same_bits(name, system, monkeypatch):
    watch, runs = Watch(300, turns=system.variables[-1], samples=50), []
    for steps in (10**9, 20):
        tuning.tuning.cache_clear()
        monkeypatch.setattr(tuning, "_STEPS_TO_PAY", steps)
        runs.append(trace(system, Engine(name, 1e-7, 1e-10), watch))
    assert tuning.tuning(name, chart(system.model).field(), run.GROUP, True).code
    for part in ("events", "samples", "state"):
        assert getattr(runs[0], part).tolist() == getattr(runs[1], part).tolist()


@pytest.mark.parametrize("name", ["DOP853", "Tsit5"])
@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("system", [FOOD_CHAIN, LORENZ], ids=["chain", "Lorenz"])
def test_vectors_side_by_side_have_the_same_bits(name, count, system, monkeypatch):
    field, ends = chart(system.model).tangent(count), []
    for steps in (10**9, 20):
        tuning.tuning.cache_clear()
        monkeypatch.setattr(tuning, "_STEPS_TO_PAY", steps)
        solver, state = Engine(name, 1e-9, 1e-12), np.cos(np.arange(len(field.state))) ** 2
        assert solver.stepper(field, system.vector)(0.0, 30.0, state) > 30
        ends.append(state.tolist())
    assert layouts.tuned(solver, field, dense=False).code[1].code
    assert ends[0] == ends[1]


@pytest.mark.parametrize("name", PAIRS)
@pytest.mark.parametrize("watched", [{"turns": "x"}, {"surface": "y = 1 - 1e-6"}])
def test_a_step_whose_polynomial_is_spared_hides_no_close_pair_of_events(name, watched):
    # Each time round, x falls for 0.003 of a unit of time, and y is above the level for as long.
    system = flow((0, 0, 1), x="1 - 1e-6 - y", y="z", z="-y")
    found = trace(system, Engine(name, 1e-10, 1e-12), Watch(40, **watched)).events[:, 0]
    middles, half = math.pi * (0.5 + 2 * np.arange(7)), math.acos(1 - 1e-6)
    assert found == pytest.approx(np.ravel([middles - half, middles + half], "F"), abs=1e-4)


@pytest.mark.parametrize(("moment", "rtol"), [(5, 1e-12), (500, 1e-9)])
def test_lsoda_passes_a_jump_that_time_cannot_resolve(moment, rtol):
    switched_on = flow((0,), x=f"heaviside(t - {moment}) - x")
    found = trace(switched_on, catalogue.solver("LSODA", rtol), Watch(moment + 1))
    assert found.ok
    assert found.state[0] == pytest.approx(1 - np.exp(-1), rel=1e3 * rtol)

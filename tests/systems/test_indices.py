"""Indexed names, sums and `if`, against the same systems written out."""

import math

import numpy as np
import pytest
from helpers import flow, iterated, judged

from diagnostics import InputError, define_system, measure
from diagnostics.systems.chart import chart


def ring(size, **more):
    entries = {
        "indices": {"i": f"1 .. {size}"},
        "flow": {"x[i]": "(x[i+1] - x[i-2])*x[i-1] - x[i] + F"},
        "parameters": {"F": 8},
        "start": {"x[i]": "F", "x[1]": "F + 0.01"},
    }
    return define_system(**entries | more)


def rates(system, state):
    return chart(system.model).field()(0.0, state, system.vector)


def test_an_index_wraps_round():
    system, x = ring(7), np.random.default_rng(0).normal(size=7)
    assert system.variables == tuple(f"x[{i}]" for i in range(1, 8))
    assert system.start == (8.01, *[8.0] * 6)
    expected = (np.roll(x, -1) - np.roll(x, 2)) * np.roll(x, 1) - x + 8
    assert rates(system, x) == pytest.approx(expected)


def test_sums_helpers_parameters_and_an_element_of_its_own():
    system = define_system(
        indices={"i": "0 .. N - 1", "j": "0 .. N - 1", "k": "-1 .. 1"},
        flow={"x[0]": "0", "x[i]": "w[i] + sum(sin(x[j] - x[i]), j)/N + near[i]"},
        where={"near[i]": "sum(k*x[i + k], k)"},
        parameters={"N": 12, "w[i]": "i/N"},
        start={"x[i]": "i^2"},
    )
    x = np.array(system.start)
    expected = np.arange(12) / 12 + np.sin(x - x[:, None]).mean(axis=1)
    expected += np.roll(x, -1) - np.roll(x, 1)
    assert x.tolist() == [i * i for i in range(12)]
    assert rates(system, x) == pytest.approx([0, *expected[1:]])
    assert system.evaluate("sum(x[j], j)") == x.sum()


def test_two_indices_make_a_lattice():
    system = define_system(
        indices={"i": "1 .. 3", "j": "1 .. 4"},
        map={"u[i,j]": "u[i+1, j] + 10*u[i][j-1]"},
        start={"u[i,j]": "4*i + j"},
    )
    u = np.reshape(system.start, (3, 4))
    assert (
        rates(system, u.ravel()).tolist()
        == (np.roll(u, -1, 0) + 10 * np.roll(u, 1, 1)).ravel().tolist()
    )


@pytest.mark.parametrize(
    ("more", "says"),
    [
        ({"flow": {"x[i]": "x[6]"}}, "out of range"),
        ({"start": {"x[i]": 0, "x[0]": 1}}, "out of range"),
        ({"flow": {"x[i]": "x[j]"}}, "cannot be an index"),
        ({"flow": {"x[j]": "1"}}, "range in `indices`"),
        ({"flow": {"x[i]": "x[i/2]"}}, "cannot be an index"),
        ({"flow": {"x[i]": "y[i]"}}, "indexed name"),
        ({"flow": {"x[i]": "x[i, i]"}}, "takes 1 indices"),
        ({"flow": {"x[i]": "sum(x[i], F)"}}, "A sum goes over"),
        ({"where": {"a": "x[i]"}}, "stands for no value"),
        ({"indices": {"i": "1 .. 1001"}}, "1 to 1000 equations"),
        ({"indices": {"i": "1 .. 1e9"}}, "elements"),
        ({"indices": {"i": "3 .. 1"}}, "whole numbers"),
        (
            {"indices": {"i": "1 .. 900", "j": "1 .. 900"}, "flow": {"x[i]": "sum(x[j], j)"}},
            "in `where`",
        ),
    ],
)
def test_mistakes_are_named(more, says):
    with pytest.raises(InputError, match=says):
        ring(5, **more)


def test_a_large_system_gives_its_leading_exponents_and_refuses_the_rest():
    system = define_system(
        indices={"i": "1 .. 150"},
        flow={"x[i]": "-(1 + i/2)*(x[i] - 1) + mean*0.0001"},
        where={"mean": "sum(x[i], i)/150"},
        start={"x[i]": 0},
    )
    found = measure(system, "lyapunov", count=2, transient=20, time=100)
    assert found["spectrum"] == pytest.approx([-1.5, -2], abs=0.02)
    with pytest.raises(InputError, match="cannot serve a system of over 100"):
        measure(system, "equilibria")


def test_the_branch_that_is_not_taken_may_be_undefined():
    system = flow((-1,), x="if(x > 0, log(x), 2) + heaviside(x + 1) + if(x >= -1 and t < 1, 10, 0)")
    assert [rates(system, [x])[0] for x in (-2, -1, math.e)] == [2, 13, 12]


def test_new_functions_are_names_where_they_are_not_called():
    system = flow(
        (1,), parameters={"sum": 2, "if": 3, "heaviside": 4}, x="if(x > 0, sum*if, heaviside)"
    )
    assert rates(system, [1])[0] == 6


def test_a_flow_stops_at_the_edge_of_an_if():
    found = measure(flow((0,), x="if(x < 1, 1, 3)"), "state", time=2)
    assert (found["x"], found.doubt) == (pytest.approx(4, abs=1e-12), "")


def test_a_skew_tent_has_its_exponent_and_its_fixed_points():
    tent = iterated((0.123,), x="if(x < 0.3, x/0.3, (1 - x)/0.7)")
    exact = -0.3 * math.log(0.3) - 0.7 * math.log(0.7)
    assert measure(tent, "lyapunov")["largest"] == pytest.approx(exact, abs=0.005)
    points = measure(tent, "equilibria", box={"x": [0, 1]})["points"]
    assert np.ravel(points) == pytest.approx([0, 1 / 1.7])


def test_a_root_under_an_undefined_branch_is_not_proved_away():
    system = {"flow": {"x": "if(x > 0, sqrt(x) - 1, -x - 1)"}, "start": {"x": 1}}
    found = judged(system, {"equilibria": {"box": {"x": [-3, 3]}}}, {"count": 1})
    assert found.verdict in ("refuted", "undecided")


@pytest.mark.parametrize(
    ("equations", "says"),
    [({"x": "-x + 0.1*randn()"}, "noise terms"), ({"D^0.9 x": "-x"}, "fractional order")],
)
def test_noise_and_fractional_order_are_refused_by_name(equations, says):
    with pytest.raises(InputError, match=says):
        define_system(flow=equations, start={})


def test_a_box_takes_an_index_and_an_element_overrides_it():
    wells = {"indices": {"i": "1 .. 3"}, "flow": {"x[i]": "x[i] - x[i]^3"}, "start": {"x[i]": 1}}
    box = {"x[2]": [0.5, 2], "x[i]": [-2, 2]}
    assert judged(wells, {"equilibria": {"box": box}}, {"count": 9}).verdict == "confirmed"
    with pytest.raises(InputError, match="index 'k'"):
        measure(define_system(**wells), "equilibria", box={"x[k]": [0, 1]})
    with pytest.raises(InputError, match="variable 'y"):
        measure(define_system(**wells), "equilibria", box={"y[i]": [0, 1]})


def test_an_offset_takes_an_index():
    growth = {"indices": {"i": "1 .. 3"}, "flow": {"x[i]": "x[i]"}, "start": {"x[i]": 0}}
    parting = {"offset": {"x[i]": 0.01}, "of": "x[3]", "threshold": 1, "time": 10}
    found = measure(define_system(**growth), "divergence_time", **parting)
    assert found["time"] == pytest.approx(math.log(100))

"""Coexisting attractors, and shares of starts by regime."""

import pytest
from helpers import flow, iterated, judged, radial

from diagnostics import measure

SHORT = {"transient": 150, "time": 300}
# The origin attracts the disc of radius 1, and the cycle of radius 2 all else.
NESTED = radial("-(s - 1)*(s - 4)/4")
SQUARE = {"x": [-2, 2], "y": [-2, 2]}


@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
def test_two_wells_share_the_box(unit):
    system = flow((unit, 0), x=f"x - x^3/{unit}^2", y="-y")
    found = measure(
        system,
        "attractors",
        box={"x": [-unit, 3 * unit], "y": [-1, 1]},
        samples=100,
        grid=True,
        **SHORT,
    )
    assert (found["count"], found["hidden"], found.doubt) == (2, 0, "")
    assert found["shares"] == pytest.approx([0.25, 0.75], abs=0.06)


def test_a_cycle_that_no_equilibrium_leads_to_is_hidden():
    found = measure(NESTED, "attractors", box=SQUARE, samples=30, **SHORT)
    assert (found["regimes"], found["hidden"]) == (["equilibrium", "periodic"], 1)
    assert measure(radial("1 - s"), "attractors", box=SQUARE, samples=6, **SHORT)["hidden"] == 0


def test_close_cycles_and_mirrored_chaos_are_told_apart():
    close = radial("-200*(s - 1)*(s - 1.05)*(s - 1.1)")
    assert measure(close, "attractors", box={"x": [0.9, 1.15]}, samples=12, **SHORT)["count"] == 2
    cubic = iterated((0.3,), x="2.55*x - x^3")
    found = measure(cubic, "attractors", box={"x": [-1.5, 1.5]}, samples=20)
    assert found["regimes"] == ["chaotic", "chaotic"]


def test_whole_turns_of_an_angle_are_one_attractor():
    pendulum = flow((0.1, 0), x="y", y="-sin(x) - y/2")
    assert (
        measure(pendulum, "attractors", box={"x": [-9, 9], "y": [-3, 3]}, samples=12, **SHORT)[
            "count"
        ]
        == 1
    )


def test_a_flow_without_friction_has_no_count():
    found = measure(
        flow((1, 0), x="y", y="-x^3"), "attractors", box=SQUARE, samples=60, transient=0, time=400
    )
    assert "kept appearing" in found.doubt


@pytest.mark.parametrize(
    ("count", "verdict"), [(1, "refuted"), (2, "consistent"), (3, "undecided")]
)
def test_a_sample_cannot_refute_one_more(count, verdict):
    system = {"flow": {"x": "x - x^3"}, "start": {"x": 0.5}}
    asked = {"attractors": {"box": {"x": [-1, 1]}, "samples": 10, **SHORT}}
    assert judged(system, asked, {"count": count}).verdict == verdict


def test_the_share_of_starts_by_regime():
    found = measure(
        NESTED,
        "basin",
        regime="periodic",
        box={"x": [0, 4]},
        placing={"y": "sqrt(2 - x)/1e9"},
        samples=40,
        grid=True,
        **SHORT,
    )
    assert (found["share"], found["count"]) == (0.5, 10)


def test_a_stable_equilibrium_with_a_tiny_basin_is_counted():
    system, box = radial("-0.002 + s - s^2"), {"x": [-1.5, 1.5], "y": [-1.5, 1.5]}
    found = measure(system, "attractors", box=box, samples=8, transient=8000, time=200)
    assert (found["regimes"], found["shares"]) == (["equilibrium", "periodic"], [0, 1])


def test_a_circle_of_locked_states_is_not_many_attractors():
    pair = flow((0, 1), x="-0.1 + sin(y - x)/2", y="0.1 + sin(x - y)/2")
    box = {"x": [0, 6.28], "y": [0, 6.28]}
    found = measure(pair, "attractors", box=box, samples=10, transient=50, time=200)
    assert "along a symmetry" in found.doubt


def test_both_ends_of_an_angle_wrapped_by_floor_are_one_point():
    lift = "(x - sin(2*pi*x)/(4*pi))"
    system = iterated((0.13,), x=f"{lift} - floor{lift}")
    assert measure(system, "attractors", box={"x": [0, 1]}, samples=20)["count"] == 1


def test_an_unstable_point_that_an_orbit_underflows_onto_is_no_attractor():
    system = iterated((0.3, 0.4), x="x*exp(2.3 - x - 1.1*y)", y="y*exp(2.3 - y - 1.1*x)")
    for low in (0, -0.01):
        found = measure(system, "attractors", box={"x": [0, 2], "y": [low, 2]}, samples=16)
        assert found["regimes"] == ["periodic", "periodic"]


@pytest.mark.parametrize("growth", [2.335, 2.38, 2.4, 2.5])
def test_one_circle_is_counted_once_just_after_its_birth_and_beside_a_resonance(growth):
    """It is born at 7/3."""
    system = iterated((0.3, 0.5), x=f"{growth}*x*(1 - x) - x*y", y="3.5*x*y", domain=["y > 0"])
    found = measure(system, "attractors", box={"x": [0.2, 0.4], "y": [0.4, 0.9]}, samples=20)
    assert found["regimes"] == ["quasiperiodic"]
    assert found.quantities["count"].interval == (1, 1)


def test_nested_circles_that_attract_weakly_are_two():
    gain = "(1 + 0.001*(1 - s)*(2 - s)*(3 - s))".replace("s", "(x^2 + y^2)")
    system = iterated((0.5, 0), x=f"{gain}*(x*0.6 - y*0.8)", y=f"{gain}*(x*0.8 + y*0.6)")
    found = measure(system, "attractors", box={"x": [-1.3, 1.3], "y": [-1.3, 1.3]}, samples=20)
    assert found.quantities["count"].interval == (2, 2)

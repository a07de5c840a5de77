import math

import numpy as np
import pytest
from helpers import HENON, LOGISTIC, LORENZ, flow, iterated, judged, planar, radial

from diagnostics import define_system, measure

FEIGENBAUM = 4.6692016


def cycles(system, kind, between, parameter="p", **settings):
    return measure(
        system,
        "bifurcation",
        of="cycle",
        type=kind,
        parameter=parameter,
        between=between,
        **settings,
    )


def test_doublings_of_maps():
    found = cycles(LOGISTIC, "period_doubling", [3.2, 3.566], "r", cascade=2)
    assert found["values"] == pytest.approx(
        [1 + math.sqrt(6), 3.5440903596, 3.5644072661], abs=1e-9
    )
    assert cycles(HENON, "period_doubling", [0.5, 1], "a")["value"] == pytest.approx(
        0.9125, abs=1e-10
    )


def test_folds_of_cycles():
    assert cycles(LOGISTIC, "fold", [3.835, 3.8], "r")["value"] == pytest.approx(
        1 + math.sqrt(8), abs=1e-10
    )
    bautin = radial("p + s - s^2")
    assert cycles(bautin, "fold", [0.2, -0.5])["values"] == pytest.approx([-0.25], abs=1e-9)
    assert cycles(bautin, "fold", [0.2, -0.5], origin="hopf")["values"] == pytest.approx(
        [-0.25], abs=1e-9
    )


def test_a_cycle_is_followed_from_where_its_parameter_is_a_source_of_zero():
    rate = "(0.2 - z + x^2 + y^2 - (x^2 + y^2)^2)"
    system = flow((1.2, 0, 0), parameters={"p": 0}, x=f"{rate}*x - y", y=f"x + {rate}*y", z="p - z")
    assert cycles(system, "fold", [0, 1])["values"] == pytest.approx([0.45], abs=1e-8)


def test_a_flows_doubling_on_a_twisted_band():
    # The plane (u, v) makes half a turn a lap, and stretches at p - 0.2 along the band.
    twisted = flow(
        (1, 0, 0.01, 0),
        x="(1 - x^2 - y^2)*x - y",
        y="(1 - x^2 - y^2)*y + x",
        u="(p - 1.2)/2*u + (p + 0.8)/2*(x*u + y*v) - v/2 - u*(u^2 + v^2)",
        v="(p - 1.2)/2*v + (p + 0.8)/2*(y*u - x*v) + u/2 - v*(u^2 + v^2)",
        parameters={"p": 0},
    )
    found = cycles(twisted, "period_doubling", [0, 0.5], transient=200, time=100)
    assert (found["values"], found["criticality"]) == (
        pytest.approx([0.2], abs=1e-9),
        "supercritical",
    )


def test_a_forced_oscillator_folds_where_harmonic_balance_puts_it():
    duffing = flow(
        (0, 0), x="y", y="-x - 0.02*y - 0.04*x^3 + 0.05*cos(p*t)", parameters={"p": 0.95}
    )
    # The upper fold lies near the backbone, where the amplitude is 0.05 / (0.02 p).
    assert cycles(duffing, "fold", [0.95, 1.2])["value"] == pytest.approx(1.078, abs=0.003)


def test_finding_none_is_an_answer_and_losing_the_cycle_is_not():
    assert cycles(radial("p - s"), "period_doubling", [1, -1])["count"] == 0
    assert (
        "no orbit that repeats"
        in cycles(LORENZ, "fold", [28, 30], "rho", transient=50, time=50).doubt
    )


@pytest.mark.parametrize("solver", [None, "DOP853", "Tsit5"])
def test_the_fold_of_a_canard_cycle(solver):
    neuron = planar("flow", v="v - v^3/3 - w + p", w="0.08*(v + 0.7 - 0.8*w)")
    found = cycles(neuron, "fold", [0.5, 0.2], transient=300, time=300, solver=solver)
    assert found["values"] == pytest.approx([0.324179], abs=1e-6)


def enclosed(found, truths):
    values = found.quantities["values"]
    assert not values.search.loss
    assert len(values.value) == len(truths)
    for value, truth in zip(values.value, truths, strict=True):
        assert value.bounds[0] <= truth <= value.bounds[1]


def test_nine_doublings_of_the_logistic_map():
    found = cycles(LOGISTIC, "period_doubling", [3.2, 3.57], "r", cascade=8)
    assert found["values"][:7] == pytest.approx(
        [3.44949, 3.54409, 3.56441, 3.56876, 3.56969, 3.56989, 3.56993], abs=5e-6
    )
    gaps = np.diff(found["values"])
    assert (len(gaps), gaps[-2] / gaps[-1]) == (8, pytest.approx(FEIGENBAUM, abs=1e-4))


def test_cascades_of_henons_map_and_of_rosslers_flow():
    rossler = flow((1, 1, 0), x="-y - z", y="x + 0.2*y", z="0.2 + z*(x - p)", parameters={"p": 0})
    for found, count in (
        (cycles(HENON, "period_doubling", [0.2, 1.06], "a", cascade=8), 9),
        (cycles(rossler, "period_doubling", [2.5, 4.3], cascade=5, transient=300, time=200), 6),
    ):
        gaps = np.diff(found["values"])
        assert (found["count"], gaps[-2] / gaps[-1]) == (count, pytest.approx(FEIGENBAUM, abs=0.01))


def test_only_the_ranges_end_may_cut_a_cascade_short():
    enclosed(cycles(LOGISTIC, "period_doubling", [2.5, 3.3], "r", cascade=4), [3])
    bubble = iterated((0.1,), x="(3.2 - p^2)*x*(1 - x)", parameters={"p": 0})
    found = cycles(bubble, "period_doubling", [-1, 1], cascade=2)
    assert found["values"] == pytest.approx([-math.sqrt(0.2), math.sqrt(0.2)])
    assert "cascade stops" in found.quantities["count"].search.loss


def test_a_narrow_pair_of_doublings():
    grazing = iterated((0.1,), x="p - (1 + 1e-6 - (p - 0.517)^2)*(x - p)", parameters={"p": 0})
    enclosed(cycles(grazing, "period_doubling", [0, 1]), [0.516, 0.518])


def test_a_spike_is_found_where_a_claim_says_that_it_is():
    spike = iterated((0.1,), x="-(0.5 + exp(-1e8*(p - 0.517)^2))*x", parameters={"p": 0})
    half = 1e-4 * math.sqrt(math.log(2))
    assert cycles(spike, "period_doubling", [0, 1]).quantities["count"].search
    found = cycles(spike, "period_doubling", [0, 1], near=[(0.51691, 0.51692)])
    enclosed(found, [0.517 - half, 0.517 + half])


def test_a_multiplier_that_jumps_is_no_doubling():
    kinked = iterated((0.1,), x="p + (x - p)*(-0.9 - 0.3*sign(p - 0.4))", parameters={"p": 0})
    found = cycles(kinked, "period_doubling", [0, 1])
    assert found["count"] == 0
    assert "unit circle past p = 0.3" in found.quantities["value"].search.loss


@pytest.mark.parametrize("form", ["{}", "mod({}, 1)"])
def test_the_edge_of_a_tongue_of_the_circle_map(form):
    circle = iterated((0.1,), x=form.format("x + p - 0.1*sin(2*pi*x)"), parameters={"p": 0})
    enclosed(cycles(circle, "fold", [1, 1.3]), [1.1])


def test_a_torus_is_born_from_a_cycle():
    rate = "(p - 0.3 + x/2 - u^2 - v^2)"
    coupled = flow(
        (1, 0, 0.1, 0),
        x="(1 - x^2 - y^2)*x - y",
        y="(1 - x^2 - y^2)*y + x",
        u=f"{rate}*u - 0.37*v",
        v=f"{rate}*v + 0.37*u",
        parameters={"p": 0},
    )
    enclosed(cycles(coupled, "neimark_sacker", [0, 1], transient=200, time=60), [0.3])


# Its cycles are the circles s = 1 + z with p = z^3 - 3 d^2 z, in coordinates and units to be set.
PLANTED = define_system(
    flow={"u": "(a*dx + b*dy)/tick", "v": "(c*dx + e*dy)/tick"},
    where={
        "x": "(e*(u - u0) - b*(v - v0))/(a*e - b*c)",
        "y": "(a*(v - v0) - c*(u - u0))/(a*e - b*c)",
        "z": "x^2 + y^2 - 1",
        "dx": "(p/unit - z^3 + 3*d^2*z)*x - (2 + z)*y",
        "dy": "(p/unit - z^3 + 3*d^2*z)*y + (2 + z)*x",
    },
    parameters=dict.fromkeys(("a", "b", "c", "e", "u0", "v0", "tick", "unit", "d", "p"), 1),
    start={"u": "u0 + 1.3*a", "v": "v0 + 1.3*c"},
)


@pytest.mark.parametrize("seed", range(6))
def test_planted_folds_in_any_coordinates_and_units(seed):
    generator = np.random.default_rng(seed)
    sizes = 10 ** generator.uniform(-9, 12, 2)
    matrix = (np.eye(2) + generator.uniform(-0.6, 0.6, (2, 2))) * sizes[:, None]
    origin = sizes * 10 ** generator.uniform(-1, 4, 2)
    tick, unit, d = 10 ** generator.uniform([-9, -9, -3], [6, 12, -0.5])
    values = [*matrix.ravel(), *origin, tick, unit, d, 0]
    system = PLANTED.changed(dict(zip(PLANTED.parameters, values, strict=True)))
    found = cycles(system, "fold", [0.5 * unit, -0.5 * unit], transient=100 * tick, time=60 * tick)
    enclosed(found, [-2 * d**3 * unit, 2 * d**3 * unit])


@pytest.mark.parametrize(
    ("system", "between", "value"),
    [
        (
            flow(
                (1, 0, 0.5),
                (),
                {"p": 0},
                x="x*(1 - x^2 - y^2) - y",
                y="y*(1 - x^2 - y^2) + x",
                z="z*(p + x - z)",
            ),
            [0.43, -0.31],
            0,
        ),
        (flow((0.1,), (), {"p": 0}, x="(1 + sin(2*pi*t)/2)*x*(1 - x) - p*x"), [0.1, 1.5], 1),
    ],
)
def test_a_cycle_that_sinks_into_a_plane_ends_at_a_branch_point(system, between, value):
    found = cycles(system, "branch", between, transient=100, time=100)
    assert (found["count"], found["value"]) == (1, pytest.approx(value, abs=1e-6))


@pytest.mark.parametrize("domain", [[], ["x >= 0"]])
def test_a_pulsed_harvest_ends_the_stock_whether_or_not_that_is_the_domains_edge(domain):
    harvest = {"when": "mod(t, 1) <= 0", "set": {"x": "(1 - p)*x"}}
    system = define_system(
        flow={"x": "x*(1 - x)"},
        resets=[harvest],
        parameters={"p": 0},
        start={"x": 0.5},
        domain=domain,
    )
    found = cycles(system, "branch", [0.3, 0.9], transient=50, time=10)
    assert (found["count"], found["value"]) == (1, pytest.approx(1 - 1 / math.e))


def test_the_edge_of_a_domain_alone_is_no_branch_point():
    system = flow((1,), ["x >= 0"], {"p": 2}, x="p + sin(t) - x")
    assert cycles(system, "branch", [2, 0], transient=50, time=60)["count"] == 0


def test_the_buck_converter_doubles_its_period():
    """At 24.5 V (Fossas and Olivar 1996)."""
    system = flow(
        (12, 0.55),
        (),
        {"p": 22},
        x="(y - x/22)/47e-6",
        y="(if(8.4*(x - 11.3) < 3.8 + 4.4*mod(t, 4e-4)/4e-4, p, 0) - x)/0.02",
    )
    found = cycles(system, "period_doubling", [24, 25], transient=0.3, time=0.01)
    assert found["value"] == pytest.approx(24.5, abs=0.05)


def test_a_maps_fixed_point_is_followed_as_a_cycle():
    delayed = iterated((0.4, 0.3), x="r*x*(1 - y)", y="x", parameters={"r": 1.5})
    asked = {"type": "neimark_sacker", "of": "cycle", "parameter": "r", "between": [1.5, 2.2]}
    assert measure(delayed, "bifurcation", **asked)["values"] == pytest.approx([2])


def test_a_cascade_implies_a_cycle_and_a_refuted_doubling_asks_for_one():
    system = {"map": {"x": "r*x*(1 - x)"}, "parameters": {"r": 3}, "start": {"x": 0.3}}
    along = {"type": "period_doubling", "parameter": "r", "between": [2.8, 3.5]}
    expect = {"values": ["3.000", "3.449"]}
    assert judged(system, {"bifurcation": along | {"cascade": 1}}, expect).verdict == "consistent"
    assert judged(system, {"bifurcation": along}, expect).reason.endswith("add `of: cycle`.")


@pytest.mark.parametrize(("lead", "start"), [(0, (0.34, 3.14)), (1, (2.3, 2.45))])
def test_an_impact_may_come_at_any_phase_of_the_forcing(lead, start):
    """A ball that keeps half its speed can bounce once a period if the table is faster than π/3."""
    table = {"when": f"x <= A*sin(t + {lead})", "set": {"v": f"1.5*A*cos(t + {lead}) - v/2"}}
    ball = define_system(
        flow={"x": "v", "v": -1},
        resets=[table],
        parameters={"A": 1.1},
        start=dict(zip("xv", start, strict=True)),
    )
    found = cycles(ball, "fold", [1.1, 1.04], "A", transient=300, time=100)
    assert found["value"] == pytest.approx(math.pi / 3)

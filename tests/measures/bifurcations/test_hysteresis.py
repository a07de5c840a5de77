import pytest
from helpers import flow, iterated, judged

from diagnostics import measure, sweep

FOLD = 2 / 27**0.5


def test_hysteresis_lies_between_the_two_folds():
    cusp = flow((-1,), x="a + x - x^3", parameters={"a": 0})
    found = measure(cusp, "hysteresis", parameter="a", between=[-1, 1], transient=200, time=10)
    assert (found["first"], found["last"]) == pytest.approx((-FOLD, FOLD), abs=3e-4)
    assert (
        measure(cusp, "hysteresis", parameter="a", between=[0.5, 1], transient=200, time=10)[
            "count"
        ]
        == 0
    )


def swept(equation, start=-1, **settings):
    system = flow((start,), x=equation, parameters={"a": 0})
    chosen = {"parameter": "a", "between": [-1, 1], "transient": 200, "time": 10} | settings
    return measure(system, "hysteresis", **chosen).quantities


def test_a_lagging_orbit_is_no_second_attractor():
    found = swept("2e-3*(a - x)", points=11)
    assert (found["count"].interval, found["first"].value) == ((0, 0), None)
    assert "11 values of a" in found["count"].search.effort


def test_orbits_that_cannot_settle_leave_the_count_open():
    found = swept("1e-7*(a - x)", start=0, points=5)
    assert found["count"].interval[0] == 0 < found["count"].interval[1]
    assert "lengthen `transient`" in found["count"].search.loss
    assert found["first"].unsure
    assert swept("1e-7*(a - x)", start=0, points=5, transient=1e8)["count"].interval == (0, 0)


@pytest.mark.parametrize(("unit", "origin"), [(1e-9, 0), (1e12, 0), (1, 1e6)])
def test_units_and_origin_change_no_count(unit, origin):
    u = f"((x - {origin})/{unit})"
    found = swept(f"{unit}*(a + {u} - {u}^3)", start=origin - unit, points=11)
    assert found["count"].interval == (3, 3)


def test_two_attractors_between_two_values_are_found_by_their_jump():
    # The folds lie at a = 0.02 ± 0.0038, and the values at 0 and 0.05.
    found = swept("100*(a - 0.02) + x - x^3")
    assert found["count"].value == 1
    assert found["first"].value == pytest.approx(0.02, abs=0.00385)
    assert swept("100*(a - 0.02) - x - x^3")["count"].interval == (0, 0)


def test_a_junction_has_two_states_above_its_retrapping_current():
    junction = flow((0, 2), ph="v", v="(i - v - sin(ph))/4", parameters={"i": 1.5})
    chosen = {
        "parameter": "i",
        "between": [0.05, 1.25],
        "points": 13,
        "transient": 200,
        "time": 200,
    }
    found = measure(junction, "hysteresis", of="v", **chosen).quantities
    assert found["count"].interval == (4, 4)
    assert "winds on" in measure(junction, "hysteresis", of="ph", **chosen).doubt


DUFFING = "0.3*cos(w*{}) - 0.1*v - x - x^3"
FORCED = {
    "by t": flow((0, 0), x="v", v=DUFFING.format("t"), parameters={"w": 1}),
    "by a clock": flow((0, 0, 0), x="v", v=DUFFING.format("s"), s="1", parameters={"w": 1}),
}


@pytest.mark.parametrize("system", FORCED.values(), ids=FORCED)
def test_a_forced_attractor_is_followed_in_phase(system):
    """Shooting puts the folds of this resonance at w = 1.3242 and 1.7797."""
    spans = {"of": "x", "transient": 200, "time": 50}
    found = measure(system, "hysteresis", parameter="w", between=[1, 2], points=21, **spans)
    for name, fold in (("first", 1.3242), ("last", 1.7797)):
        low, high = found.quantities[name].interval
        assert low - 1e-4 < fold < high + 1e-4
        assert high - low < 0.101
    swept = sweep(system, "range", {"w": "1 .. 1.75 step 0.05"}, follow="up", **spans)
    assert swept["max"].is_monotonic_increasing


def test_forcing_that_has_no_phase_to_return_to_is_doubted():
    system = flow((0,), x="a - x + floor(t)", parameters={"a": 0})
    found = measure(
        system, "hysteresis", parameter="a", between=[0, 1], points=2, transient=3, time=3
    )
    assert "first phase" in found.doubt


def test_a_long_step_does_not_cut_the_loop_short():
    """x + 8p obeys the cubic whose folds are at p = ±2/27^(1/2), and moves by 0.4 in a step."""
    moving = flow((3.0,), x="p + (x + 8*p) - (x + 8*p)^3", parameters={"p": 0})
    settings = {"parameter": "p", "between": [-1, 1], "of": "x", "transient": 200, "time": 200}
    found = measure(moving, "hysteresis", **settings)
    assert (found["first"], found["last"]) == pytest.approx((-FOLD, FOLD), abs=3e-4)


def test_an_unstable_fixed_point_is_no_second_attractor():
    ricker = iterated((0.3,), x="x*exp(r*(1 - x))", parameters={"r": 2})
    assert measure(ricker, "hysteresis", parameter="r", between=[1.5, 2.65])["count"] == 0


def test_one_value_at_which_everything_rests_is_no_hysteresis():
    system = flow((0.5,), x="r*x*(1 - x)", parameters={"r": 0})
    assert measure(system, "hysteresis", parameter="r", between=[-1, 1], points=10)["count"] == 0


def test_a_collapse_on_the_way_down_is_found_though_nothing_recovers():
    """Klausmeier's plants live for a above 2m = 0.9, and bare ground is always stable."""
    plants = flow((1, 2), w="a - w - w*n^2", n="w*n^2 - 0.45*n", parameters={"a": 1})
    found = measure(plants, "hysteresis", parameter="a", between=[0.5, 2], of="n")
    assert (found["first"], found["last"]) == pytest.approx((0.9, 2), abs=0.04)


def test_a_value_right_on_the_edge_does_not_hide_it():
    """Both states are stable from b = 16/25 to b = 1, which is one of the values."""
    sis = flow((0.5,), ["I >= 0", "I <= 1"], {"b": 0.9}, I="(b*(1 + 4*I)*(1 - I) - 1)*I")
    found = measure(sis, "hysteresis", parameter="b", between=[0.4, 1.4])
    assert not found.doubt
    assert (found["first"], found["last"]) == pytest.approx((0.64, 1), abs=1e-3)


def test_a_basin_narrower_than_the_nudge_widens_the_edge():
    """No ice is stable for every E above 0, but only up to a length of (E/3)^2."""
    glacier = flow((1e4,), ["L >= 0"], {"E": 50}, L="0.007*L*(3*sqrt(L) - L/40 - E)")
    found = measure(glacier, "hysteresis", parameter="E", between=[-50, 150])
    low, high = found.quantities["first"].interval
    assert low < 0 < high < 1


@pytest.mark.parametrize(
    ("side", "domain", "between"),
    [
        ("x*(1 - x)*(x - a)", "0 <= x <= 1", [-0.5, 1.5]),
        ("x*(2*sqrt(x) - x - a)", "x >= 0", [-1, 2]),
    ],
)
def test_an_orbit_may_settle_on_the_edge_of_the_domain(side, domain, between):
    system = {"flow": {"x": side}, "parameters": {"a": 0}, "start": {"x": 0.3}, "domain": [domain]}
    both_ways = {"hysteresis": {"parameter": "a", "between": between}}
    expect = {"first": "0 ± 0.01", "last": "1 ± 0.01"}
    assert judged(system, both_ways, expect).verdict == "confirmed"


def test_a_soft_hopf_point_among_the_values_is_no_hysteresis():
    """Right on it, at K = 2, the swing dies only like a power of time."""
    sides = {"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - 1/3)"}
    system = flow((0.5, 0.3), parameters={"K": 1.5}, **sides)
    found = measure(system, "hysteresis", parameter="K", between=[1.5, 2.5])
    assert found.quantities["count"].interval == (0, 0)


def young_circle():
    gain = "(1 + p - x^2 - y^2)"
    sides = {"x": f"{gain}*(x*cos(1) - y*sin(1))", "y": f"{gain}*(x*sin(1) + y*cos(1))"}
    return iterated((0.1, 0), parameters={"p": 0.1}, **sides)


def test_an_orbit_that_is_slow_to_leave_for_a_young_circle_is_no_second_attractor():
    found = measure(young_circle(), "hysteresis", parameter="p", between=[-0.002, 0.002])
    assert found["count"] == 0


def test_the_edges_of_a_map_at_rest_are_halved_too():
    cusp = iterated((-1,), x="x + (p + x - x^3)/5", parameters={"p": 0})
    found = measure(cusp, "hysteresis", parameter="p", between=[-1, 1])
    assert (found["first"], found["last"]) == pytest.approx((-FOLD, FOLD), abs=3e-4)


@pytest.mark.parametrize("side", ["mod(x - p/(2*pi)*sin(2*pi*x), 1)", "mod(x - 2*p*sin(x), 2*pi)"])
def test_the_two_sides_of_a_seam_are_one_point(side):
    circle = iterated((0.9,), x=side, parameters={"p": 0.9})
    found = measure(circle, "hysteresis", parameter="p", between=[0.05, 0.9])
    assert found.quantities["count"].interval == (0, 0)


def test_bursts_of_different_heights_are_no_second_attractor():
    """Two logistic maps synchronise at p = 1/4, and below it they part now and then."""
    side = "(1 - p)*4*{0}*(1 - {0}) + p*4*{1}*(1 - {1})".format
    pair = iterated((0.3, 0.6), x=side("x", "y"), y=side("y", "x"), parameters={"p": 0.02})
    found = measure(pair, "hysteresis", parameter="p", between=[0.22, 0.4], of="abs(x - y)")
    assert found.quantities["count"].interval[0] == 0

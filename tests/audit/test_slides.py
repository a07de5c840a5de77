"""What is claimed of an orbit that a jump holds."""

import pytest
from helpers import judged

# Below 20 the stock dies out. From above, harvest holds it at ET.
ALLEE = {
    "flow": {"x": "x*(1 - x/100)*(x/20 - 1) - 1.5*x*heaviside(x - ET)"},
    "parameters": {"ET": 25},
    "start": {"x": 30},
}
# It rests on x = 40, where the yield is 0.8*40*0.6 = 19.2.
FISHERY = {
    "flow": {"x": "0.8*x*(1 - x/100) - h"},
    "where": {"h": "0.6*x*heaviside(x - 40)"},
    "start": {"x": 10},
}
# It empties each day, and peaks at (12/pi)(50 sqrt(3) - 50 pi/3) = 130.797.
QUEUES = ["if(q > 0, lam - 125, max(lam - 125, 0))", "lam - 125*heaviside(q)"]
BELT = {
    "flow": {"x": "v", "v": "-x - (0.5 + 0.5/(1 + 3*abs(v - 0.2)))*sign(v - 0.2)"},
    "start": {"x": 0, "v": 0},
}


def queue(equation):
    arrivals = {"lam": "100 + 50*sin(2*pi*t/24)"}
    return {"flow": {"q": equation}, "where": arrivals, "start": {"q": 10}, "domain": ["q >= 0"]}


def test_rest_on_a_jump_is_an_attractor_of_its_own():
    asked = {"attractors": {"box": {"x": [0, 100]}, "samples": 20}}
    assert judged(ALLEE, asked, {"count": 2}).verdict == "consistent"
    resting = judged(ALLEE, {"regime": {"when": "x < 1"}}, {"regime": "equilibrium"})
    assert resting.verdict == "confirmed"


@pytest.mark.parametrize("equation", QUEUES)
def test_an_empty_queue_stays_in_its_domain(equation):
    cycle = {"regime": {"transient": 240, "time": 2400}}
    assert judged(queue(equation), cycle, {"regime": "periodic", "period": "24.00"}).holds
    assert judged(queue(equation), {"range": {"time": 240}}, {"max": 130.797}).holds


@pytest.mark.parametrize(("limit", "gain"), [(1, 2.1), (0.7, 0.37), (0.9, 13.3)])
def test_a_clamp_keeps_its_variable_in_the_domain(limit, gain):
    clamped = {
        "flow": {"z": f"if(z >= {limit}, 0, {gain}*(2 - z^2))"},
        "start": {"z": 0.01},
        "domain": [f"z <= {limit}"],
    }
    assert judged(clamped, {"escape_time": {"time": 50}}, {"escaped": False}).holds


@pytest.mark.parametrize(("beyond", "domain"), [(-1, "z >= 0"), (0, "z > 0")])
def test_a_jump_on_the_edge_hides_no_true_way_out(beyond, domain):
    system = {"flow": {"z": f"if(z > 0, -2, {beyond})"}, "start": {"z": 1}, "domain": [domain]}
    assert judged(system, {"escape_time": {"time": 50}}, {"time": "0.500000"}).holds


def test_a_season_ends_a_slide():
    """From 40 the stock grows logistically for 5, to 100/(1 + 1.5 exp(-4))."""
    harvest = "if(x > 40 and mod(t, 10) < 5, 2*x, 0)"
    seasonal = {"flow": {"x": f"0.8*x*(1 - x/100) - {harvest}"}, "start": {"x": 10}}
    assert judged(seasonal, {"range": {"transient": 50, "time": 50}}, {"max": 97.326}).holds


def test_neither_side_of_a_jump_speaks_for_a_slide():
    least = judged(FISHERY, {"range": {"of": "h", "transient": 50, "time": 10}}, {"min": 19.2})
    assert least.verdict == "undecided"
    for side in ("h < 15", "h > 22"):
        passing = {"escape_time": {"when": f"{side} and t > 10", "time": 20}}
        assert not judged(FISHERY, passing, {"escaped": True}).holds


def test_a_state_on_a_slide_blends_the_two_sides():
    assert judged(FISHERY, {"state": {"time": 50}}, {"h": "19.200"}).verdict == "confirmed"


def test_rounding_makes_no_crossings_of_a_surface_that_holds_the_orbit():
    def crossed(surface):
        asked = {"surface": surface, "direction": "up", "transient": 100, "time": 84.227}
        return judged(BELT, {"crossings": asked}, {"count": 10})

    assert crossed("v = 0.2").verdict == "undecided"
    assert crossed("v = 0.199").verdict == "confirmed"
    # It passes this one while it sticks.
    assert crossed("x = 0.9").verdict == "confirmed"


def test_rest_on_a_jump_refutes_no_formula_and_no_fold():
    def at(point):
        return judged(FISHERY, {"closed_form": {"point": {"x": point}}}, {"holds": True}).verdict

    assert (at(40), at(41)) == ("undecided", "refuted")
    fold = {"bifurcation": {"type": "fold", "parameter": "ET", "between": [10, 60]}}
    assert judged(ALLEE, fold, {"value": 20}).verdict == "undecided"


def test_a_delayed_flow_that_would_slide_says_so():
    equation = "0.8*x*(1 - x(t - 1)/100) - 2*x*heaviside(x - 40)"
    found = judged(
        {"flow": {"x": equation}, "start": {"x": 10}}, {"state": {"time": 30}}, {"x": 40}
    )
    assert "chattered at a jump" in found.reason

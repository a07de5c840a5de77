import pytest
from helpers import FOOD_CHAIN, LOGISTIC, LORENZ, flow, iterated, judged
from trials import records

from diagnostics import define_system, measure
from diagnostics.audit.runner import InProcess

P = {"p": 0}


def test_the_onset_of_chaos_is_bracketed():
    found = measure(
        LOGISTIC, "onset", parameter="r", between=[3.4, 3.6], becomes="chaotic", resolution=1e-3
    )
    low, high = found.quantities["value"].interval
    assert high - 1e-3 < low < 3.569945672 < high


def test_a_crisis_is_bracketed():
    found = measure(
        LOGISTIC, "onset", parameter="r", between=[3.7, 4.2], becomes="escaped", resolution=1e-3
    )
    assert found["value"] == pytest.approx(4, abs=5e-4)


def test_an_unclear_value_is_not_skipped_for_a_later_onset():
    settings = {
        "parameter": "b1",
        "between": [2.1, 2.9],
        "becomes": "chaotic",
        "patience": 0,
        "points": 9,
    }
    low, high = measure(FOOD_CHAIN, "onset", **settings).quantities["value"].interval
    assert low < 2.394 < high


def test_no_change_is_an_answer():
    found = measure(LOGISTIC, "onset", parameter="r", between=[3.1, 3.4], becomes="chaotic")
    assert (found["found"], found["value"]) == (False, None)


def bracket(system, **settings):
    return measure(system, "onset", **settings).quantities["value"].interval


def test_no_change_rests_on_a_search():
    found = measure(LOGISTIC, "onset", parameter="r", between=[3.1, 3.4], becomes="chaotic")
    assert all("21 values of r" in each.search.effort for each in found.quantities.values())


@pytest.mark.parametrize("end", [3.853, 3.8545, 3.856])
@pytest.mark.parametrize("resolution", [1e-2, 1e-3])
def test_the_bracket_holds_the_onset_before_a_window(end, resolution):
    settings = {"between": [3.835, end], "resolution": resolution}
    low, high = bracket(LOGISTIC, parameter="r", becomes="chaotic", **settings)
    assert low < 3.8494337 < high < low + 0.06 * resolution


def test_a_narrow_window_is_found_where_it_is_claimed():
    spike = iterated((0.3,), x="(3.2 + 0.7*exp(-((p - 0.5123)/1e-4)^8))*x*(1 - x)", parameters=P)
    settings = {"parameter": "p", "between": [0, 1], "becomes": "chaotic", "time": 5000}
    assert bracket(spike, **settings) is None
    low, high = bracket(spike, near=[[0.51215, 0.51225]], **settings)
    assert low < 0.51221 < high


@pytest.mark.parametrize("between", [[0.8, 1.3], [0.5, 2], [0.9, 1.1]])
def test_slow_escape_bounds_the_last_torus_from_one_side(between):
    standard = iterated((0.01, 0.01), x="x + y + p*sin(x)", y="y + p*sin(x)", parameters=P)
    low, high = bracket(
        standard, parameter="p", between=between, becomes="escaped", when="abs(y) > 2*pi"
    )
    assert low < 0.971635 < high < 1.2


def test_a_sharp_crisis_stays_sharp():
    low, high = bracket(
        LOGISTIC, parameter="r", between=[3.7, 4.2], becomes="escaped", resolution=1e-6
    )
    assert 4 - 1e-6 < low <= 4 < high < 4 + 1e-6


def test_transient_chaos_does_not_bring_the_onset_forward():
    low, high = bracket(LORENZ, parameter="rho", between=[20, 30], becomes="chaotic", time=2000)
    assert 22 < low < 24.06 < high


def test_a_window_is_not_taken_for_the_end_of_chaos():
    def stops(*between):
        chosen = {"parameter": "r", "between": between, "stops": "chaotic"}
        return measure(LOGISTIC, "onset", **chosen).quantities["value"]

    assert "narrow `between`" in stops(3.81, 4.05).unsure
    low, high = stops(3.81, 3.84).interval
    assert low <= 1 + 8**0.5 <= high


@pytest.mark.parametrize("drift", [10, 100])
def test_a_followed_attractor_is_not_lost_to_a_long_step(drift):
    """The sink meets its saddle at p = 0.83, and both move faster than they are apart."""
    moving = flow((-0.3,), x=f"(p - 0.83)/10 + (x + {drift}*p)^2", parameters=P)
    settings = {"parameter": "p", "between": [0, 1], "transient": 0, "time": 4000}
    low, high = bracket(moving, becomes="escaped", follow=True, **settings)
    assert high - 0.02 < low < 0.83 < high


def test_a_followed_attractor_that_only_a_long_step_would_lose_has_no_onset():
    moving = iterated((0.0,), x="(x + 30*p)/2 + (x + 30*p)^2 - 30*p", parameters=P)
    settings = {"parameter": "p", "between": [0, 1], "time": 2000, "follow": True}
    assert measure(moving, "onset", becomes="escaped", **settings)["found"] is False


@pytest.mark.parametrize(
    ("system", "settings", "threshold"),
    [
        (
            iterated((0.3,), x="x*exp(p*(1 - x))", parameters=P),
            {"between": [1.5, 2.9], "becomes": "chaotic"},
            2.692369,
        ),
        (
            flow((0.3,), x="x*(p - x)", parameters=P),
            {"between": [-1, 1.1], "becomes": "escaped", "when": "x > 0.5"},
            0.5,
        ),
    ],
)
def test_a_followed_equilibrium_is_left_when_it_turns_unstable(system, settings, threshold):
    low, high = bracket(system, parameter="p", follow=True, **settings)
    assert high - 0.03 < low < threshold < high


@pytest.mark.parametrize("follow", [False, True])
def test_a_start_on_the_equilibrium_shows_no_absence_of_a_change(follow):
    sides = {"x": "m*x - y - x*(x^2 + y^2)", "y": "x + m*y - y*(x^2 + y^2)"}
    system = define_system(flow=sides, parameters={"m": -1}, start={"x": 0, "y": 0})
    asked = {"parameter": "m", "between": [-1, 1.1], "becomes": "periodic", "time": 100}
    found = measure(system, "onset", follow=follow, **asked)
    assert "move it a little" in found.quantities["found"].unsure


def with_a_window(own):
    """It oscillates within 0.0002 of p = 0.208, and again from p = 0.6."""
    growth = "max(0.2 - 1000*abs(p - 0.208), p - 0.6, -0.2)"
    sides = {"x": "g*x - y", "y": "g*y + x"}
    where = {"g": f"{growth} - x^2 - y^2"}
    return {"flow": sides, "where": where, "parameters": {"p": own}, "start": {"x": 0.1, "y": 0}}


@pytest.mark.parametrize(
    ("own", "value", "verdict"),
    [(0, 0.208, "confirmed"), (0.208, "0.6 ± 0.05", "refuted")],
)
def test_a_narrow_window_is_found_at_the_printed_value_or_the_systems_own(own, value, verdict):
    onset = {"parameter": "p", "between": [0, 1], "stops": "equilibrium", "time": 1000}
    assert judged(with_a_window(own), {"onset": onset}, {"value": value}).verdict == verdict


class Counting(InProcess):
    searches = 0

    def run(self, groups):
        self.searches += sum(map(len, groups))
        return super().run(groups)


@pytest.mark.parametrize(
    ("between", "claimed", "searches"),
    [([3.7, 4.3], 4.2, 2), ([3.7, 4.3], 3.8, 4), ([3.7, 4.3], 4.02, 4), ([-1.7, -2.3], -2.2, 2)],
)
def test_the_search_is_repeated_only_for_a_claimed_value_that_it_can_reach(
    between, claimed, searches
):
    system = {"map": {"x": "r*x*(1 - x)"}, "parameters": {"r": 3}, "start": {"x": 0.3}}
    asked = {"parameter": "r", "between": between, "becomes": "escaped", "time": 2000}
    claim = {
        "system": system,
        "measure": {"onset": asked},
        "expect": {"value": f"{claimed} ± 1e-3"},
    }
    [record] = records([claim], executor := Counting())
    assert (record.verdict, executor.searches) == ("refuted", searches)


def test_a_hopf_point_on_the_scan_does_not_widen_the_bracket_of_a_later_escape():
    """The cycle is born at m = 3/4, and meets the two saddles at 0.7354."""
    sides = {"u": "u*(1 - u)*(u - 0.5) - u*v", "v": "v*(u - m)"}
    allee = flow((0.75, 0.06), parameters={"m": 0.8}, **sides)
    chosen = {"parameter": "m", "between": [0.9, 0.7], "becomes": "escaped", "when": "u < 0.01"}
    low, high = measure(allee, "onset", **chosen).quantities["value"].interval
    assert low < 0.7354 < high < 0.74


def test_a_solver_of_the_grid_that_runs_out_of_steps_tries_no_more_values():
    chosen = {"parameter": "p", "between": [1, 2], "becomes": "chaotic", "max_steps": 500}
    swing = flow((1, 0), x="y", y="-p*x", parameters={"p": 1})
    found = measure(swing, "onset", solver="RK45", rtol=1e-6, **chosen)
    assert len(found.failures) == 1
    assert found.quantities["value"].unsure

"""A claim that cannot be measured says what to do, and doing it gives the right verdict."""

import pytest
from helpers import judged

from diagnostics import InputError


def test_extinction_under_a_ratio_dependent_response():
    sides = {"x": "x*(1 - x) - 2.5*x*y/(x + y)", "y": "0.9*x*y/(x + y) - 0.3*y"}
    system = {"flow": sides, "start": {"x": 0.5, "y": 0.5}}
    assert "`when: x < 1e-12`" in judged(system, "regime", {"regime": "equilibrium"}).reason
    asked = {"escape_time": {"when": "x < 1e-12"}}
    assert judged(system, asked, {"escaped": True}).verdict == "confirmed"


def test_two_dead_species_are_not_blamed_for_another_stall():
    sides = {"x": "-x", "y": "-y", "h": "-0.001*sqrt(h)"}
    system = {"flow": sides, "start": {"x": 1, "y": 1, "h": 1}}
    assert "equation of h" in judged(system, {"state": {"time": 3000}}, {"h": 0}).reason


def test_the_stable_age_distribution_of_a_growing_population():
    """The leading eigenvalue is 0.1 + sqrt(1.36), and a/b is that over 0.9."""
    leslie = {"map": {"a": "0.2*a + 1.5*b", "b": "0.9*a"}, "start": {"a": 1, "b": 1}}
    asked, share = {"of": "a/(a + b)"}, {"mean": 0.5845}
    assert "end `transient` and `time` before" in judged(leslie, {"average": asked}, share).reason
    sooner = asked | {"transient": 100, "time": 200}
    assert judged(leslie, {"average": sooner}, share).verdict == "confirmed"


def test_a_formula_names_the_parameter_that_was_only_tried_at_zero():
    system = {"flow": {"x": "a - (1 + k)*x"}, "parameters": {"a": 2, "k": 0}, "start": {"x": 1}}
    asked, holds = {"point": {"x": "a"}}, {"holds": True}
    assert "only with k = 0" in judged(system, {"closed_form": asked}, holds).reason
    moved = asked | {"over": {"k": [0, 1]}}
    assert judged(system, {"closed_form": moved}, holds).verdict == "refuted"


@pytest.mark.parametrize(
    ("flow", "measure", "expect", "remedy"),
    [
        (
            "-x",
            {"divergence_time": {"offset": {"x": 1e-6}}},
            {"time": "above 1e5"},
            "longer `time`",
        ),
        ("-x/10", {"average": {"transient": 0, "time": 24}}, {"mean": 0.3789}, "`plain`"),
        ("-sqrt(x)", {"state": {"time": 5}}, {"x": 0}, "sqrt(max(x, 0))"),
        ("-1/x", {"regime": {}}, {"regime": "escaped"}, "`escape_time` with a `when`"),
    ],
)
def test_what_ends_too_soon_or_runs_out_names_its_remedy(flow, measure, expect, remedy):
    assert remedy in judged({"flow": {"x": flow}, "start": {"x": 1}}, measure, expect).reason


@pytest.mark.parametrize(
    "flow", [{"x": "v", "v": "cos(t) - x"}, {"x": "min(1, v) - x", "v": "2 - x"}]
)
def test_resonance_and_windup_ask_for_a_condition(flow):
    system, chosen = {"flow": flow, "start": {"x": 0, "v": 0}}, {"transient": 100, "time": 1000}
    assert "`when`" in judged(system, {"regime": chosen}, {"regime": "escaped"}).reason
    asked = {"regime": chosen | {"when": "abs(v) > 100"}}
    assert judged(system, asked, {"regime": "escaped"}).verdict == "confirmed"


def test_an_equilibrium_that_is_always_degenerate_invents_no_branch_points():
    # The mixed state W = B = 1 - 1/R has the eigenvalue W*(3 - R). The origin's are always zero.
    schelling = {
        "flow": {"W": "W*(R*W*(1 - W) - B)", "B": "B*(R*B*(1 - B) - W)"},
        "parameters": {"R": 5},
        "start": {"W": 0.7, "B": 0.75},
        "domain": ["W >= 0", "B >= 0"],
    }

    def search(between, expect, **more):
        along = {"type": "branch", "parameter": "R", "between": between, **more}
        return judged(schelling, {"bifurcation": along}, expect)

    assert search([2, 5], {"value": "3.000"}).verdict == "confirmed"
    assert "W = 0, B = 0 is degenerate" in search([4, 5], {"count": 0}).reason
    assert search([4, 5], {"count": 0}, box={"W": [0.01, 2]}).verdict == "confirmed"


def test_references_whose_orbits_have_parted_say_so():
    found = judged("lorenz", {"state": {"time": 200}}, {"x": 1.5})
    assert "Their orbits have parted" in found.reason


def test_lane_emdens_singular_centre():
    def polytrope(radius):
        return {"flow": {"u": "v", "v": f"-u^3 - 2*v/{radius}"}, "start": {"u": 1, "v": 0}}

    surface = {"escape_time": {"when": "u <= 0"}}, {"time": 6.89685}
    with pytest.raises(InputError, match=r"as v/\(t \+ 1e-9\)"):
        judged(polytrope("t"), *surface)
    assert judged(polytrope("(t + 1e-9)"), *surface).verdict == "confirmed"


def test_a_variable_that_tracks_a_ramp_is_measured_from_it():
    def tipping(flow, when):
        search = {"parameter": "r", "between": [0.5, 2], "becomes": "escaped", "when": when}
        system = {"flow": flow, "parameters": {"r": 0.5}, "start": dict.fromkeys(flow, -1)}
        return judged(system, {"onset": search | {"time": 500, "patience": 0}}, {"value": "1.0"})

    assert "from what it tracks" in tipping({"x": "(x + r*t)^2 - 1"}, "x + r*t > 2").reason
    assert tipping({"y": "y^2 - 1 + r"}, "y > 2").verdict == "confirmed"


@pytest.mark.parametrize(
    "expect", [{"eigenvalues[1]": "above 0"}, {"eigenvalues": ["above 0"]}, {"points": [1, 2]}]
)
def test_a_number_in_the_place_of_a_list_refutes_nothing(expect):
    saddle = {"flow": {"x": "x - 1", "y": "2 - y"}, "start": {"x": 0, "y": 0}}
    found = judged(saddle, "equilibria", expect)
    assert (found.verdict, "Add brackets" in found.reason) == ("undecided", True)

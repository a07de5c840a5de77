"""Variables that die away together, far below any tolerance, come back when they truly do."""

import pytest
from helpers import flow, judged

from diagnostics.numerics.troughs import deepest, follower
from diagnostics.solvers.catalogue import for_span, references
from diagnostics.solvers.cyrk import CyRK
from diagnostics.solvers.trace import Watch, trace


def ramped(growth):
    """The radius obeys r' = (mu - r^2) r, whatever the ramp."""
    return {
        "flow": {"x": "mu*x - y - x*(x^2 + y^2)", "y": "x + mu*y - y*(x^2 + y^2)"},
        "where": {"mu": growth},
        "start": {"x": 0.1, "y": 0},
    }


def treated(stop):
    return {
        "flow": {"T": "1e4 - 0.01*T - new", "I": "new - I", "V": "3000*I - 23*V"},
        "where": {"new": "if(t < stop, 0.1, 1)*2.4e-8*T*V"},
        "parameters": {"stop": stop},
        "start": {"T": 3.2e5, "I": 6800, "V": 8.9e5},
    }


def test_a_delayed_hopf_bifurcation_leaves_when_bernoullis_equation_says():
    leaving = {"escape_time": {"when": "x^2 + y^2 > 0.04"}}
    assert judged(ramped("-1 + 0.01*t"), leaving, {"time": 200.716}).verdict == "confirmed"


@pytest.mark.parametrize(
    ("want", "verdict"), [("5.4e-44 .. 5.5e-44", "confirmed"), ("above 0.1", "refuted")]
)
def test_two_references_without_taylor_do_not_return_early_together(want, verdict):
    found = judged(ramped("min(-1 + 0.002*t, 1)"), {"state": {"time": 950}}, {"x^2 + y^2": want})
    assert found.verdict == verdict


def test_a_virus_that_falls_out_of_the_range_of_numbers_is_not_called_cured():
    found = judged(treated(1825), {"state": {"time": 5000}}, {"V": "below 1"})
    assert found.verdict == "undecided"
    assert "falls below 1e-270" in found.reason


def test_nor_by_an_implicit_method_that_takes_it_to_zero():
    stiff = flow((1e-280, 1e-280), a="1e6*(b - a)", b="if(t < 500, -1, 1)*a*(1 - a)")
    radau = CyRK("Radau", 1e-12, 1e-12, reference=True)
    end = tuple(trace(stiff, radau, Watch(1500)).state)
    assert "falls below" in deepest(stiff, radau, 1500, end, reads_end=False).doubt


def test_a_state_that_is_read_in_the_trough_has_its_sign():
    found = judged(treated(500), {"state": {"time": 520}}, {"V": "below 1"})
    assert 0 < found.measured["V"] < 1e-120


def test_but_none_once_it_has_been_out_of_range():
    assert judged(treated(1095), {"state": {"time": 1400}}, {"V": "above 0"}).verdict == "undecided"


def test_a_virus_that_is_treated_for_good_is_gone():
    assert judged(treated(1e4), {"state": {"time": 5000}}, {"V": "below 1"}).verdict == "confirmed"


def test_a_drug_that_a_dose_brings_back_has_no_trough():
    doses = {
        "flow": {"gut": "-2*gut", "blood": "2*gut - blood"},
        "resets": [{"when": "t >= 900", "set": {"gut": "gut + 1"}}],
        "start": {"gut": 1, "blood": 0},
    }
    found = judged(doses, {"state": {"time": 901}}, {"blood": "2*(exp(-1) - exp(-2))"})
    assert found.verdict == "confirmed"


@pytest.mark.parametrize(("drought", "verdict"), [(300, "refuted"), (1500, "undecided")])
def test_a_seed_bank_that_underflows_in_a_drought_is_not_gone(drought, verdict):
    seeds = f"0.4*s + if(t >= 20 and t < {drought}, 0, 20)*a/(1 + a/100)"
    system = {"map": {"s": seeds, "a": "0.1*s"}, "start": {"s": 10, "a": 1}}
    later = {"average": {"of": "a", "transient": 5000}}
    assert judged(system, later, {"mean": "below 1"}).verdict == verdict


def test_an_orbit_that_lands_on_an_unstable_zero_truly_stays():
    tent = {"map": {"x": "min(2*x, 2 - 2*x)"}, "start": {"x": 0.25}}
    assert judged(tent, {"state": {"time": 100}}, {"x": 0}).verdict == "confirmed"


def test_hutchinsons_population_does_not_turn_negative_in_a_trough_of_1e_60():
    system = {"flow": {"N": "5*N*(1 - N(t - 1))"}, "start": {"N": 0.5}}
    asked = {"maxima": {"transient": 100, "time": 200}}
    assert judged(system, asked, {"interval": 29.885}).verdict == "confirmed"


def test_a_reference_for_a_long_delayed_run_still_follows_closely_and_keeps_its_pace():
    system = flow((0.5,), N="2*N*(1 - N(t - 1))")
    chosen = for_span(follower(references(system)[0]), system, 1e5)
    assert follower(chosen) is None
    early, late = (trace(system, chosen, Watch(100, begin=begin)) for begin in (0, 1e5))
    assert late.steps < 10 * early.steps
    assert late.state == pytest.approx(early.state, rel=1e-7)


def test_a_second_wave_after_a_lockdown_has_its_height():
    system = {
        "flow": {"S": "-b*S*I", "E": "b*S*I - 0.2*E", "I": "0.2*E - 0.2*I"},
        "where": {"b": "if(t >= 30 and t < 700, 0.04, 0.6)"},
        "start": {"S": 0.9999, "E": 5e-5, "I": 5e-5},
    }
    later = {"range": {"of": "I", "transient": 700}}
    assert judged(system, later, {"max": 0.14196}).verdict == "confirmed"


def test_a_later_trough_that_underflows_is_no_blow_up():
    system = {"flow": {"N": "7*N*(1 - N(t - 1))"}, "start": {"N": 0.5}}
    assert "falls below 1e-270" in judged(system, "maxima", {"max": "above 100"}).reason

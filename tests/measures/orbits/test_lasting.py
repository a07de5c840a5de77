"""A value that has levelled off above zero is not 0, however small beside its past."""

import pytest
from helpers import judged

ASKED = [
    ({"state": {"time": 200}}, "I"),
    ({"range": {"of": "I", "transient": 150, "time": 50}}, "max"),
    ({"average": {"of": "I", "transient": 150, "time": 50}}, "mean"),
]


@pytest.mark.parametrize(("measure", "name"), ASKED)
@pytest.mark.parametrize(("contacts", "verdict"), [(500, "refuted"), (40, "confirmed")])
def test_an_endemic_disease_has_not_died_out(measure, name, contacts, verdict):
    """With 500 contacts it settles at 0.02 (1/50.02 - 1/500) = 3.6e-4."""
    system = {
        "flow": {"S": "0.02*(1 - S) - b*S*I", "I": "b*S*I - 50.02*I"},
        "parameters": {"b": contacts},
        "start": {"S": 0.99, "I": 0.01},
    }
    assert judged(system, measure, {name: 0}).verdict == verdict


@pytest.mark.parametrize(
    ("side", "time", "verdict"),
    [("-x", 10, "confirmed"), ("-x^2", 1e4, "confirmed"), ("1e-4 - x", 50, "refuted")],
)
def test_a_small_value_is_zero_only_while_it_falls(side, time, verdict):
    system = {"flow": {"x": side}, "start": {"x": 1}}
    assert judged(system, {"state": {"time": time}}, {"x": 0}).verdict == verdict


@pytest.mark.parametrize(("measure", "name"), [("average", "mean"), ("range", "max")])
@pytest.mark.parametrize(("printed", "holds"), [("sqrt(2)", True), (1.4142, True), (1.41, False)])
@pytest.mark.parametrize("outer", ["", "abs"])
def test_a_conserved_norm_less_its_printed_value_is_zero(measure, name, printed, holds, outer):
    system = {"flow": {"x": "y", "y": "-x"}, "start": {"x": 1, "y": 1}}
    asked = {measure: {"of": f"{outer}(sqrt(x^2 + y^2) - {printed})", "time": 100}}
    assert judged(system, asked, {name: 0}).verdict == ("confirmed" if holds else "refuted")


@pytest.mark.parametrize("of", ["x/(1 + x)", "log(x)/100"])
def test_a_steep_formula_is_not_taken_for_a_conserved_one(of):
    system = {"flow": {"x": "0.3 - x"}, "start": {"x": 1e12}}
    asked = {"average": {"of": of, "transient": 100, "time": 100}}
    assert judged(system, asked, {"mean": 0}).verdict == "refuted"

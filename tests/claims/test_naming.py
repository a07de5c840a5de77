"""Quantities in a reader's words."""

import pytest
from helpers import judged

from diagnostics.claims import nouns
from diagnostics.claims.naming import Naming
from diagnostics.measures import registry

HOPF = Naming("bifurcation", {"type": "hopf", "parameter": "r"}, discrete=False)


@pytest.mark.parametrize("measure", sorted(registry.BUILT_IN))
def test_every_quantity_has_a_noun_and_every_noun_a_quantity(measure):
    declared = {name.replace("<variable>", "*") for name in registry.find(measure).yields} - {"*"}
    named = {*nouns.NOUNS.get(measure, ()), *(key for own, key in nouns.FLAGS if own == measure)}
    assert named == declared | ({"min_*", "max_*"} if measure == "curve" else set())


@pytest.mark.parametrize(
    ("key", "value", "sentence"),
    [
        ("value", "24.7", "the first Hopf point is at r = 24.7"),
        ("value", "above 3", "the first Hopf point is above 3"),
        ("value", "none", "there is no Hopf point"),
        ("values", "[1, 2]", "the Hopf points are at r = [1, 2]"),
        ("values", "[]", "there are no Hopf points"),
        ("values[2]/values[1]", "2", "values[2]/values[1] is 2"),
    ],
)
def test_a_sentence_fits_its_value(key, value, sentence):
    assert HOPF.noun(key).has(value) == sentence


def test_a_sweep_counts_values_and_gathers_the_measure_s_quantities():
    assert str(HOPF.noun("count", swept=True)) == "the number of such values"
    rising = HOPF.noun("rising_count", swept=True)
    assert rising.has("false") == "the number of Hopf points does not rise throughout"


def test_an_entry_of_an_entry_names_both():
    eigenvalues = Naming("equilibria", {}, discrete=True).noun("eigenvalues")
    assert str(eigenvalues.entry(2).entry(1)) == "eigenvalue 1 of fixed point 2"


def test_a_variable_keeps_its_name_though_a_quantity_has_it_too():
    assert Naming("state", {}, discrete=False).noun("largest").has("1") == "largest is 1"


def test_the_first_such_value_comes_after_the_condition():
    sweep = {"over": {"r": [2.8, 3.2, 3.3]}, "where": {"period": 2}}
    claim = judged("logistic", "regime", {"first": "3.20"}, sweep=sweep)
    assert "the period is 2 at 2 of 3 values; the first such value is 3.2" in claim.reason

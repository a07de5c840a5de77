import grader
import invariance
import planted
import pytest
import trials

from diagnostics.audit.runner import InProcess


def test_no_false_claim_is_confirmed_and_clear_claims_are_decided():
    verdicts, covered = grader.tally(8, InProcess())
    assert {verdict for _, _, true, verdict in verdicts if not true} == {"refuted", "undecided"}
    assert {verdict for _, _, true, verdict in verdicts if true} == {"confirmed", "undecided"}
    clear = [
        count
        for (_, margin, _, verdict), count in verdicts.items()
        if margin == 8 and verdict != "undecided"
    ]
    assert sum(clear) > 0.8 * verdicts.total() / 3
    assert sum(count for (_, covers), count in covered.items() if covers) > 0.97 * covered.total()


def outcomes(generated):
    results = trials.graded(generated, InProcess())
    assert [(t.claim, record.reason) for t, record, outcome in results if outcome == "wrong"] == []
    return [outcome for _, _, outcome in results]


def test_planted_answers_are_found():
    found = outcomes(planted.trials(0))
    assert found.count("undecided") <= 0.1 * len(found)


def test_a_change_that_cannot_matter_reverses_no_verdict():
    found = outcomes(list(invariance.trials(1))[::3])
    assert found.count("undecided") <= 0.2 * len(found)


@pytest.mark.parametrize(
    ("seed", "group"),
    [
        (2, "cycles"),
        (5, "cycles"),
        (9, "folds of cycles"),
        (3, "delayed hopf points"),
        (104, "bautin points"),
    ],
)
def test_what_is_narrow_or_close_together_is_told_apart(seed, group):
    assert set(outcomes(each for each in planted.trials(seed) if each.group == group)) == {"right"}


def test_an_equilibrium_inside_a_narrow_pulse_is_found():
    """The exclusion does not finish there, so a claim of one more stays undecided."""
    chosen = [each for each in planted.trials(11) if each.group == "equilibria"]
    found = zip(chosen, outcomes(chosen), strict=True)
    assert {outcome for each, outcome in found if each.true} == {"right"}

import runpy

from helpers import ROOT

from diagnostics.audit.runner import InProcess


def test_no_false_claim_is_confirmed_and_clear_claims_are_decided():
    verdicts, covered = runpy.run_path(ROOT / "benchmarks" / "grader.py")["tally"](8, InProcess())
    assert {verdict for _, _, true, verdict in verdicts if not true} == {"refuted", "undecided"}
    assert {verdict for _, _, true, verdict in verdicts if true} == {"confirmed", "undecided"}
    clear = [
        count
        for (_, margin, _, verdict), count in verdicts.items()
        if margin == 8 and verdict != "undecided"
    ]
    assert sum(clear) > 0.8 * verdicts.total() / 3
    assert sum(count for (_, covers), count in covered.items() if covers) > 0.97 * covered.total()

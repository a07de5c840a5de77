"""The order of the work, what is told on the way, and what is spared."""

import os
import time

import pytest
from helpers import DECAY, audit, case_text

from diagnostics import InputError, _watching
from diagnostics._store import Store, digest, prune
from diagnostics.audit import pursuit
from diagnostics.audit.inquiry import Inquiry
from diagnostics.audit.runner import InProcess, run_audit
from diagnostics.audit.running.forecast import Forecast, effort
from diagnostics.audit.running.profiles import profile
from diagnostics.claims.loading import load
from diagnostics.report import summary

SYSTEM = {"flow": {"x": "-x"}, "start": {"x": 1}}
SPRING = {"flow": {"x": "y", "y": "-x"}, "start": {"x": 0, "y": 1}}


class Diary(InProcess):
    def __init__(self):
        self.events, self.shares = [], []

    def run(self, groups):
        for task, result in super().run(groups):
            self.events.append("reference" if task.solver.reference else "grid")
            yield task, result

    def decided(self, claim):
        self.events.append(claim.verdict)

    def advanced(self, share, waiting):
        self.shares.append(share)


def test_references_run_first_and_a_claim_is_told_as_soon_as_it_is_decided(write, monkeypatch):
    monkeypatch.setattr(pursuit, "_QUIET_SECONDS", 0)
    claims = [{"measure": {"state": {"time": t}}, "expect": {"x": "0.3679"}} for t in (1, 2)]
    diary, cases = Diary(), load([write(case_text(SYSTEM, *claims))])
    run_audit(cases, profile("standard", ["RK45"], [1e-3]), diary, cache=False, listener=diary)
    assert diary.events.index("confirmed") < diary.events.index("grid")
    assert diary.events[-1] == "refuted"
    assert [each for each in diary.events if each in ("grid", "reference")] == [
        *["reference"] * 4,
        *["grid"] * 2,
    ]
    assert 0 < diary.shares[0] < diary.shares[-1] == 1


def test_the_work_is_not_called_done_while_tighter_cells_may_follow(write):
    claim = {"measure": {"state": {"time": 100}}, "expect": {"x": "-0.506366 ± 1e-6"}}
    (case,) = load([write(case_text(SPRING, claim))])
    inquiry = Inquiry(case.claims[0], profile("standard", ["RK45"]), None)
    assert [task.solver.rtol for task in inquiry.possible()] == [1e-6, 1e-9]
    forecast, (done, *_) = Forecast(), inquiry.foreseen
    forecast.note(done, effort(done))
    assert forecast.share_done([], inquiry.possible()) < forecast.share_done([], []) == 1


def test_the_second_reference_repeats_what_is_not_proved_and_a_few_proofs(write):
    asked = []

    class Noting(InProcess):
        def run(self, groups):
            twins = (task for group in groups for task in group if task.solver.twin)
            asked.extend(point["p"] for task in twins for point in task.points)
            return super().run(groups)

    # At p = 0 the two equilibria are one, which has no proof.
    fold = {"flow": {"x": "p - x^2"}, "parameters": {"p": 0}, "start": {"x": 1}}
    sweep = {"over": {"p": list(range(-19, 21))}, "where": {"count": 2}}
    claim = {"measure": "equilibria", "sweep": sweep, "expect": {"count": 20}}
    cases = load([write(case_text(fold, claim, format=2))])
    assert run_audit(cases, profile(), Noting(), cache=False).claims[0].verdict == "confirmed"
    assert asked == [-19, -11, -3, 5, 13, 0]


def cells(write, expect, name="standard", rtols=()):
    path = write(case_text(SPRING, {"measure": {"state": {"time": 100}}, "expect": expect}))
    (claim,) = audit(path, name, solvers=["RK45"], rtols=rtols).claims
    return claim, [run.rtol for run in claim.grid], [run.rtol for run in claim.not_run]


def test_tighter_cells_are_left_out_only_after_two_in_a_row_agree(write):
    claim, *rest = cells(write, {"x": "below 0"})
    assert rest == [[1e-3, 1e-4], [1e-6, 1e-9]]
    assert summary.sign(claim, claim.not_run[0])[1].startswith("not run")
    assert cells(write, {"x": "-0.5064 ± 0.005"})[1:] == ([1e-3, 1e-4, 1e-6], [1e-9])
    assert cells(write, {"x": "-0.506366 ± 1e-6"})[1:] == ([1e-3, 1e-4, 1e-6, 1e-9], [])


@pytest.mark.parametrize("options", [{"name": "full"}, {"rtols": [1e-3, 1e-4, 1e-6]}])
def test_the_full_profile_and_stated_tolerances_run_every_cell(write, options):
    assert cells(write, {"x": "below 0"}, **options)[2] == []


def test_the_entries_used_longest_ago_go_first(tmp_path):
    store, keys = Store(tmp_path), [digest(number) for number in range(4)]
    for age, key in enumerate(keys):
        store.put(key, bytes(968))
        os.utime(tmp_path / key, (time.time() - 100 + age,) * 2)
    (tmp_path / "not ours").write_bytes(bytes(5000))
    store.get(keys[0])
    prune([tmp_path], 2500)
    assert {path.name for path in tmp_path.iterdir()} == {keys[0], keys[3], "not ours"}


def test_an_audit_keeps_the_cache_within_its_limit(write, cache, monkeypatch):
    monkeypatch.setenv("CHAOS_AUDIT_CACHE_MB", "0")
    assert audit(write(DECAY), cache=True).claims[0].verdict == "confirmed"
    assert not list((cache / "results").iterdir())
    monkeypatch.setenv("CHAOS_AUDIT_CACHE_MB", "lots")
    with pytest.raises(InputError, match="whole number of megabytes"):
        audit(write(DECAY))


def test_watching_reruns_what_an_edit_changed_and_outlives_a_mistake(cli, write, monkeypatch):
    system = write("flow: {x: -x}\nstart: {x: 1}", "decay.yaml")
    write(case_text("decay", {"measure": {"state": {"time": 1}}, "expect": {"x": "0.368"}}))
    edits = iter(["flow: {x: -x +}\nstart: {x: 1}", None, "flow: {x: -2*x}\nstart: {x: 1}", None])

    def sleep(_):
        if (edit := next(edits, KeyboardInterrupt)) is KeyboardInterrupt:
            raise edit
        if edit:
            system.write_text(edit)

    monkeypatch.setattr(_watching, "time", type("Clock", (), {"sleep": staticmethod(sleep)}))
    code, said = cli("run", "case.yaml", "--watch", "--profile", "quick", "--jobs", "1")
    assert (code, said.count("Watching for changes")) == (130, 3)
    assert all(word in said for word in ("confirmed", "decay.yaml:1", "refuted"))

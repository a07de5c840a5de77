import threading

from diagnostics.report import live, terminal


def test_a_log_gets_lines_while_no_task_ends(monkeypatch):
    lines, said = [], threading.Event()
    monkeypatch.setattr(live, "_IDLE_SECONDS", 0.01)
    monkeypatch.setattr(live, "_LOG_SECONDS", 0.0)
    monkeypatch.setattr(terminal, "say", lambda line, **_: (lines.append(line), said.set()))
    before = threading.active_count()
    with live.watching(several=False):
        assert said.wait(60)
    assert lines[0] == "0% done"
    assert threading.active_count() <= before


def test_the_last_open_claims_are_named(monkeypatch):
    lines = []
    monkeypatch.setattr(live, "_LOG_SECONDS", -1.0)
    monkeypatch.setattr(terminal, "say", lambda line, **_: lines.append(line))
    with live.watching(several=False) as shown:
        shown.advanced(0.98, ["a", "b", "c", "slow"])
        shown.advanced(0.99, ["slow"])
    assert lines[0].endswith("open")
    assert lines[-1].endswith("open (slow)")

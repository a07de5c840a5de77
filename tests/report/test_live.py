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

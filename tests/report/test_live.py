import contextlib
import threading
from types import SimpleNamespace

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


def test_no_time_is_promised_once_the_forecast_has_passed(monkeypatch):
    lines, clock = [], [0.0]
    monkeypatch.setattr(live, "_LOG_SECONDS", -1.0)
    monkeypatch.setattr(live, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    monkeypatch.setattr(terminal, "say", lambda line, **_: lines.append(line))
    with contextlib.ExitStack() as closing:
        shown, clock[0] = live.Live(closing, several=False), 8.0
        shown.advanced(0.8, [])
        clock[0] = 60.0
        shown.keep_showing(SimpleNamespace(wait=lambda _: len(lines) > 1))
    assert lines == ["80% done, about 2 s left", "80% done, a run is taking longer than foreseen"]

import json
import os
import shlex
import subprocess
import sys

import numpy as np
import pytest
from helpers import DECAY, HENON

from diagnostics import orbit
from diagnostics.report import writing


def test_a_new_case_checks_runs_redraws_and_reruns(cli, tmp_path):
    assert cli("new", "my case.yaml")[0] == cli("check", "my case.yaml")[0] == 0
    code, output = cli("run", "my case.yaml", "--profile", "quick")
    page = tmp_path / "reports" / "latest" / "index.html"
    assert (code, str(page) in output, "max: 4" in output) == (0, True, True)
    drawn = page.read_bytes()
    assert cli("report", page.parent, "--out", "again")[0] == 0
    assert (tmp_path / "again" / "index.html").read_bytes() == drawn
    assert {file.name for file in (tmp_path / "again").iterdir()} == {
        "index.html",
        "claims.csv",
        "runs.csv",
        "report.md",
    }
    rerun = json.loads(page.with_name("results.json").read_bytes())["claims"][1]["rerun"]
    assert "Of 1 claim, 1 held" in cli(*shlex.split(rerun)[1:])[1]


def test_a_case_of_the_gallery_is_listed_copied_and_run(cli):
    assert "mackey-glass" in cli("list")[1]
    assert cli("new", "--from", "mackey-glass")[0] == cli("check", "gallery")[0] == 0
    code, output = cli("run", "mackey-glass.yaml", "-k", "hopf")
    assert (code, "confirmed hopf" in output) == (0, True)
    code, output = cli("new", "--from", "mackey")
    assert (code, "mackey-glass" in output) == (2, True)


def test_new_overwrites_nothing(cli, write):
    path = write("mine")
    assert (cli("new", path)[0], path.read_text()) == (2, "mine")


def test_the_exit_code_follows_the_verdict_on_record(cli, write):
    false = DECAY.replace("0.3679", "0.5000")
    assert [cli("run", write(text))[0] for text in (false, false + "    known: refuted\n")] == [
        1,
        0,
    ]


def test_what_quick_leaves_undecided_is_sent_to_the_standard_profile(cli, write, monkeypatch):
    monkeypatch.setattr("diagnostics.audit.inquiry._QUICK_STEPS", 0)
    case = write(DECAY.replace("0.3679", "0.5000") + "    known: refuted\n")
    code, output = cli("run", case, "--profile", "quick")
    assert (code, "without `--profile quick`" in output, "To accept" in output) == (1, True, False)


def test_a_cases_folder_here_is_the_default(cli, write, tmp_path):
    assert "gaine" in cli("check")[1]
    write(DECAY, "cases/mine.yml")
    assert cli("check")[1] == "mine: 1 claim, no mistakes found\n"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["gone.yaml"], "no such file"),
        (["case.yaml", "--solver", "RK54"], "Did you mean"),
        (["case.yaml", "--rtol", "0"], "cannot honour"),
        (["case.yaml", "--rtol", "nan"], "cannot honour"),
        (["case.yaml", "--jobs", "0"], "--jobs"),
        (["case.yaml", "-k", "decayz"], "Did you mean 'decays'"),
        (["case.yaml", "--out", "case.yaml"], "cannot write"),
    ],
)
def test_bad_input_exits_2_before_anything_runs(cli, write, cache, arguments, words):
    write(DECAY)
    code, output = cli("run", *arguments)
    assert (code, words in output, "Traceback" in output) == (2, True, False)
    assert {each.name for each in cache.iterdir()} <= {"facts"}


def test_our_own_failure_exits_3(cli, write, monkeypatch):
    monkeypatch.setattr("diagnostics.audit.runner.run_audit", lambda *_, **__: 1 / 0)
    assert cli("run", write(DECAY))[0] == 3


def test_list_shows_measures_solvers_and_systems(cli):
    assert all(
        word in cli("list")[1] for word in ("fft_peaks", "height", "frequencies", "Radau", "lorenz")
    )
    assert "share of the tallest" in cli("list", "fft_peaks")[1]


def test_a_series_from_the_command_and_from_a_case(cli, write, tmp_path):
    values = orbit(HENON, 1500, transient=100, samples=1501)
    values.assign(noise=np.random.default_rng(0).normal(size=1501)).to_csv(
        tmp_path / "data.csv", sep=";", decimal=","
    )
    assert "regime: chaotic" in cli("series", "data.csv", "--column", "X", "--out", "out")[1]
    assert (tmp_path / "out" / "index.html").exists()
    case = write("""
        format: 1
        claims:
          - {id: a, system: {data: data.csv, column: x}, measure: series, expect: {regime: chaotic}}
          - id: b
            system: {data: data.csv, column: noise}
            measure: series
            expect: {regime: chaotic}
            known: refuted
        """)
    assert cli("run", case)[0] == 0


def test_check_warns_of_a_number_that_format_1_reads_loosely(cli, write):
    loose = DECAY.replace("0.3679", "0")
    assert "warning: format 1 reads 0 as -1 .. 1" in cli("check", write(loose))[1]
    assert "warning" not in cli("check", write(loose.replace("format: 1", "format: 2")))[1]


def test_signs_stay_apart_in_a_western_code_page(write, tmp_path):
    wrong = "  - {id: wrong, measure: {state: {time: 1}}, expect: {x: 0.5000}}\n"
    output = subprocess.run(
        [sys.executable, "-m", "diagnostics", "run", write(DECAY + wrong), "--out", tmp_path],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
    ).stdout
    assert (b"+ confirmed" in output, b"x refuted" in output) == (True, True)


@pytest.mark.parametrize("old", ["old", None])
def test_a_file_that_cannot_be_replaced_leaves_the_others_as_they_were(tmp_path, old):
    first, second = tmp_path / "results.json", tmp_path / "index.html"
    second.mkdir()
    if old:
        first.write_text(old)
    with pytest.raises(OSError, match="untouched"):
        writing.write({first: b"new", second: b"new"})
    assert [each.read_text() for each in tmp_path.iterdir() if each.is_file()] == [old] * bool(old)

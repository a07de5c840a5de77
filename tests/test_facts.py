"""A command after an edit loads no more than the edit needs, and believes nothing that is stale."""

import subprocess
import sys

import pytest
from helpers import DECAY

from diagnostics._facts import fact, kept
from diagnostics._store import Store

SLOW = {"flint", "heyoka", "llvmlite", "matplotlib", "numba", "scipy", "sympy"}
SLOW |= {"diagnostics.solvers.engine.march", "rich.progress"}
LOADED = (
    "import atexit, sys; atexit.register(lambda: print(*sys.modules));"
    "from diagnostics.cli import main; main()"
)


def command(*arguments, folder):
    """Its exit code, the slow libraries that it loaded, and what it printed."""
    ran = subprocess.run(
        [sys.executable, "-c", LOADED, *arguments], cwd=folder, capture_output=True, text=True
    )
    return ran.returncode, SLOW & set(ran.stdout.split()), ran.stdout + ran.stderr


def test_a_changed_expectation_is_checked_graded_and_drawn_with_no_slow_library(write, tmp_path):
    run = ("run", write(DECAY), "--solver", "RK45", "--rtol", "1e-6")
    assert "matplotlib" in command(*run, folder=tmp_path)[1]
    case = write(DECAY.replace("0.3679", "0.5000"))
    assert command("check", case, folder=tmp_path)[:2] == (0, set())
    code, loaded, output = command(*run, folder=tmp_path)
    assert (code, loaded, "refuted" in output) == (1, set(), True)


def test_new_and_edited_equations_are_left_to_the_workers(write, tmp_path):
    for case in (DECAY, DECAY.replace("-k*x", "-x*k")):
        code, loaded, _ = command("run", write(case), "--profile", "quick", folder=tmp_path)
        assert (code, loaded & {"heyoka", "numba", "sympy"}) == (0, set())


def test_the_template_is_graded_without_algebra_in_the_main_process(cli, tmp_path):
    assert cli("new", tmp_path / "first.yaml")[0] == 0
    code, loaded, _ = command("run", "first.yaml", "--profile", "quick", folder=tmp_path)
    assert (code, loaded & {"heyoka", "numba", "sympy"}) == (0, set())


def test_plain_equations_are_first_checked_with_no_slow_library(cli, tmp_path):
    assert cli("new", tmp_path / "first.yaml")[0] == 0
    assert command("check", "first.yaml", folder=tmp_path)[:2] == (0, set())


@pytest.mark.parametrize(
    ("old", "new", "mistake"),
    [
        ("-k*x", "-c*x", "unknown name 'c'"),
        ("{k: 1}", "{c: 1}", "unknown name 'k'"),
        ("-k*x", "1/(x - k)", "no finite value"),
        ("state: {time: 1}", "range: {of: y}", "unknown name 'y'"),
    ],
)
def test_a_mistake_made_after_a_sound_check_is_found_each_time(cli, write, old, new, mistake):
    assert cli("check", write(DECAY))[0] == 0
    for _ in range(2):
        code, output = cli("check", write(DECAY.replace(old, new)))
        assert (code, mistake in output) == (2, True)


def test_a_fact_is_worked_out_once_for_each_key_and_always_outside_a_ledger(tmp_path):
    asked = []

    @fact
    def doubled(number):
        asked.append(number)
        return 2 * number

    for key, number in (("a", 1), ("a", 1), ("a", 2), ("b", 2)):
        with kept(Store(tmp_path), key):
            assert doubled(number) == doubled(number) == 2 * number
    assert (doubled(2), asked) == (4, [1, 2, 2, 2])

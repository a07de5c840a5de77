"""Time whole commands against their targets: beside a peer, or beside the first release.

    python benchmarks/commands.py [WORD]     only the comparisons whose name holds WORD

Each command starts with an empty cache unless it says otherwise. Our own kernels are compiled
beforehand, for both releases.
"""

import contextlib
import functools
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import threading
import time
import timeit
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT, FIRST_RELEASE = Path(__file__).parent.parent, "6aafa7f"
# Kept between runs, with the first release's compiled kernels.
OLD = Path(tempfile.gettempdir()) / f"chaos-diagnostics-{FIRST_RELEASE}"
VERDICTS = ("confirmed", "consistent", "imprecise", "artifact", "refuted", "undecided")
LONG_ORBIT = """
format: 2
title: One long orbit
system: hastings-powell
claims:
  - {id: long, says: It turns., expect: {max: 10 .. 11},
     measure: {maxima: {of: z, transient: 0, time: 4e6}}}
"""


@dataclass(frozen=True)
class Timing:
    seconds: float
    processor: float
    gigabytes: float
    first_verdict: float


def watch(process, seen):
    """The most memory that all its processes held at once."""
    while process.is_running():
        with contextlib.suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            seen["memory"] = max(seen["memory"], sum(each.memory_info().rss for each in family))
        time.sleep(0.25)


def timed(*arguments, folder, tree=ROOT, cache="cache", module=("-m", "diagnostics")):
    environment = os.environ | {"PYTHONPATH": str(tree), "CHAOS_AUDIT_CACHE": f"{folder}/{cache}"}
    environment |= {"XDG_CACHE_HOME": f"{folder}/{cache}", "MPLCONFIGDIR": str(OLD / "fonts")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    before, began, first, seen = os.times(), time.perf_counter(), None, {"memory": 0}
    command = [sys.executable, *module, *map(str, arguments)]
    process = psutil.Popen(
        command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    threading.Thread(target=watch, args=(process, seen), daemon=True).start()
    for line in process.stdout:
        if first is None and any(word.encode() in line for word in VERDICTS):
            first = time.perf_counter() - began
    # A verdict that is not the one on record gives 1.
    if process.wait() > 1:
        raise SystemExit(f"{command} failed: {line.decode()}")
    seconds, after = time.perf_counter() - began, os.times()
    used = sum(after[2:4]) - sum(before[2:4])
    return Timing(seconds, used, seen["memory"] / 1e9, first or seconds)


def quickest(run):
    return min(run(attempt).seconds for attempt in range(5))


def row(work, ours, theirs, target, *, unit="s"):
    """`target` is the greatest ratio of ours to theirs that is allowed."""
    ratio, outcome = ours / theirs, "met" if ours / theirs <= target else "MISSED"
    ratios = (f"{each:.3g}" if each >= 0.2 else f"1/{1 / each:.3g}" for each in (ratio, target))
    print(
        f"| {work} | {ours:.3g} {unit} | {theirs:.3g} {unit} | {' | '.join(ratios)} | {outcome} |",
        flush=True,
    )


def prepare(folder):
    if not OLD.exists():
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(OLD, filter="data")
    for tree, name in ((OLD, "old.yaml"), (ROOT, "new.yaml")):
        shutil.copy(tree / "diagnostics" / "claims" / "template.yaml", folder / name)
        calibration = tree / "cases" / "calibration"
        timed("run", name, calibration, folder=folder, tree=tree, cache="warming")


@functools.cache
def old_audit(folder):
    return timed("run", OLD / "cases", folder=folder, tree=OLD, cache="old")


def audit(folder):
    old, new = old_audit(folder), timed("run", OLD / "cases", "--out", "audit", folder=folder)
    row("The first release's cases, processor time", new.processor, old.processor, 1 / 3)
    row("Their memory, against the limit", new.gigabytes, 2, 1, unit="GB")
    row("The first verdict, against the whole audit", new.first_verdict, new.seconds, 1 / 20)
    opening(folder / "audit" / "index.html")


def opening(page):
    from playwright.sync_api import sync_playwright

    blank = page.with_name("blank.html")
    blank.write_text("<!doctype html><title>Blank</title>")

    def seconds(path):
        began = time.perf_counter()
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page()
        tab.goto(path.as_uri())
        tab.screenshot()
        taken = time.perf_counter() - began
        browser.close()
        return taken

    with sync_playwright() as playwright:
        ours, theirs = (min(seconds(each) for _ in range(3)) for each in (page, blank))
    row("Chromium opens the report, against a blank page", ours, theirs, 2.5)


def editing(folder):
    case, text = folder / "edited.yaml", (folder / "new.yaml").read_text()

    def again(attempt, command="run"):
        case.write_text(
            text.replace("{value: 24.74}", f"{{value: 24.74 ± {attempt + 1}}}"), "utf-8"
        )
        return timed(command, case, folder=folder, cache="warming")

    numpy = quickest(lambda _: timed(folder=folder, module=("-c", "import numpy")))
    row("`run` after a changed expectation, against `import numpy`", quickest(again), numpy, 5)
    checking = quickest(lambda attempt: again(5 + attempt, "check"))
    row("`check` after one, against `import numpy`", checking, numpy, 5)
    first = quickest(lambda k: timed("check", case, folder=folder, cache=f"check{k}"))
    row("`check` of a new system, against `import numpy`", first, numpy, 5)


def template(folder):
    old, new = (
        quickest(
            lambda k, name=name, tree=tree: timed(
                "run", name, folder=folder, tree=tree, cache=f"{name}{k}"
            )
        )
        for tree, name in ((OLD, "old.yaml"), (ROOT, "new.yaml"))
    )
    row("The template's first run, against the first release's", new, old, 1 / 3)


def lorenz_96(folder):
    ring = {
        f"x{i}": f"(x{(i + 1) % 40} - x{(i - 2) % 40})*x{(i - 1) % 40} - x{i} + F"
        for i in range(40)
    }
    system = {"flow": ring, "parameters": {"F": 8}, "start": dict.fromkeys(ring, 8) | {"x0": 8.01}}
    hopf = {"type": "hopf", "parameter": "F", "between": [0.5, 0.9]}
    for name, measure, expect in (
        ("spectrum", {"lyapunov": {"transient": 20, "time": 200}}, {"largest": "1.69 ± 0.3"}),
        ("Hopf point", {"bifurcation": hopf}, {"value": 0.894}),
    ):
        claim = {"id": "a", "says": name, "measure": measure, "expect": expect}
        case = {"format": 2, "title": name, "system": system, "claims": [claim]}
        (folder / "ring.yaml").write_text(repr(case), "utf-8")
        ours = timed("run", "ring.yaml", folder=folder).seconds
        work = f"Lorenz-96's {name}, against the first release's audit"
        row(work, ours, old_audit(folder).seconds, 1 / 20)


def long_orbit(folder):
    import contenders

    (folder / "long.yaml").write_text(LONG_ORBIT)
    grid = ("--solver", "DOP853", "--rtol", 1e-9)
    runs = (timed("run", "long.yaml", *grid, folder=folder, cache=f"long{k}") for k in range(3))
    ours = min(each.seconds for each in runs)
    theirs = 100 * min(
        timeit.repeat(lambda: contenders.scipy_highest(3.0, 4e4), number=1, repeat=3)
    )
    row("One orbit's maxima to t = 4e6, against SciPy", ours, theirs, 1 / 60)


def main(word=""):
    with tempfile.TemporaryDirectory() as name:
        prepare(Path(name))
        print("| Work | Ours | Theirs | Ratio | Target | |\n" + "|---" * 6 + "|", flush=True)
        for comparison in (editing, template, long_orbit, audit, lorenz_96):
            if any(part in comparison.__name__ for part in word.split(",")):
                comparison(Path(name))


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Without CyRK, without heyoka, and without both."""

import json
import math
import os
import subprocess
import tomllib

import pytest
from helpers import COMMAND, ROOT, flow
from packaging.requirements import Requirement

from diagnostics.solvers.scipy_ivp import StiffSciPy
from diagnostics.solvers.trace import Watch, trace

CASE = """
format: 2
claims:
  - id: smooth
    system: {flow: {x: y, y: -x}, start: {x: 1, y: 0}}
    measure: {state: {time: 2}}
    expect: {x: cos(2)}
  - id: kinked
    system: {flow: {x: abs(t - 1)}, start: {x: 0}}
    measure: {state: {time: 3}}
    expect: {x: 5/2}
  - id: stiff
    system: {flow: {x: -1e9*(x - cos(t)) - sin(t)}, start: {x: 2}}
    measure: {state: {time: 2}}
    expect: {x: -0.416147}
"""


@pytest.mark.parametrize("missing", [["CyRK"], ["heyoka"], ["CyRK", "heyoka"]], ids=" ".join)
def test_an_audit_holds_and_says_what_stood_in(write, tmp_path, missing):
    write(f"import sys; sys.modules.update(dict.fromkeys({missing}))", "site/sitecustomize.py")
    command = [
        *COMMAND,
        "run",
        write(CASE),
        "--solver",
        "LSODA",
        "--solver",
        "Radau",
        "--rtol",
        "1e-6",
    ]
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    done = subprocess.run(
        [*command, "--jobs", "1"], cwd=tmp_path, env=environment, capture_output=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    record = json.loads((tmp_path / "reports/latest/results.json").read_text("utf-8"))
    assert {note.split()[0] for note in record["notes"]} >= set(missing)
    assert {run["status"] for claim in record["claims"] for run in claim["runs"]} == {"ok"}


@pytest.mark.parametrize("unit", [1e-15, 1e12])
def test_the_stiff_reference_takes_its_tolerance_from_the_sizes(unit):
    system = flow((unit, 0), x="-x + y", y="-y - x")
    run = trace(system, StiffSciPy("LSODA", 1e-12, 1e-12, reference=True), Watch(10))
    assert run.state[0] == pytest.approx(unit * math.exp(-10) * math.cos(10), rel=1e-7, abs=0)


@pytest.mark.parametrize(
    ("system", "machine", "python", "wanted"),
    [
        ("linux", "x86_64", "3.11", {"CyRK", "heyoka"}),
        ("linux", "aarch64", "3.13", {"heyoka"}),
        ("linux", "ppc64le", "3.13", set()),
        ("linux", "x86_64", "3.15", set()),
        ("darwin", "arm64", "3.13", {"CyRK"}),
        ("darwin", "x86_64", "3.13", set()),
        ("win32", "AMD64", "3.13", {"CyRK"}),
    ],
)
def test_each_library_is_asked_for_only_where_it_has_wheels(system, machine, python, wanted):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    platform = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    asked = {
        each.name
        for each in map(Requirement, project["dependencies"])
        if not each.marker or each.marker.evaluate(platform)
    }
    assert asked & {"CyRK", "heyoka"} == wanted

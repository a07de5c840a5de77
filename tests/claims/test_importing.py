"""Model files in a case, and `chaos-audit import`."""

import json

import pytest

from diagnostics import load_system
from diagnostics.claims.loading import load

MODEL = """
# Growth: "logistic", with a harvest
par r=2, null=1/2
x'=r*x*(1-x)
y'=-max(y,0)
global 1 y-5 {y=0}
init x=.1
@ meth=euler, dt=1.4, total=140, trans=70
"""
CASE = """
format: 2
system: models/growth.ode
claims:
  - id: overshoots
    measure:
      range: {of: x, transient: 70, time: 70}
    expect: {max: above 1.1}
"""


def test_the_files_method_tells_an_artifact(cli, write, tmp_path):
    write(MODEL, "models/growth.ode")
    code, said = cli("run", write(CASE), "--solver", "Vern8", "--rtol", "1e-9")
    (claim,) = json.loads((tmp_path / "reports/latest/results.json").read_text("utf-8"))["claims"]
    assert (code, claim["verdict"]) == (1, "artifact")
    assert claim["system"]["notes"] == ["growth.ode:2: XPPAUT reads '1/2' as 1, and so do we."]
    assert said.count("XPPAUT reads") == 1


@pytest.mark.parametrize(("stated", "solver"), [("ode45", "ode45"), ("none", None)])
def test_the_cases_own_solver_comes_first(write, stated, solver):
    write(MODEL, "models/growth.ode")
    (claim,) = load([write(f"{CASE}solved_with: {stated}")])[0].claims
    assert (claim.authors and claim.authors.solver.name) == solver


def test_an_import_is_the_same_system_and_runs_as_it_is(cli, write, tmp_path):
    model = write(MODEL, "models/growth.ode")
    assert cli("import", model)[0] == 0
    (case,) = load([tmp_path / "growth.yaml"])
    assert case.title == 'Growth: "logistic", with a harvest'
    assert case.claims[0].question.system == load_system(model)
    assert case.claims[0].authors.solver.label == "Euler with step 1.4"
    assert cli("run", "growth.yaml", "--profile", "quick")[0] == 0


def test_an_import_replaces_nothing_and_writes_nothing_of_a_bad_model(cli, write, tmp_path):
    mine = write("mine", "growth.yaml")
    assert cli("import", write(MODEL, "growth.ode"))[0] == 2
    assert mine.read_text() == "mine"
    code, said = cli("import", write("x'=1\nwiener w", "noisy.ode"), "--out", "noisy.yaml")
    assert (code, "noisy.ode:2" in said, (tmp_path / "noisy.yaml").exists()) == (2, True, False)


def test_a_model_is_no_case(cli, write):
    assert "chaos-audit import" in cli("run", write(MODEL, "growth.ode"))[1]
    assert "case.yaml:2: there is no model file" in cli("check", write(CASE))[1]

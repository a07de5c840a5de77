"""The docs' examples run, and what is generated or quoted in them is current."""

import json
import re
import shlex
import textwrap

import pytest
from helpers import ROOT

from diagnostics.audit.judging.record import read_record
from diagnostics.claims.json_schema import json_schema
from diagnostics.claims.loading import load
from diagnostics.report.reference import measures_page

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]


def text(name):
    return (ROOT / name).read_text("utf-8")


def blocks(name):
    return re.findall(r"^```(\w+)\n(.*?)^```", text(name), re.MULTILINE | re.DOTALL)


def run_lines(cli, block):
    results = [cli(*shlex.split(line)[1:]) for line in block.splitlines()]
    assert [code for code, _ in results] == [0] * len(results), results
    return "".join(output for _, output in results)


def test_the_tutorial_prints_what_it_says(cli, write):
    case = output = ""
    for kind, block in blocks("docs/tutorial.md"):
        if kind == "yaml":
            write(case := case + block, "brusselator.yaml")
        elif kind == "sh":
            output = run_lines(cli, block)
        else:
            assert all(line in output for line in block.splitlines()), output


def test_the_case_format_example_holds(cli, write):
    assert (
        cli("run", write(dict(blocks("docs/case-format.md"))["yaml"]), "--profile", "quick")[0] == 0
    )


def test_each_kind_of_system_runs(cli, write):
    systems = [block for kind, block in blocks("docs/systems.md") if kind == "yaml"]
    claims = "claims: [{id: a, measure: {range: {transient: 0, time: 1}}, expect: {max: below 31}}]"
    cases = [f"format: 2\nsystem:\n{textwrap.indent(each, '  ')}{claims}" for each in systems]
    assert [cli("run", write(case), "--profile", "quick")[0] for case in cases] == [0, 0, 0]


def test_the_model_file_example(cli, write):
    write("par I=0\nv'=v-v^3/3-w+I\nw'=.08*(v+.7-.8*w)", "fitzhugh.ode")
    example = dict(blocks("docs/model-files.md"))
    assert cli("run", write(example["yaml"]), "--profile", "quick")[0] == 0
    assert "Wrote paper.yaml" in run_lines(cli, example["sh"])


def test_the_readme_claim_holds(cli, write):
    case = "format: 2\nsystem: lorenz\nclaims:\n" + dict(blocks("README.md"))["yaml"]
    assert cli("run", write(case))[0] == 0


def test_the_comparison_example(cli):
    assert "solvers: RK45 → BDF" in run_lines(cli, dict(blocks("docs/command.md"))["sh"])


def test_the_python_examples():
    names = {}
    for kind, block in blocks("docs/python.md"):
        if kind == "python":
            exec(block, names)
    cd, measure = names["cd"], names["MEASURE"]
    ramp = cd.define_system(flow={"x": 2}, start={"x": 0})
    assert measure.run(ramp, None, measure.settings(of="x"))["distance"] == pytest.approx(200)


def test_generated_files_are_current():
    assert text("docs/measures.md") == measures_page()
    assert json.loads(text("docs/case.schema.json")) == json_schema()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https://)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_findings_and_the_baseline_cover_the_shipped_cases():
    baseline = {
        claim.name: claim.verdict for claim in read_record(ROOT / "reports/baseline.json").claims
    }
    for case, claim in ((c, claim) for c in load([ROOT / "cases"]) for claim in c.claims):
        holding = ["confirmed", "consistent"] if claim.expect else ["measured"]
        assert baseline.pop(claim.name) in (claim.entry.known or holding)
        if set(claim.entry.known) - set(holding) and not case.calibration:
            assert claim.entry.note
            listed = f"`{claim.entry.id}`" in text("docs/findings.md")
            assert listed or claim.entry.whose == "ours"
    assert baseline == {}

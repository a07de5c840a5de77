import csv
import io
import math
import shutil
import urllib.parse
from xml.etree import ElementTree

import pytest
from helpers import DECAY, ROOT, audit

from diagnostics.audit.judging.comparison import compare
from diagnostics.audit.judging.record import SystemRecord
from diagnostics.report import html, marks, mathml, summary, tables, terminal
from diagnostics.report.drawing import svg

HOSTILE = r"""
format: 1
title: "</title><script>document.title='run'</script> [bold]"
source: {authors: "<img src=x onerror=\"document.title='run'\">"}
system:
  flow: {x: -x}
  start: {x: 1}
claims:
  - id: hostile
    says: "=HYPERLINK(\"http://example.test\") | [link](x) <b>bold</b> {{ 7*7 }} \e[2J"
    note: "@SUM(1) $x^$"
    measure: {state: {time: 1}}
    expect: {x: 0.5000}
"""


@pytest.fixture(scope="module")
def record():
    select = "oscillator or lorenz/hopf or logistic/escaping-share or henon/fixed-point"
    return audit(ROOT / "cases" / "calibration", select=select, solvers=("RK45", "BDF"))


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    program = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if program is None:
        pytest.skip("Chromium is not on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(
            executable_path=program, args=["--disable-background-networking"]
        )


@pytest.fixture
def opened(browser, tmp_path):
    def open_page(record, width=1280, link=""):
        path, page, troubles = (
            tmp_path / "index.html",
            browser.new_page(viewport={"width": width, "height": 800}),
            [],
        )
        path.write_bytes(html.report_page(record))
        page.on("pageerror", troubles.append)
        page.on("console", troubles.append)
        page.on(
            "request",
            lambda request: request.url.startswith(("file:", "data:")) or troubles.append(request),
        )
        page.goto(path.as_uri() + link)
        assert troubles == []
        return page

    return open_page


def shown(page):
    return page.eval_on_selector_all(".view:visible", "all => all.map(each => each.id)")


def test_every_claim_has_its_evidence_and_a_link(record, opened):
    page = opened(record)
    assert "Calibration passed" in page.locator(".banner").first.inner_text()
    targets = {
        urllib.parse.unquote(link[1:])
        for link in page.eval_on_selector_all("a", "all => all.map(a => a.hash)")
    }
    assert targets <= set(page.eval_on_selector_all("[id]", "all => all.map(each => each.id)"))
    assert (shown(page), page.locator("article img").count()) == (["summary"], 0)
    for claim in record.claims:
        page.evaluate("name => { location.hash = name }", claim.name)
        article = page.locator(f'article[id="{claim.name}"]')
        article.locator("img").first.wait_for()
        assert (claim.name in targets, shown(page)) == (True, [claim.name])
        assert all(article.locator(part).count() for part in ("figcaption", "math"))
        assert claim.reason in article.text_content()
        assert claim.rerun in article.text_content()
        assert article.locator("details.runs[open]").count() == claim.sensitive
    page.evaluate("Promise.all([...document.images].map(image => image.decode()))")


@pytest.mark.parametrize("name", ["decays", "zerfällt"])
def test_a_link_to_a_claim_opens_with_its_figure(write, opened, name):
    page = opened(audit(write(DECAY.replace("decays", name))), link=f"#case/{name}")
    assert (shown(page), page.locator("article img").count()) == ([f"case/{name}"], 1)
    assert page.evaluate("document.activeElement.id") == f"case/{name}"
    # It would race with the claim for the focus, which one opening seldom shows.
    assert page.locator("[autofocus]").count() == 0


def test_a_single_case_opens_on_its_claims_and_works_by_keyboard(write, opened):
    page = opened(audit(write(DECAY)))
    card = page.locator(".card")
    assert all(word in card.inner_text() for word in ("falls to 1/e", "confirmed", "0.367879"))
    assert card.locator("img").bounding_box()["y"] < 400

    def press_on(selector):
        for _ in range(20):
            page.keyboard.press("Tab")
            if page.evaluate("each => document.activeElement.matches(each)", selector):
                return page.keyboard.press("Enter")
        raise AssertionError(f"Tab never reaches {selector}")

    press_on(".card")
    page.locator("article img").first.wait_for()
    press_on("[data-picture]")
    small, large = (
        page.locator(f"{part} img").first.bounding_box() for part in ("article", "dialog")
    )
    assert large["width"] > 1.5 * small["width"]
    assert page.evaluate("document.activeElement.textContent") == "Close"
    page.keyboard.press("Escape")
    with page.expect_download() as saving:
        press_on("[data-save]")
    rows = list(csv.DictReader(io.StringIO(saving.value.path().read_text())))
    curve = [(float(row["t"]), float(row["x"])) for row in rows if row["kind"] == "line"]
    assert [x for _, x in curve] == pytest.approx([math.exp(-t) for t, _ in curve], rel=1e-4)
    assert [row["x"] for row in rows if row["layer"] == "claimed"] == ["0.3679"]
    assert len(curve) > 100


def test_the_claimed_value_is_marked_on_the_leading_figure(record):
    claim = next(each for each in record.claims if each.name == "lorenz/hopf")
    (lead,), _ = marks.figures(claim)
    mark = lead.panels[0].layers[-1]
    assert (mark.kind, mark.label, mark.x) == (
        "vline",
        "claimed",
        pytest.approx([470 / 19], rel=1e-5),
    )


def test_two_audits_grids_stand_side_by_side_with_the_changed_cells_marked(browser, tmp_path):
    one, other = (
        audit(ROOT / "cases" / "calibration", select="false-loses-energy", rtols=rtols)
        for rtols in ([1e-3, 1e-9], [1e-8, 1e-9])
    )
    path, page = tmp_path / "compare.html", browser.new_page()
    path.write_bytes(html.comparison_page(compare(one, other), "one", "other"))
    page.goto(path.as_uri())
    left, right = page.locator(".pair table").all()
    assert left.bounding_box()["y"] == right.bounding_box()["y"]
    assert [side.locator("td.differs").inner_text()[0] for side in (left, right)] == ["✓", "✗"]


def test_filters_and_search(record, opened):
    page = opened(record)

    page.click("text=All claims")

    def visible():
        return page.eval_on_selector_all(
            "tr[data-claim]:visible", "all => all.map(e => e.dataset.claim)"
        )

    page.select_option("[name=verdict]", "artifact")
    assert visible() == ["oscillator/false-loses-energy"]
    page.select_option("[name=verdict]", "")
    page.select_option("[name=paper]", "henon")
    assert visible() == ["henon/fixed-point"]
    page.select_option("[name=paper]", "")
    page.fill("[name=search]", "SUBCRITICAL 470")
    assert visible() == ["lorenz/hopf"]


def test_it_fits_a_phone_and_prints(record, opened):
    page = opened(record, width=360)
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("details:not([open])").count() == 0
    for view in ("summary", "overview", "solvers", record.claims[0].name):
        page.evaluate("name => { location.hash = name }", view)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.emulate_media(media="print")
    assert page.locator("article:visible").count() == len(record.claims)
    assert page.locator("[data-picture]:empty").count() == 0
    assert not page.locator("#filters").is_visible()


def test_users_text_stays_text_in_the_page(write, opened):
    record = audit(write(HOSTILE.replace("<b>bold", "</noscript><b>bold")))
    page = opened(record, link=f"#{record.claims[0].name}")
    assert (
        page.title(),
        page.locator("script").count(),
        page.locator("b, img[src=x]").count(),
    ) == ("Audit of numerical claims", 1, 0)
    assert "<b>bold</b> {{ 7*7 }}" in page.locator("blockquote").text_content()


def test_a_claim_can_be_read_without_scripts(browser, record, tmp_path):
    path, page = tmp_path / "index.html", browser.new_page(java_script_enabled=False)
    path.write_bytes(html.report_page(record))
    page.goto(f"{path.as_uri()}#lorenz/hopf")
    claim = next(each for each in record.claims if each.name == "lorenz/hopf")
    assert page.locator("blockquote:visible").inner_text().strip() == f"{claim.says} ({claim.at})"


def test_users_text_stays_text_in_exports_and_the_terminal(write, capsys):
    record = audit(write(HOSTILE, "[red]x\x1b[2J.yaml"))
    (row,) = csv.DictReader(
        io.StringIO(tables.as_csv(tables.CLAIM_COLUMNS, tables.claim_rows(record)).decode())
    )
    assert (row["says"][:2], row["note"][:2]) == ("'=", "'@")
    markdown = tables.as_markdown(record).decode()
    assert "<" not in markdown
    assert r"\| \[link\](x)" in markdown
    terminal.print_record(record)
    assert "[red]x\ufffd[2J" in capsys.readouterr().out


def test_users_text_stays_text_in_a_figure(record):
    import dataclasses

    label = r"$\frac{ <b>&"
    drawn = svg(dataclasses.replace(record.claims[0].figures[0].panels[0], xlabel=label), False)[0]
    assert label in [element.text for element in ElementTree.fromstring(drawn).iter()]


def test_equations_are_typeset_as_written():
    (line,) = mathml.equations(SystemRecord(kind="map", equations={"x": "-mu*x^2/(1 + b1)*2"}))
    assert "".join(ElementTree.fromstring(line).itertext()) == "x↦−μx2⋅21+b1"
    assert ElementTree.fromstring(line).find(".//mfrac/mrow/msup") is not None


def test_the_solver_section_counts_wrong_answers_and_names_safe_settings(record):
    wrong = {(score.solver, score.rtol): score.wrong for score in summary.scores(record)}
    assert wrong["RK45", 1e-3] > 0 == wrong["RK45", 1e-9]
    assert summary.safe_settings(record.claims) == "Safe: RK45, BDF at 1e-9 or tighter."


def test_a_failed_calibration_is_said_first(record):
    broken = record.model_copy(
        update={"claims": [record.claims[0].model_copy(update={"verdict": "refuted"})]}
    )
    assert summary.calibration(broken)[1].startswith("Calibration failed")

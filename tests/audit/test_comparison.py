import json

import pytest
from helpers import DECAY, ROOT, audit, case_text

from diagnostics.audit.judging.comparison import compare
from diagnostics.audit.judging.record import read_record


def changed(record, **changes):
    return record.model_copy(update={"claims": [record.claims[0].model_copy(update=changes)]})


@pytest.fixture
def record(write):
    return audit(write(DECAY))


def test_an_audit_equals_itself_and_its_baseline(record, tmp_path):
    (tmp_path / "small.json").write_bytes(record.baseline())
    assert (
        compare(record, record).sections
        == compare(read_record(tmp_path / "small.json"), record).sections
        == {}
    )


def test_a_value_moves_only_beyond_its_uncertainty(record):
    def around(value):
        return changed(record, measured={"x": value}, intervals={"x": [value - 0.1, value + 0.1]})

    assert not compare(around(1.0), around(1.15)).values
    assert [change.part for change in compare(around(1.0), around(1.25)).values] == ["x"]


def test_an_edit_is_named(record, write):
    edited = audit(write(DECAY.replace("0.3679", "0.1353").replace("time: 1", "time: 2")))
    assert [each.part for each in compare(record, edited).edited] == ["state.time, expect.x"]


def test_an_edited_claim_is_not_comparable_and_a_reworded_one_is(record, write):
    edited = compare(record, audit(write(DECAY.replace("0.3679", "0.5000"))))
    assert (len(edited.edited), edited.verdicts) == (1, [])
    assert edited.sentence.endswith("After an edit, 1 claim got another verdict.")
    reworded = audit(
        write(
            DECAY.replace("x falls", "It falls")
            .replace("-k*x", "-k * x")
            .replace("time: 1", "time: 1.0")
        )
    )
    assert compare(record, reworded).sections == {}


def test_added_removed_and_versions(record):
    found = compare(
        record,
        changed(record, id="new").model_copy(update={"versions": record.versions | {"numpy": "9"}}),
    )
    assert [
        [change.what for change in part] for part in (found.added, found.removed, found.environment)
    ] == [["case/new"], ["case/decays"], ["numpy"]]


def test_two_choices_of_solver(write):
    claim = {"measure": {"state": {"time": 1}}, "expect": {"x": "exp(-1) ± 1e-5"}}
    path = write(case_text({"flow": {"x": "-x"}, "start": {"x": 1}}, claim))
    (cell,) = compare(
        *(audit(path, solvers=[name], rtols=[1e-3]) for name in ("Vern8", "BDF"))
    ).cells
    assert (cell.part, cell.before, cell.after) == ("Vern8 at 1e-3 → BDF at 1e-3", "holds", "fails")


def test_the_command_exits_1_only_when_a_verdict_changed(record, cli, tmp_path):
    for name, each in (
        ("a", record),
        ("moved", changed(record, measured={"x": 9.0})),
        ("flipped", changed(record, verdict="refuted")),
    ):
        (tmp_path / f"{name}.json").write_bytes(each.to_json())
    assert cli("compare", "a.json", "moved.json")[0] == 0
    code, output = cli("compare", "a.json", "flipped.json", "--out", "diff.html")
    assert (code, "confirmed → refuted" in output) == (1, True)
    assert "1 verdict changed" in (tmp_path / "diff.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda text: text[: len(text) // 2], "cut short"),
        (lambda text: text.replace('"format":1', '"format":2'), "Upgrade"),
        (
            lambda text: text.replace('"verdict":"confirmed"', '"verdict":"fine"'),
            "claims.0.verdict",
        ),
        (lambda text: "[1, 2]", "not a results record"),
        (lambda text: "[" * 100_000, "not a results record"),
    ],
)
@pytest.mark.parametrize("command", [["report"], ["compare", "bad.json"]])
def test_a_bad_record_is_refused(record, write, cli, spoil, words, command):
    code, output = cli(*command, write(spoil(record.to_json().decode()), "bad.json"))
    assert (code, words in output, "Traceback" in output) == (2, True, False)


@pytest.mark.parametrize("path", ["reports/baseline.json", "tests/audit/format-1/results.json"])
def test_a_stored_record_of_format_1_opens_whole(path):
    def within(part, whole):
        if isinstance(part, dict):
            return all(key in whole and within(value, whole[key]) for key, value in part.items())
        return (
            all(map(within, part, whole)) and len(part) == len(whole)
            if isinstance(part, list)
            else part == whole
        )

    assert within(
        json.loads((ROOT / path).read_bytes()), json.loads(read_record(ROOT / path).to_json())
    )


def test_a_stored_case_of_format_1_still_asks_the_same():
    folder = ROOT / "tests" / "audit" / "format-1"
    found = compare(read_record(folder), audit(folder / "case.yaml"))
    assert (found.compared, found.verdicts, found.values, found.edited) == (3, [], [], [])

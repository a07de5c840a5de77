import codecs

import jsonschema
import pytest
from helpers import DECAY, ROOT, audit
from ruamel.yaml import YAML

from diagnostics import InputError
from diagnostics.claims.json_schema import json_schema
from diagnostics.claims.loading import case_files, load

CLEAN = DECAY.lstrip()
SWEEP = "    sweep:\n      over: {k: %s}\n    expect: {max_x: 1}"
EXPECT = "    expect: {x: 0.3679}"


@pytest.mark.parametrize(
    ("old", "new", "line", "remedy"),
    [
        ("format: 1", "format: 3", 1, "Upgrade"),
        ("format: 1\n", "", 1, "`format` is missing"),
        ("parameters", "paramters", 4, "Did you mean 'parameters'"),
        ("-k*x", "-kk*x", 3, "'kk'"),
        ("-k*x", "-2x", 3, "2*x"),
        ("-k*x", "max(x, 1)", 3, "quotes"),
        ("{k: 1}", "{k: 1, k: 2}", 4, "already on line 4"),
        ("{k: 1}", "{k: .nan}", 4, "finite"),
        ("{k: 1}", "{k: 0,5}", 4, "0.5"),
        ("{k: 1}", "{k:1}", 4, "space after"),
        ("{k: 1}", "{k: j, j: k}", 4, "circular"),
        ("{k: 1}", "{k: 1, t: 2}", 4, "built in"),
        ("{x: 1}", "{X: 1}", 5, "Did you mean 'x'"),
        ("{x: 1}", "{x: -1}\n  domain: [x >= 0]", 8, "outside the domain"),
        ("{x: 1}", "{x: -1e-20}\n  domain: [x >= 0]", 8, "outside the domain"),
        ("{x: 1}", "{x: 1}\n  domain: [x > 1]", 8, "outside the domain"),
        ("  start: {x: 1}\n", "", 8, "no `start`"),
        ("  start", "\tstart", 5, "tab"),
        ("id: decays", "id: ../../up", 7, "cannot be an id"),
        ("x falls", "note: x falls", 8, "quotes"),
        ("state:", "stat:", 10, "Did you mean 'state'"),
        ("{time: 1}", "{tme: 1}", 10, "Did you mean 'time'"),
        ("{time: 1}", "{}", 10, "`time` is missing"),
        ("{time: 1}", "{time: -1}", 10, "greater than or equal to 0"),
        ("{time: 1}", "{time: 1e30}", 10, "less than"),
        ("state: {time: 1}", "basin: {box: {x: [1, 0]}}", 10, "empty"),
        (
            "state: {time: 1}",
            "crossings: {surface: x = 1, direction: upp}",
            10,
            "Did you mean 'up'",
        ),
        ("state: {time: 1}", "series: {}", 10, "needs a data system"),
        ("{x: 0.3679}", "{xx: 1}", 11, "Did you mean 'x'"),
        ("{x: 0.3679}", "{x: > 0}", 11, '"> 0"'),
        ("{x: 0.3679}", "\n      x: > 0", 12, '"> 0"'),
        ("{x: 0.3679}", "\n      x: >1", 12, '"> 0"'),
        ("{x: 0.3679}", "!!python/object/apply:os.getcwd []", 11, "tag"),
        (EXPECT, EXPECT + "\n    known: refutd", 12, "Did you mean 'refuted'"),
        (EXPECT, EXPECT + "\n    parameters: {K: 2}", 12, "Did you mean 'k'"),
        (EXPECT, EXPECT + "\n    vary: {tim: [2]}", 12, "Did you mean 'time'"),
        (EXPECT, EXPECT + "\n    vary: {time: [0,5]}", 12, "decimal comma"),
        (EXPECT, EXPECT + "\n    vary: {time: [0,5, 1,5]}", 12, "decimal comma"),
        (EXPECT, EXPECT + "\n    system: lorentz", 12, "Did you mean 'lorenz'"),
        (EXPECT, EXPECT + "\n    system: {data: gone.csv}", 12, "no data file"),
        (EXPECT, EXPECT + "\n  - {id: decays, measure: regime}", 12, "already on line 7"),
        (EXPECT, SWEEP % "1 .. 1 step 1", 12, "empty range"),
        (EXPECT, SWEEP % "1 .. 2 step 0", 12, "empty range"),
        (EXPECT, SWEEP % "0 .. 1 step 1e-12", 12, "points"),
        ("{time: 1}\n" + EXPECT, "{time: 1e9}\n" + SWEEP % "1 .. 2 in 999", 9, "limit"),
    ],
)
def test_a_mistake_gets_file_line_and_remedy(write, old, new, line, remedy):
    assert old in CLEAN
    with pytest.raises(InputError) as refused:
        load([write(CLEAN.replace(old, new))])
    assert f"case.yaml:{line}: " in str(refused.value)
    assert remedy in str(refused.value)


def test_every_claims_mistake_is_reported_at_once(write):
    with pytest.raises(InputError, match=r"(?s)'stat'.*'regim'"):
        load([write(CLEAN.replace("state", "stat") + "  - {id: other, measure: regim}")])


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace(": ", ":\u00a0").encode(),
        lambda text: text.replace("-k*x", "−k·x").replace("µ", "μ", 1).encode(),
    ],
)
def test_files_as_people_save_them_give_the_same_claim(tmp_path, encode):
    text = CLEAN.replace("0.3679", "0.37 ± 0.01").replace("{k: 1}", "{k: µ, µ: 1}")
    clean, saved = tmp_path / "clean.yaml", tmp_path / "mes cas" / "étude n°1.yml"
    saved.parent.mkdir()
    clean.write_bytes(text.encode())
    saved.write_bytes(encode(text))
    one, other = (audit(path).claims[0] for path in (clean, saved.parent))
    assert (one.hash, one.measured, one.verdict) == (other.hash, other.measured, "confirmed")


def test_anchors_shared_systems_and_overrides(write):
    write("flow: {x: -k*x}\nparameters: {k: 1}\nstart: {x: 1}", "systems/decay.yaml")
    path = write("""
        format: 1
        system: decay
        claims:
          - &first {id: a, measure: {state: {time: 1}}, expect: {x: 0.3679}}
          - {<<: *first, id: b, parameters: {k: 2}, start: {x: 3}, expect: {x: 0.4060}}
        """)
    assert [claim.verdict for claim in audit(path.parent).claims] == ["confirmed"] * 2


def test_a_mistake_in_a_shared_system_points_at_that_file(write):
    write("flow:\n  x: -y", "systems/decay.yaml")
    with pytest.raises(InputError, match=r"decay.yaml:2: unknown name 'y'"):
        load([write("format: 1\nsystem: decay\nclaims: [{id: a, measure: regime}]")])


@pytest.mark.parametrize(
    ("pattern", "count"),
    [("gaine/holling-hopf-1", 1), ("holling-hopf-1", 2), ("ivlev-fit*upper or HOLLING-FOLD", 2)],
)
def test_selection(pattern, count):
    assert len(load([ROOT / "cases" / "gaine.yaml"], pattern)[0].claims) == count


def test_the_json_schema_accepts_the_shipped_cases_and_refuses_a_slip():
    validator = jsonschema.Draft202012Validator(json_schema())
    validator.check_schema(validator.schema)
    for file in case_files([ROOT / "cases"]):
        validator.validate(YAML(typ="safe").load(file))
    for old, new in (("state", "stat"), ("time", "tme"), ("says", "say")):
        assert not validator.is_valid(YAML(typ="safe").load(CLEAN.replace(old, new)))


@pytest.mark.parametrize("title", ["Модель".encode("cp1251"), "é".encode() + b"\xe9 "])
def test_an_encoding_that_would_be_misread_is_refused(tmp_path, title):
    (tmp_path / "case.yaml").write_bytes(CLEAN.encode() + b"title: " + title)
    with pytest.raises(InputError, match=r"case.yaml:12: .*Save it as UTF-8"):
        load([tmp_path])

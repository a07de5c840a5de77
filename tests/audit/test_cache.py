import pytest
from helpers import DECAY, audit

from diagnostics import load_system, measure
from diagnostics.audit.running import environment
from diagnostics.solvers import trace
from diagnostics.solvers.catalogue import references
from diagnostics.solvers.memory import Memory

SECOND = "  - {id: other, measure: {state: {time: %s}}, expect: {x: above 0}}\n"


def computed(path, **options):
    return audit(path, cache=True, **options).computed


def test_an_unchanged_audit_computes_nothing_and_says_the_same(write):
    first, again = (audit(write(DECAY), cache=True) for _ in range(2))
    assert (first.computed, again.computed, again.claims) == (4, 0, first.claims)


def test_only_an_edited_claim_reruns(write):
    assert computed(write(DECAY + SECOND % 2)) == 8
    assert computed(write(DECAY + SECOND % 3)) == 4


def test_a_new_expectation_is_graded_from_the_cache(write):
    computed(write(DECAY))
    record = audit(write(DECAY.replace("0.3679", "0.5000")), cache=True)
    assert (record.computed, record.claims[0].verdict) == (0, "refuted")


def test_claims_that_ask_the_same_share_their_runs(write):
    assert computed(write(DECAY + SECOND % 1)) == 4


def test_measurements_of_one_orbit_share_it(monkeypatch):
    calls, follow, lorenz = [], trace._follow, load_system("lorenz")
    monkeypatch.setattr(trace, "_follow", lambda *asked: calls.append(asked[2]) or follow(*asked))
    with trace.sharing(Memory()):
        counts = [
            measure(lorenz, "maxima", transient=0, time=50, keep=keep)["count"] for keep in (0, 0.6)
        ]
    assert counts[0] > counts[1]
    assert sum(bool(watch.turns) for watch in calls) == len(references(lorenz))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("-k*x", "-k*x^2"),
        ("k: 1", "k: 1.0000001"),
        ("{x: 1}", "{x: 2}"),
        ("time: 1", "time: 2"),
        ("{x: 1}", "{x: 1}\n  domain: [x > 0.5]"),
        ("flow", "map"),
    ],
)
def test_each_part_of_the_question_invalidates(write, old, new):
    computed(write(DECAY))
    assert computed(write(DECAY.replace(old, new))) == (2 if new == "map" else 4)


def test_a_helper_a_sweep_and_a_seed_invalidate(write):
    text = DECAY.replace("-k*x}", "-h}\n  where: {h: k*x}").replace(
        "state: {time: 1}", "basin: {when: x < 0.1, box: {x: [0, 1]}, samples: 5, time: 1}"
    )
    text = text.replace("expect: {x: 0.3679}", "sweep: {over: {k: [1, 2]}}")
    edits = [
        ("", ""),
        ("k*x", "2*k*x"),
        ("[1, 2]", "[1, 3]"),
        ("[1, 2]}", "[1, 2]}, follow: up"),
        ("samples", "seed: 1, samples"),
    ]
    assert [computed(write(text.replace(*edit))) for edit in edits] == [4] * 5


def test_the_solver_and_its_tolerance_invalidate(write):
    path = write(DECAY)
    computed(path)
    assert (computed(path, solvers=["BDF"]), computed(path, rtols=[1e-4])) == (2, 1)


@pytest.mark.parametrize("part", ["code", "versions", "machine", "measure_code"])
def test_the_environment_invalidates(write, monkeypatch, part):
    computed(write(DECAY))
    monkeypatch.setattr(environment, part, lambda *_: {"changed": "yes"})
    assert computed(write(DECAY)) == 4


@pytest.mark.parametrize(
    "file", ["systems/a.py", "solvers/a.py", "measures/deep/a.py", "audit/running/tasks.py"]
)
def test_the_code_digest_reads_all_that_computes(write, tmp_path, monkeypatch, file):
    monkeypatch.setattr(environment, "PACKAGE", tmp_path)
    digests = {write(text, file) and environment.code.__wrapped__() for text in ("1", "2")}
    assert len(digests) == 2


def test_a_data_file_invalidates(write):
    path = write("format: 1\nsystem: {data: x.csv}\nclaims: [{id: a, measure: series}]")
    assert [write(f"x\n1.5\n{last}\n", "x.csv") and computed(path) for last in (2.5, 2.5, 3.5)] == [
        2,
        0,
        2,
    ]


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-9], lambda data: data[:-30] + b"x" + data[-29:]],
)
def test_a_damaged_entry_is_recomputed(write, cache, damage):
    before = audit(write(DECAY), cache=True)
    entry = next((cache / "results").iterdir())
    entry.write_bytes(damage(entry.read_bytes()))
    after = audit(write(DECAY), cache=True)
    assert (after.computed, after.claims) == (1, before.claims)


def test_an_entry_under_another_key_is_not_believed(write, cache):
    computed(write(DECAY))
    one, other, *_ = (cache / "results").iterdir()
    one.write_bytes(other.read_bytes())
    assert computed(write(DECAY)) == 1


def test_a_cache_that_cannot_be_written_only_costs_time(write, monkeypatch):
    path = write(DECAY)
    monkeypatch.setenv("CHAOS_AUDIT_CACHE", str(path / "below a file"))
    assert [computed(path) for _ in range(2)] == [4, 4]

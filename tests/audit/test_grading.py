import json

import pytest
from helpers import DECAY, audit, case_text, judged

from diagnostics.solvers import taylor_link

SPRING = {"flow": {"x": "y", "y": "-k*x"}, "parameters": {"k": 1}, "start": {"x": 0, "y": 1}}
SQUARE = {"flow": {"x": "x^2"}, "parameters": {}, "start": {"x": 1}}
PULSE = {"flow": {"x": "(sign(t - 100) - sign(t - 105))/2 - x"}, "start": {"x": 0}}
ENERGY = {"range": {"of": "abs(x^2 + y^2 - 1)", "transient": 990, "time": 10}}


@pytest.fixture
def graded(write):
    def grade(system, measure, expect=None, options=None, **rest):
        claim = {"measure": measure, **({"expect": expect} if expect else {}), **rest}
        return audit(write(case_text(system, claim)), **(options or {})).claims[0]

    return grade


@pytest.mark.parametrize(
    ("system", "measure", "expect", "verdict"),
    [
        (SPRING, {"state": {"time": 1}}, {"x": "0.84147098"}, "confirmed"),
        (SPRING, {"state": {"time": 1}}, {"x": "0.84147298"}, "imprecise"),
        (SPRING, {"state": {"time": 1}}, {"x": "0.84147298 ± 1e-8"}, "refuted"),
        (SPRING, {"state": {"time": 1}}, {"x": "0.8416"}, "refuted"),
        (SPRING, {"state": {"time": 1}}, {"x": "0.84", "y": "0.99"}, "refuted"),
        (SPRING, ENERGY, {"min": "above 0.01"}, "artifact"),
        (SPRING, {"state": {"time": "pi"}}, {"x": "above 0"}, "undecided"),
        (SPRING, {"state": {"time": 1}}, None, "measured"),
        (SQUARE, {"state": {"time": 2}}, {"x": "above 0"}, "error"),
        (PULSE, {"range": {"time": 200}}, {"max": "0.9933"}, "confirmed"),
        (SQUARE, "regime", {"regime": "escaped"}, "confirmed"),
        ("lorenz", {"state": {"time": 200}}, {"z": "0 .. 100"}, "undecided"),
        ("logistic", {"state": {"time": 10}}, {"x": "0.1478"}, "confirmed"),
        ("logistic", {"state": {"time": 200}}, {"x": "0 .. 1"}, "undecided"),
        ("henon", {"lyapunov": {"time": 3000}}, {"largest": "0.41922"}, "undecided"),
        ("logistic", {"maxima": {}}, {"count": "666"}, "undecided"),
        (
            {"map": {"x": "mod(2*x, 1)"}, "start": {"x": 0.1}},
            "regime",
            {"regime": "equilibrium"},
            "undecided",
        ),
        (
            {"flow": {"x": "0", "y": "x"}, "start": {"x": 1, "y": 0}},
            {"regime": {"time": 100}},
            {"regime": "chaotic"},
            "undecided",
        ),
        (
            "lorenz",
            {"bifurcation": {"type": "hopf", "parameter": "rho", "between": [2, 20]}},
            {"value": "10"},
            "refuted",
        ),
    ],
)
def test_verdicts(graded, system, measure, expect, verdict):
    assert graded(system, measure, expect, {"name": "quick"}).verdict == verdict


def test_sensitivity_names_the_setting_and_the_tolerance_that_is_safe(graded):
    claim = graded(SPRING, ENERGY, {"max": "below 0.01"}, {"rtols": (1e-3, 1e-6, 1e-9)})
    assert (claim.verdict, claim.sensitive_to, claim.agree_from) == (
        "confirmed",
        ["RK45 at 1e-3"],
        1e-6,
    )
    assert [(run.rtol, run.atol, run.holds) for run in claim.runs] == [
        (1e-3, 1e-6, False),
        (1e-6, 1e-9, True),
        (1e-9, 1e-12, True),
    ]


def test_a_choice_makes_a_claim_sensitive_but_never_decides_it(graded):
    vary = {"time": [2], "k": [4], "start": [{"y": 2}]}
    claim = graded(SPRING, {"state": {"time": 1}}, {"x": "0.909"}, vary=vary)
    assert (claim.verdict, claim.sensitive_to) == ("refuted", ["time = 2"])
    assert [run.measured["x"] for run in claim.runs if run.vary] == pytest.approx(
        [0.909297, 0.454649, 1.682942], abs=1e-6
    )


def test_the_verdict_on_record_changes_no_verdict(write):
    claim = audit(write(DECAY + "    known: refuted\n")).claims[0]
    assert (claim.verdict, claim.as_known) == ("confirmed", False)


def test_two_verdicts_may_be_on_record(write):
    records = [
        audit(write(f"{DECAY}    known: [refuted, {other}]\n"))
        for other in ("confirmed", "artifact")
    ]
    assert [record.claims[0].as_known for record in records] == [True, False]


def test_a_claim_without_a_solver_says_so(graded):
    for claim in (graded("logistic", {"state": {"time": 1}}), graded("lorenz", "equilibria")):
        assert claim.runs == []
        assert "without a solver" in claim.no_grid


def test_a_sweep_counts_and_gathers(graded):
    sweep = {"over": {"r": "2.55 .. 3.45 step 0.2"}, "where": {"regime": "periodic"}}
    expect = {
        "count": 2,
        "first": "3.15",
        "last": "3.35",
        "all": False,
        "any": True,
        "share": "0.400",
        "max_period": 2,
    }
    assert graded("logistic", "regime", expect, sweep=sweep).verdict == "confirmed"


def test_a_sweep_over_two_parameters(graded):
    sweep = {"over": {"k": [1, 4, 9], "y": [1, 2]}, "where": {"max": "above 0.9"}}
    claim = graded(
        SPRING, {"range": {"time": 10}}, {"values": [1, 1, 4], "min_max": "1/3"}, sweep=sweep
    )
    assert claim.verdict == "confirmed"


@pytest.mark.parametrize(("follow", "count"), [("fresh", 5), ("up", 3), ("down", 7)])
def test_following_the_attractor(graded, follow, count):
    cusp = {"flow": {"x": "a + x - x^3"}, "parameters": {"a": 0}, "start": {"x": 0}}
    sweep = {"over": {"a": "-0.9 .. 0.9 step 0.2"}, "follow": follow, "where": {"x": "above 0"}}
    assert graded(cusp, {"state": {"time": 100}}, sweep=sweep).measured["count"] == count


def test_a_value_that_breaks_down_is_counted_neither_way(graded):
    sweep = {"over": {"x": [0.1, 0.2, 5]}, "where": {"x": "above 0"}}
    verdicts = [
        graded(SQUARE, {"state": {"time": 1}}, {"count": n}, sweep=sweep).verdict
        for n in (2, 3, 1, "at least 2")
    ]
    assert verdicts == ["undecided", "undecided", "refuted", "confirmed"]


def test_the_quick_profile_widens_its_grid_before_it_refutes(graded, monkeypatch):
    only_rk45 = {"min": "0.1 .. 1"}
    standard, quick = (
        graded(SPRING, ENERGY, only_rk45, {"name": name, "solvers": (), "rtols": ()})
        for name in ("standard", "quick")
    )
    assert quick.verdict == standard.verdict == "artifact"
    monkeypatch.setattr("diagnostics.audit.inquiry._QUICK_STEPS", 0)
    assert (
        graded(SPRING, ENERGY, {"min": "above 99"}, {"name": "quick", "solvers": ()}).verdict
        == "undecided"
    )


def test_without_heyoka_the_record_says_so(write, monkeypatch):
    monkeypatch.setattr(taylor_link, "available", lambda: False)
    record = audit(write(DECAY))
    assert (record.references, record.claims[0].verdict) == (["Vern8", "DOP853"], "confirmed")
    assert "heyoka" in record.notes[0]


def test_a_breakdown_is_strict_json_with_its_time_and_place(write):
    record = audit(
        write(case_text(SQUARE, {"measure": {"state": {"time": 2}}, "expect": {"x": 1}}))
    )
    run = json.loads(record.to_json(), parse_constant=pytest.fail)["claims"][0]["runs"][1]
    assert (run["status"], run["failures"][0]["time"]) == ("blew_up", pytest.approx(1))
    assert run["failures"][0]["place"]["x"] > 1e6


RICKER = {"map": {"x": "x*exp(9*(1 - x))"}, "start": {"x": 0.5}}
TENT = {"map": {"x": "1 - abs(2*x - 1)"}, "start": {"x": 0.1234}}


@pytest.mark.parametrize("system", [RICKER, TENT])
@pytest.mark.parametrize(
    ("measure", "expect"),
    [
        ("regime", {"regime": "equilibrium"}),
        ("average", {"mean": "below 0.01"}),
        ({"escape_time": {"when": "x <= 0"}}, {"escaped": True}),
    ],
)
def test_a_map_that_underflows_or_runs_out_of_bits_does_not_collapse(
    graded, system, measure, expect
):
    assert graded(system, measure, expect).verdict == "refuted"


@pytest.mark.parametrize(
    ("expect", "verdict"),
    [
        ({"value": 0.385}, "undecided"),
        ({"value": 0.5}, "refuted"),
        ({"value": "above 0"}, "refuted"),
        ({"value": 0.385, "count": 1}, "refuted"),
        ({"values": [0.385]}, "refuted"),
    ],
)
def test_a_bifurcation_that_is_there_is_not_refuted_for_coming_second(expect, verdict):
    system = {"flow": {"x": "p + x - x^3"}, "parameters": {"p": 0}}
    folds = {"bifurcation": {"type": "fold", "parameter": "p", "between": [-1, 1]}}
    record = judged(system, folds, expect)
    assert record.verdict == verdict
    assert ("lies at 0.3849" in record.reason) == (verdict == "undecided")


def test_a_claim_is_told_if_only_its_order_differs():
    system = {"flow": {"x": "x - x^3"}}
    types = ["stable node", "stable node", "unstable node"]
    assert "Only the order" in judged(system, "equilibria", {"types": types}).reason


def test_an_open_count_of_stable_points_names_the_one_in_doubt():
    solow = {"flow": {"k": "0.2*k^0.3 - 0.1*k"}, "start": {"k": 1}}
    assert judged(solow, "equilibria", {"stable": 1}).reason.endswith("Leave it out with `when`.")

import math

import pytest
from helpers import LORENZ, flow, iterated, judged, one, planar, radial

from diagnostics import InputError, measure

BRUSSELATOR = flow(
    (1, 1), x="a - (p + 1)*x + x^2*y", y="p*x - x^2*y", parameters={"a": 1.5, "p": 1}
)
DELAYED = iterated((0.3, 0.3), x="p*x*(1 - y)", y="x", parameters={"p": 1.5})


@pytest.mark.parametrize(
    ("system", "kind", "between", "values", "criticality"),
    [
        (one("p + x - x^3"), "fold", [1, -1], [2 / 27**0.5, -2 / 27**0.5], None),
        (one("1 - x^2 - p^2"), "fold", [-2, 2], [-1, 1], None),
        (one("(p - 0.3)*x - x^2"), "branch", [-1, 1], [0.3], None),
        (one("(x - p^2)*(x - 1 + p)"), "branch", [0, 1], [(5**0.5 - 1) / 2], None),
        (one("(p - 0.3)*x - x^3"), "branch", [-1, 1], [0.3], "supercritical"),
        (one("(p - 0.3)*x + x^3"), "branch", [-1, 1], [0.3], "subcritical"),
        (one("p*x - x^3"), "fold", [-1, 1], [], None),
        (radial("p - 0.3 - s"), "hopf", [-1, 1], [0.3], "supercritical"),
        (radial("p - 0.3 + s"), "hopf", [-1, 1], [0.3], "subcritical"),
        (
            radial("1e-5 - (p - 0.3)^2 - s"),
            "hopf",
            [-1, 1],
            [0.3 - 1e-5**0.5, 0.3 + 1e-5**0.5],
            "supercritical",
        ),
        (BRUSSELATOR, "hopf", [1, 5], [3.25], "supercritical"),
        (flow((0, 0), x="y", y="x + p*y", parameters={"p": 0}), "hopf", [-1, 1], [], None),
        (DELAYED, "neimark_sacker", [1.5, 2.2], [2], "supercritical"),
        (
            iterated((0,), x="-(1 + p)*x - x^3", parameters={"p": 0}),
            "period_doubling",
            [-0.5, 0.4],
            [0],
            "subcritical",
        ),
        (
            iterated((0, 0), x="1 - p*x^2 + y", y="0.3*x", parameters={"p": 0}),
            "period_doubling",
            [0.1, 1],
            [0.3675],
            "supercritical",
        ),
    ],
)
def test_bifurcations_of_equilibria_to_ten_digits(system, kind, between, values, criticality):
    box = {name: [-4, 4] for name in system.variables}
    found = measure(system, "bifurcation", type=kind, parameter="p", between=between, box=box)
    assert found["values"] == pytest.approx(values, abs=1e-11)
    assert (found["count"], found["criticality"]) == (len(values), criticality)


def test_the_first_lyapunov_coefficient_of_the_normal_form():
    found = measure(radial("p - 3*s"), "bifurcation", type="hopf", parameter="p", between=[-1, 1])
    # With a unit eigenvector, the complex coordinate is the radius over √2.
    assert found["coefficient"] == pytest.approx(-6)


def test_a_degenerate_hopf_point_has_no_criticality():
    found = measure(radial("p - s^2"), "bifurcation", type="hopf", parameter="p", between=[-1, 1])
    assert found.quantities["criticality"].unsure


def test_an_impossible_request_says_what_to_write():
    with pytest.raises(InputError, match="of: cycle"):
        measure(LORENZ, "bifurcation", type="period_doubling", parameter="rho", between=[1, 2])


ROSSLER = planar("flow", (0, 0, 0), x="-y - z", y="x + 0.2*y", z="0.2 + z*(x - p)")


@pytest.mark.parametrize(
    ("system", "kind", "between", "value"),
    [
        (ROSSLER, "fold", [0.1, 1], 0.4),
        (planar("flow", x="y", y="p*x - x^3"), "branch", [-1, 2], 0),
        (planar("flow", x="y", y="p - x^2"), "fold", [-1, 1], 0),
        (planar("flow", x="y", y="p - sin(x)"), "fold", [0, 2], 1),
        (planar("map", x="1 - p*x^2 - y", y="x"), "fold", [-2, -0.5], -1),
        (planar("map", x="1 - p*x^2 - y", y="x"), "period_doubling", [1, 4], 3),
    ],
)
def test_a_crossing_is_found_when_two_eigenvalues_are_critical(system, kind, between, value):
    box = {name: [-4, 4] for name in system.variables}
    found = measure(system, "bifurcation", type=kind, parameter="p", between=between, box=box)
    assert found["value"] == pytest.approx(value, abs=1e-10)


def ring(size, growth):
    """A Hopf normal form, tied both ways to a ring of decaying variables that stay at rest."""
    names = [f"u{k}" for k in range(size)]
    chain = {a: f"{b} - 2*{a}" for a, b in zip(names, ["x*y", *names], strict=False)}
    flow = {"x": f"({growth})*x - y - x^3 + {names[-1]}", "y": f"x + ({growth})*y - y^3"} | chain
    return {"flow": flow, "parameters": {"p": 0}, "start": dict.fromkeys(flow, 0.1)}


def test_a_system_too_large_for_exclusion_is_looked_at_where_the_claim_says():
    system = ring(7, "1e-3*(2*exp(-1e8*(p - 0.517)^2) - 1)")
    box = {name: [-0.1, 0.1] for name in system["flow"]}
    asked = {"bifurcation": {"type": "hopf", "parameter": "p", "between": [0, 1], "box": box}}
    first = 0.517 - math.sqrt(math.log(2)) * 1e-4
    true, false = (judged(system, asked, {"value": f"{value:.7f}"}) for value in (first, 0.4))
    assert (true.verdict, true.proved, false.verdict) == ("confirmed", True, "refuted")


def test_a_lost_branch_confirms_a_point_but_no_count_and_refutes_only_none(monkeypatch):
    monkeypatch.setattr("diagnostics.proofs.bifurcations._LARGEST_BLOCK", 0)
    # The upper branch ends on x = 2, where the root has no value beyond.
    system = {"flow": {"x": "p - x^2 + sqrt(2 - x)"}, "parameters": {"p": 0}, "start": {"x": 1}}
    asked = {"bifurcation": {"type": "fold", "parameter": "p", "between": [-2, 5]}}
    expectations = [{"value": "-1.4442"}, {"count": 1}, {"count": 0}, {"value": "3.000"}]
    verdicts = [judged(system, asked, expect).verdict for expect in expectations]
    assert verdicts == ["confirmed", "undecided", "refuted", "undecided"]


def test_two_pairs_that_cross_at_once_are_one_point_without_a_criticality():
    twins = flow(
        (0,) * 4,
        x="p*x - y - x^3",
        y="x + p*y",
        u="p*u - v - u^3",
        v="u + p*v",
        parameters={"p": 0},
    )
    box = {name: [-0.5, 0.5] for name in twins.variables}
    found = measure(twins, "bifurcation", type="hopf", parameter="p", between=[-0.3, 0.4], box=box)
    assert found["values"] == pytest.approx([0], abs=1e-9)
    assert "other eigenvalues" in found.quantities["criticality"].unsure


def test_a_centre_that_stays_one_is_no_hopf_point():
    centre = flow((1, 2), x="x*(p - y)", y="y*(x - 1)", parameters={"p": 1})
    found = measure(centre, "bifurcation", type="hopf", parameter="p", between=[0.5, 2])
    assert (found["count"], found.doubt) == (0, "")


def test_a_hopf_point_on_a_kink_is_found_and_has_no_criticality():
    drag = planar("flow", x="y", y="(p - 1)*y - y*abs(y) + 0.1*y^3 - x")
    found = measure(drag, "bifurcation", type="hopf", parameter="p", between=[0.5, 1.3])
    assert found["values"] == pytest.approx([1])
    assert "kink" in found.quantities["criticality"].unsure
    lags = flow((0.1, 0, 0), x="-x - p*z/(1 + abs(z))", y="x - y", z="y - z", parameters={"p": 5})
    found = measure(lags, "bifurcation", type="hopf", parameter="p", between=[5, 10])
    assert found["values"] == pytest.approx([8])


@pytest.mark.parametrize(
    ("expect", "verdict"),
    [
        ({"count": 1}, "undecided"),
        ({"count": 2}, "undecided"),
        ({"value": 0.8}, "undecided"),
        ({"value": "0.90000"}, "confirmed"),
        ({"value": 1.22}, "confirmed"),
        ({"values": ["0.900", 1.22]}, "consistent"),
    ],
)
def test_a_corner_is_a_fold_only_where_it_is_claimed(expect, verdict):
    # Stommel's boxes. On the kink T = S = 3, so p = 0.9.
    boxes = {"T": "3 - T*(1 + abs(T - S))", "S": "p - S*(0.3 + abs(T - S))"}
    system = {"flow": boxes, "parameters": {"p": 1}, "start": {"T": 1, "S": 1}}
    folds = {"bifurcation": {"type": "fold", "parameter": "p", "between": [0.5, 1.5]}}
    assert judged(system, folds, expect).verdict == verdict


@pytest.mark.parametrize(
    ("side", "verdict"),
    [
        ("p - x + abs(x + 1) - abs(x - 1)", "consistent"),
        ("abs(x) + abs(p) - 1", "consistent"),
        ("p/5 - 10*x + 4.9*abs(x + 1) - 4.9*abs(x - 1)", "refuted"),
        ("p - x + sign(x)", "undecided"),
    ],
)
def test_a_fold_at_a_corner_must_turn_back_and_go_on(side, verdict):
    folds = {"bifurcation": {"type": "fold", "parameter": "p", "between": [-3, 3]}}
    system = {"flow": {"x": side}, "parameters": {"p": 0}, "start": {"x": 0.1}}
    record = judged(system, folds, {"values": ["-1.000", "1.000"]})
    assert (record.verdict, "`hysteresis`" in record.reason) == (verdict, "sign" in side)


@pytest.mark.parametrize(
    ("system", "way"),
    [
        (one("p*x*(1 - x) - 2*x"), "forward"),
        (one("p*x*(1 - x) - x - 2*x/(1 + 10*x)"), "backward"),
        (planar("flow", (1, 0.1), x="0.1 - p*x*y - 0.1*x", y="p*x*y - 2*y"), "forward"),
        (iterated((0.1,), x="p*x*(1 - x)/2", parameters={"p": 1}), "forward"),
    ],
)
def test_the_direction_of_a_transcritical_point(system, way):
    found = measure(system, "bifurcation", type="branch", parameter="p", between=[1, 5])
    assert (found["direction"], found["criticality"]) == (way, None)


@pytest.mark.parametrize(
    ("equation", "kind", "expect"),
    [
        ("p*x + x^2", "branch", {"criticality": "subcritical"}),
        ("p + x^2", "fold", {"criticality": "subcritical"}),
        ("p*x - x^3", "branch", {"direction": "forward"}),
    ],
)
def test_a_word_that_does_not_apply_refutes_nothing(equation, kind, expect):
    system = {"flow": {"x": equation}, "parameters": {"p": 0}}
    asked = {"bifurcation": {"type": kind, "parameter": "p", "between": [-1, 1]}}
    claim = judged(system, asked, expect)
    assert (claim.verdict, "does not apply" in claim.reason) == ("undecided", True)


def fluttering(kind):
    """Undamped, with squared frequencies 2.5 +- sqrt(2.25 - p^2), which meet at p = 1.5."""
    pulls = {"u": "-(x + p*y)", "v": "-(4*y - p*x)"}
    if kind == "hopf":
        return flow((0,) * 4, parameters={"p": 0}, x="u", y="v", **pulls)
    u, v = (f"{name} + {pull}/10" for name, pull in pulls.items())
    return iterated((0,) * 4, parameters={"p": 0}, x=f"x + {u}", y=f"y + {v}", u=u, v=v)


@pytest.mark.parametrize("kind", ["hopf", "neimark_sacker"])
def test_neutral_pairs_that_meet_and_turn_unstable_are_not_passed_over(kind):
    asked = {"type": kind, "parameter": "p"}
    found = measure(fluttering(kind), "bifurcation", between=[0.5, 2], **asked)
    assert "turn unstable at p = 1.5," in found.doubt
    before = measure(fluttering(kind), "bifurcation", between=[0.5, 1.4], **asked)
    assert (before["count"], before.doubt) == (0, "")


def test_the_singular_points_of_a_line_of_equilibria_are_no_bifurcations():
    epidemic = flow((0.99, 0.01), parameters={"p": 0.02}, S="-p*S*I", I="p*S*I - I/10")
    found = measure(epidemic, "bifurcation", type="branch", parameter="p", between=[0.01, 0.05])
    assert (found["count"], "may not be isolated" in found.doubt) == (0, True)


def test_a_fixed_point_that_doubles_on_the_jump_of_a_mod():
    circle = iterated((0.2,), parameters={"p": 1.5}, x="mod(x - p/(2*pi)*sin(2*pi*x), 1)")
    found = measure(circle, "bifurcation", type="period_doubling", parameter="p", between=[1.5, 3])
    assert (found["values"], found.doubt) == (pytest.approx([2]), "")


@pytest.mark.parametrize(("value", "verdict"), [(0.5714, "confirmed"), (0, "undecided")])
def test_lines_of_equilibria_at_a_rate_of_zero_hide_no_washout(value, verdict):
    sides = {"S": "p*(10 - S) - 1.5*S/(0.5 + S)*X", "X": "(0.6*S/(0.5 + S) - p)*X"}
    system = {"flow": sides, "parameters": {"p": 0.3}, "domain": ["S >= 0", "X >= 0"]}
    asked = {"bifurcation": {"type": "branch", "parameter": "p", "between": [0, 1]}}
    assert judged(system, asked, {"value": value}).verdict == verdict


def test_the_hopf_point_of_an_exothermic_reactor():
    rate = "7.2e10*exp(-8750/T)*C"
    heat = f"350 - T + 5e4/239*{rate} + 5e4/23900*(p - T)"
    reactor = flow((0.9, 320), C=f"1 - C - {rate}", T=heat, parameters={"p": 300})
    found = measure(reactor, "bifurcation", type="hopf", parameter="p", between=[300, 320])
    assert found["value"] == pytest.approx(306.2199, abs=1e-4)


def test_a_branch_that_creeps_through_a_pitchfork_hides_nothing():
    """The toggle switch has u - v = sqrt(a^2 - 4) beyond it."""
    sides = {"u": "a/(1 + v^2) - u", "v": "a/(1 + u^2) - v"}
    toggle = flow((1.2, 0.9), ["u >= 0", "v >= 0"], {"a": 2.02}, **sides)
    found = measure(toggle, "bifurcation", type="branch", parameter="a", between=[1.9, 2.1])
    assert not found.doubt
    assert (found["values"], found["criticality"]) == (pytest.approx([2]), "supercritical")

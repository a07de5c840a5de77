"""Pin the papers' verdicts and their stable numbers. Update with `--force-regen`.

Only numbers that another processor will reproduce are pinned: none from past a chaotic horizon.
The whole audit pins every other verdict, through `known`.
"""

import math
import shutil

import pytest
from helpers import ROOT, audit

PINNED = {
    "dansereau": (
        "diverge-near-250 or y-near-0.75 or two-maxima or scaling",
        "hastings-powell",
        "d1: 0.4",
        "d1: 0.41",
    ),
    "gaine": (
        "-fold or -hopf- or -transcritical or -fit- or first-doubling",
        "holling-chain",
        "b1: 6.2",
        "b1: 6.2001",
    ),
    "ferrara-raschi": (
        "neimark or fixed-points or escape-times-mu-3- or peaks-equal",
        "food-chain-map",
        "mu: 2.1",
        "mu: 2.1001",
    ),
    "eisenberg-maszle": (
        "refuge-hopf or coexistence-upper or predators-only",
        "refuge-chain",
        "a2: 0.1",
        "a2: 0.1001",
    ),
}
TOLERANCE = {"rtol": 1e-6, "atol": 0}


def check(case, folder, data_regression, num_regression):
    claims = audit(
        folder / f"{case}.yaml", select=PINNED[case][0], solvers=["Tsit5"], rtols=[1e-3]
    ).claims
    values = {
        f"{claim.id}.{name}": claim.measured[name] for claim in claims for name in claim.expect
    }
    numbers = {key: [value] for key, value in values.items() if isinstance(value, float)}
    # The plugin takes NaN for equal and misses a vanished column, so both are ruled out here.
    assert all(math.isfinite(value) for (value,) in numbers.values())
    exact = {key: "a number" if key in numbers else value for key, value in values.items()}
    data_regression.check(
        {"verdicts": {claim.id: claim.verdict for claim in claims}, "values": exact}, basename=case
    )
    num_regression.check(numbers, basename=case, default_tolerance=TOLERANCE)


@pytest.mark.parametrize("case", PINNED)
def test_verdicts_and_stable_values(case, data_regression, num_regression):
    check(case, ROOT / "cases", data_regression, num_regression)


@pytest.mark.parametrize("case", PINNED)
def test_a_changed_coefficient_turns_them_red(
    case, tmp_path, data_regression, num_regression, request
):
    if request.config.getoption("force_regen") or request.config.getoption("regen_all"):
        pytest.skip("it would write the changed model's values as the baseline")
    folder = shutil.copytree(ROOT / "cases", tmp_path / "cases")
    _, system, old, new = PINNED[case]
    file = folder / "systems" / f"{system}.yaml"
    file.write_text(file.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(AssertionError, match=r"FILES DIFFER|not sufficiently close"):
        check(case, folder, data_regression, num_regression)

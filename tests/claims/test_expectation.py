import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from diagnostics import InputError, Quantity, Yields
from diagnostics.claims.naming import Naming
from diagnostics.claims.notation import expectation
from diagnostics.numerics.quantity import Search, later_than, quantity, unsure


def holds(written, value, kind="number"):
    return expectation(written, Yields(kind, "", listed=isinstance(written, list))).holds(
        quantity(value)
    )


@pytest.mark.parametrize(
    ("written", "inside", "outside"),
    [
        ("0.10406993", 0.104069939, 0.104069941),
        ("2.30", 2.309, 2.32),
        ("2.3", 2.32, 2.41),
        ("−1.5", -1.59, -1.61),
        ("2.5e-3", 0.00259, 0.00261),
        ("2.5×10⁻³", 0.00259, 0.00261),
        ("250 ± 25", 275.0, 275.1),
        ("250 +- 10%", 225.0, 224.9),
        ("-250 +/- 10%", -274.0, -276.0),
        ("≈\u00a0250", 274.0, 276.0),
        ("7.5 .. 10.5", 10.5, 10.6),
        ("-2..-1", -1.5, 0.0),
        ("above 0", 1e-300, 0.0),
        ("below 1e-6", 0.0, 1e-6),
        (">= 1", 1.0, 0.9),
        ("≤ 1e-6", 1e-6, 2e-6),
        ("8/3", 8 / 3, 2.6667),
        ("log(2) ± 0.001", 0.6935, 0.695),
        ("none", None, 1.0),
        (["0.9 ± 0.01", "any", "below 0"], [0.9, 5.0, -1.0], [0.9, 5.0, 1.0]),
        (["1.0", "2.0"], [1.0, 2.0], [1.0, 2.0, 3.0]),
    ],
)
def test_each_form(written, inside, outside):
    assert (holds(written, inside), holds(written, outside)) == (True, False)


def test_counts_are_exact_and_so_are_all_and_none_of_a_share():
    assert [holds("37", n, "count") for n in (36, 37, 38)] == [False, True, False]
    assert holds("4", 5) is False
    assert holds("0", 0.4, "share") is False


@pytest.mark.parametrize(
    "value", [Quantity(0.02, 0.01), unsure("why", 5.0), math.nan, math.inf, Quantity(1.0, math.nan)]
)
def test_what_straddles_or_is_unsound_never_passes(value):
    assert holds("above 0", value) is None


def test_something_that_has_not_happened_yet():
    assert [holds(text, later_than(100)) for text in ("above 50", "below 50", "200 ± 10")] == [
        True,
        False,
        None,
    ]


@pytest.mark.parametrize(
    ("written", "kind", "remedy"),
    [
        ("10 .. 5", "number", "empty range"),
        ("7.5-10.5", "number", "two dots"),
        ("7.5–10.5", "number", "range or a difference"),
        ("0,5", "number", "0.5"),
        ("nan", "number", "finite"),
        ("chaotic", "number", "not a number"),
        ("0 ± 10%", "number", "no width"),
        ("30% ± 5%", "share", "ambiguous"),
        ("2.5", "count", "whole"),
        ("ture", "flag", "'true'"),
    ],
)
def test_refusals(written, kind, remedy):
    with pytest.raises(InputError, match=remedy):
        expectation(written, Yields(kind, ""))


PIECES = [*"0159.e-+±%<>=()^/ ,≈", "..", "above ", "about ", "pi", "1e400", "9^9", "__import__"]


@settings(max_examples=1500)
@given(
    st.lists(st.sampled_from(PIECES), max_size=9).map("".join) | st.text(max_size=12),
    st.sampled_from(["number", "share", "count"]),
)
def test_any_text_is_a_sound_band_or_a_clean_refusal(text, kind):
    try:
        found = expectation(text, Yields(kind, ""))
    except InputError:
        return
    assert found.low <= found.high
    assert found.kind != "band" or math.isfinite(found.low) or math.isfinite(found.high)


@given(st.decimals(-1000, 1000, places=3), st.floats(-3, 3))
def test_a_printed_number_holds_within_one_unit_of_its_last_digit(printed, units):
    if abs(abs(units) - 1) > 1e-6:
        assert holds(str(printed), float(printed) + units / 1000) is (abs(units) < 1)


def standing(written, value, kind="number"):
    yields = Yields(kind, "", listed=isinstance(written, list))
    return expectation(written, yields, format=2).judge(quantity(value)).standing.name.lower()


@pytest.mark.parametrize(
    ("written", "value", "expected"),
    [
        ("2", 2.49, "established"),
        ("2", 1.09, "fails"),
        ("2.3", 2.36, "fails"),
        ("24.74", 24.7368, "established"),
        ("24.73", 24.7368, "established"),
        ("-24.73", -24.7368, "established"),
        ("24.8", 24.7368, "imprecise"),
        ("24.9", 24.7368, "fails"),
        ("24.7361", 24.7368, "imprecise"),
        ("0.0", 0.04, "established"),
        ("0", Quantity(1e-9, scale=1e-5), "established"),
        ("0", Quantity(1e-9, scale=1e-8), "fails"),
        ("0", 1e-9, "unknown"),
        ("0", Quantity(10.0, scale=1e6), "unknown"),
        ("0", Quantity(-10.0, scale=1e6), "unknown"),
        ("0", Quantity(0.4, scale=1e6), "established"),
        ("0", Quantity(10.0, scale=1e12), "established"),
        ("0", Quantity(0.05, scale=100.0, proved=True), "unknown"),
        ("0", Quantity(1e-4, scale=100.0, proved=True), "established"),
        ("0", Quantity(10.0, 5.0, scale=1e6), "established"),
        ("0", Quantity(0.001, 0.002, scale=1.0), "compatible"),
        ("0", Quantity(0.001, 0.2, scale=1.0), "unknown"),
        ("0.906", Quantity(0.91, 0.005), "compatible"),
        ("0.906", Quantity(0.91, 0.05), "unknown"),
        ("0.88", Quantity(0.906, 0.001), "imprecise"),
        ("0.88", Quantity(0.906, 0.001, definite=True), "fails"),
        ("0.84", Quantity(0.906, 0.001), "fails"),
        ("0.906 ± 0.001", Quantity(0.91, 0.005), "unknown"),
    ],
)
def test_format_2_reads_a_printed_number(written, value, expected):
    assert standing(written, value) == expected


THOROUGH, OPEN, LOST = (
    Search("hard"),
    Search("a bit", open_ended=True),
    Search("a bit", loss="lost"),
)


@pytest.mark.parametrize(
    ("written", "value", "kind", "expected"),
    [
        ("2", 2, "count", ("searched", "searched", "unknown")),
        ("at least 2", 2, "count", ("established",) * 3),
        ("1", 2, "count", ("fails", "fails", "unknown")),
        ("3", 2, "count", ("fails", "unknown", "unknown")),
        ("none", None, "number", ("searched", "searched", "unknown")),
        ("0.25", 0.25, "number", ("established",) * 3),
        ("0.75", 0.25, "number", ("fails", "unknown", "unknown")),
        (["0.25"], [0.25], "number", ("searched", "searched", "unknown")),
    ],
)
def test_what_a_search_can_and_cannot_show(written, value, kind, expected):
    found = (
        standing(written, Quantity(value, search=each), kind) for each in (THOROUGH, OPEN, LOST)
    )
    assert tuple(found) == expected


def test_a_doubt_names_its_element():
    want = expectation(["1.0", "above 0"], Yields("number", "", listed=True), format=2)
    noun = Naming("lyapunov", {}, discrete=False).noun("spectrum")
    assert "exponent 2" in want.judge(quantity([1.0, Quantity(0.0, 1.0)]), noun).why

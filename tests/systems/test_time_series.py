import datetime

import pytest

from diagnostics import InputError
from diagnostics.systems.data.series_file import read_series

VALUES = [0.25, -1.5, 1234.5, 0.125, 3.0, 2.75, 0.5, 7.25, 1.0, 6.5, 4.25, 0.75, 8.5, 9.25]


def table(separator=",", decimal=".", header=("time", "x"), times=None, end="\n"):
    times = times or [0.5 * n for n in range(len(VALUES))]
    rows = [
        [str(t).replace(".", decimal) if isinstance(t, float) else t, str(v).replace(".", decimal)]
        for t, v in zip(times, VALUES, strict=True)
    ]
    return end.join(separator.join(row) for row in [header, *rows] if row) + end


def read(tmp_path, text, encoding="utf-8", **options):
    path = tmp_path / "données mesurées.csv"
    path.write_bytes(text.encode(encoding))
    return read_series(path, **options)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (table(), "utf-8"),
        (table(), "utf-8-sig"),
        (table("\t", end="\r\n"), "utf-16"),
        (table(";", ","), "cp1252"),
        (table("\t", ","), "utf-8"),
        (table("   "), "utf-8"),
        (table(header=("TIME", "X")), "utf-8"),
        (table(header=()), "utf-8"),
        (table().replace("time,x\n", "time,x\ns,mV\n").replace("0.25", "０．２５"), "utf-8"),
        ("Relevé du lac, 1998\n\n" + table(";", ","), "cp1252"),
        ("Lake survey, 1998\n" + table(), "utf-8"),
        ("Survey 7,\n,\n" + table() + ",\n\n", "utf-8"),
        ("# comment\n" + table(end="\n\n"), "utf-8"),
        (table(";", ",").replace("1234,5", "1.234,5"), "utf-8"),
        (table().replace("1234.5", '"1,234.5"').replace("-", "−"), "utf-8"),
    ],
)
def test_files_as_people_save_them_read_the_same(tmp_path, text, encoding):
    found = read(tmp_path, text, encoding)
    assert (found.values.tolist(), found.interval) == (VALUES, 0.5)


def test_one_column_of_decimal_commas(tmp_path):
    text = "x\n" + "\n".join(str(value).replace(".", ",") for value in VALUES)
    assert read(tmp_path, text).values.tolist() == VALUES
    with pytest.raises(InputError, match="one number or two"):
        read(tmp_path, text[2:])


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y-%m-%dT%H:%M:%S", "%d %b %Y"]
)
def test_dates_are_a_time_column(tmp_path, form):
    days = [
        (datetime.date(2024, 2, 1) + datetime.timedelta(7 * n)).strftime(form) for n in range(14)
    ]
    found = read(tmp_path, table(header=("Date", "x"), times=days))
    assert (found.values.tolist(), found.interval, found.unit) == (VALUES, 7, "days")


def test_months_are_even(tmp_path):
    months = [f"{2020 + n // 12}-{n % 12 + 1:02}-01" for n in range(14)]
    assert read(tmp_path, table(times=months)).unit == "months"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table().replace("1.0,1234.5\n", ""), r"csv:4: a gap or uneven sampling"),
        (table().replace("1234.5", "NA"), r"csv:4: a gap"),
        (table().replace("1234.5", ""), r"csv:4: a gap"),
        (table().replace("1.0,1234", "1.2,1234"), r"csv:4: a gap or uneven"),
        (table().replace("1.0,1234", "0.5,1234"), r"csv:4: the time repeats"),
        (table().replace("7.25", "7.2x"), r"csv:9: '7.2x'"),
        (table().replace("7.25", "inf"), r"csv:9: 'inf'"),
        (table().replace("7.25", "7,25"), r"csv:9: this row has 3 cells"),
        (table().replace("0.0,0.25", "0.0,#DIV/0!"), r"csv:2: '#DIV/0!'"),
        ("x\nabout 1.5\n2.5\n3.5\n", r"csv:2: 'about 1.5'"),
        ("x\n1.5\nNA\n2.5\n3.5\n", r"csv:3: a gap"),
        ("t;x\n1;1,250\n2;999\n3;2,500\n", "decimal comma or a thousands"),
        ("t,a,b\n1,2,3\n2,3,4\n", "which column"),
        ("only words\n", "no rows of numbers"),
    ],
)
def test_gaps_and_doubts_are_refused_with_their_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_a_gap_is_closed_only_on_request_and_said_so(tmp_path):
    text = table().replace("1234.5", "NA")
    longest, filled = (read(tmp_path, text, gaps=how) for how in ("longest", "interpolate"))
    assert longest.values.tolist() == VALUES[3:]
    assert "lines 5 to 15" in longest.notes[0]
    assert filled.values[2] == (VALUES[1] + VALUES[3]) / 2
    assert "interpolation" in filled.notes[0]


def test_an_empty_row_without_a_time_column_is_reported(tmp_path):
    assert "line 3" in read(tmp_path, "x\n1.5\n\n2.5\n3.5\n").notes[0]


@pytest.mark.parametrize("units", ["s,mV", "(s),[-]", "days,", "min,-", "h,mg/L"])
def test_a_row_of_units_is_skipped_and_said_so(tmp_path, units):
    found = read(tmp_path, table().replace("time,x\n", f"time,x\n{units}\n"), column="x")
    assert (found.values.tolist(), found.interval, found.name) == (VALUES, 0.5, "x")
    assert found.notes == ("the row of units at line 2 was skipped",)


def test_a_column_may_be_asked_for_by_its_unit(tmp_path):
    text = table().replace("time,x\n", "time,x\ns,mV\n")
    assert read(tmp_path, text, column="mV", time="s").values.tolist() == VALUES


def test_totals_and_missing_values_at_the_ends_are_skipped_and_said_so(tmp_path):
    text = table().replace("time,x\n", "time,x\n-0.5,NA\n") + "7,\n\nTotal,1278\nMean:,91.3\n"
    found = read(tmp_path, text)
    assert (found.values.tolist(), found.interval) == (VALUES, 0.5)
    assert found.notes == (
        "the row 'Mean:' at line 20 was skipped",
        "the row 'Total' at line 19 was skipped",
        "2 missing values at the ends: skipped",
    )

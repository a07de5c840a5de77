import base64
import re
from xml.etree import ElementTree

import pytest

from diagnostics.measures.figure import Panel, layer
from diagnostics.report import drawing, overlay
from diagnostics.report.pictures import pictures

DATA = layer("line", [1, 2, 8], [10, 40, 20])


def drawn(*layers, small=False, **scales):
    """The numbers in the outline of each path, with its attributes."""
    picture = (Panel("a", "b", (DATA, *layers), **scales), False, small)
    svg = base64.b64decode(pictures([picture])[picture].address.partition(",")[2])
    return [
        ([float(each) for each in re.findall(r"-?[\d.]+", path.get("d", ""))], str(path.attrib))
        for path in ElementTree.fromstring(svg).findall(".//{*}path")
    ]


@pytest.mark.parametrize("small", [False, True])
@pytest.mark.parametrize("logarithmic", [False, True])
def test_marks_cross_at_the_point_that_has_their_values(small, logarithmic):
    marks = (layer("vline", [2], tone="claimed"), layer("hline", y=[40], tone="claimed"))
    paths = drawn(*marks, small=small, logx=logarithmic, logy=logarithmic)
    curve = next(numbers for numbers, look in paths if "#0072b2" in look and len(numbers) == 6)
    upright, level = (numbers for numbers, look in paths if "claimed" in look)
    assert [upright[0], level[1]] == pytest.approx(curve[2:4], abs=0.01)


@pytest.mark.parametrize("logarithmic", [False, True])
@pytest.mark.parametrize("value", [1e-7, 0.99, 8.001, 9, 3e9])
def test_a_mark_beyond_the_data_lies_within_the_axes(value, logarithmic):
    marks = (layer("vline", [value], tone="claimed"), layer("hline", y=[20], tone="claimed"))
    upright, level = (own for own, look in drawn(*marks, logx=logarithmic) if "claimed" in look)
    assert level[0] < upright[0] < level[2]


def test_near_expectations_share_a_picture_and_far_ones_do_not():
    plain = [
        overlay.unmarked(Panel("a", "b", (DATA, layer("band", y=[15], z=[top], tone="claimed"))))
        for top in (20, 39, 50, 51, 500)
    ]
    assert plain[0] == plain[1] != plain[2] == plain[3] != plain[4]


def test_a_mark_that_is_all_but_on_the_edge_of_the_data_gets_its_room():
    data, mark = layer("line", [0, 1], [5e-324, 1e4]), layer("hline", y=[0], tone="claimed")
    assert overlay.unmarked(Panel("a", "b", (data, mark))).layers[1].y == (-625,)


@pytest.mark.parametrize("small", [False, True])
def test_long_numbers_keep_their_sign_and_the_name_of_their_axis(small):
    panel = Panel("t", "mean", (layer("line", [0, 1], [-0.055812, -0.055826]),))
    texts = ElementTree.fromstring(drawing.svg(panel, False, small)[0]).findall(".//{*}text")
    assert min(float(each.get("x")) for each in texts if each.text == "mean") > 6

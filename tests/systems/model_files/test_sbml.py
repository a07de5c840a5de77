"""Small SBML models with closed forms."""

import math
import re
import sys

import pytest
from helpers import judged

from diagnostics import InputError, load_system, orbit

libsbml = pytest.importorskip("libsbml")
CORE = "http://www.sbml.org/sbml/level3/version1/core"
COMP = 'xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1" comp:required="true"'


def math_of(formula):
    text = libsbml.writeMathMLToString(libsbml.parseL3Formula(formula))
    return " ".join(text.partition("?>")[2].split())


def listed(kind, *items):
    return f"<listOf{kind}>\n" + "\n".join(items) + f"\n</listOf{kind}>\n"


def parameters(**values):
    return listed(
        "Parameters",
        *(f'<parameter id="{k}" value="{v}" constant="false"/>' for k, v in values.items()),
    )


def rule(kind, name, formula):
    return f'<{kind}Rule variable="{name}">{math_of(formula)}</{kind}Rule>'


def species(name, first="initialAmount='4'", amount="false", boundary="false"):
    return (
        f'<species id="{name}" compartment="cell" {first} hasOnlySubstanceUnits="{amount}" '
        f'boundaryCondition="{boundary}" constant="false"/>'
    )


def reaction(name, used, made, law, local="", fast="false"):
    def side(kind, counts):
        pattern = '<speciesReference species="{}" stoichiometry="{}" constant="true"/>'
        return listed(kind, *(pattern.format(*pair) for pair in counts.items())) * bool(counts)

    own = listed("LocalParameters", local) * bool(local)
    return (
        f'<reaction id="{name}" reversible="false" fast="{fast}">{side("Reactants", used)}'
        f"{side('Products', made)}<kineticLaw>{math_of(law)}{own}</kineticLaw></reaction>"
    )


def event(trigger, changes, first="true", persistent="true", more=""):
    assignments = (
        f'<eventAssignment variable="{x}">{math_of(new)}</eventAssignment>'
        for x, new in changes.items()
    )
    return (
        f'<event name="kick" useValuesFromTriggerTime="true"><trigger initialValue="{first}" '
        f'persistent="{persistent}">{math_of(trigger)}</trigger>{more}'
        f"{listed('EventAssignments', *assignments)}</event>"
    )


def document(*parts, top="", after=""):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<sbml xmlns="{CORE}" level="3" version="1" {top}>\n'
        f'<model id="m">\n{"".join(parts)}</model>\n{after}</sbml>\n'
    )


CELL = listed("Compartments", '<compartment id="cell" size="2" constant="false"/>')
DECAY = parameters(x=1, k=2) + listed("Rules", rule("rate", "x", "-k*x"))


@pytest.fixture
def sbml(write):
    return lambda *parts, **rest: load_system(write(document(*parts, **rest), "own/model.xml"))


def end(system, time):
    return orbit(system, time, samples=2).iloc[-1].to_dict()


def test_reactions_move_amounts_and_ids_stand_for_concentrations(sbml):
    system = sbml(
        CELL,
        listed("Species", species("A"), species("B", amount="true"), species("C", boundary="true")),
        parameters(k=100),
        listed(
            "Reactions",
            reaction(
                "R", {"A": 1, "C": 1}, {"B": 3}, "k*A*C", '<localParameter id="k" value="0.5"/>'
            ),
        ),
    )
    assert system.parameters == {"R_k": 0.5, "C": 2, "k": 100, "cell": 2}
    assert end(system, 2) == pytest.approx({"A": 2 / math.e, "B": 16 - 12 / math.e})
    assert system.evaluate("R") == 2


@pytest.mark.parametrize(
    "growth", [rule("rate", "cell", "1"), rule("assignment", "cell", "2 + time")]
)
def test_a_growing_compartment_dilutes(sbml, growth):
    system = sbml(CELL, listed("Species", species("A")), listed("Rules", growth))
    frame = orbit(system, 6, samples=2)
    assert system.along("A", frame.index.to_numpy(), frame.to_numpy()) == pytest.approx([2, 0.5])


def test_initial_assignments_follow_the_parameters(sbml):
    assignments = (
        f'<initialAssignment symbol="{x}">{math_of(first)}</initialAssignment>'
        for x, first in {"x": "2*a", "k": "y + time"}.items()
    )
    system = sbml(
        parameters(x=0, y=0, a=3, k=0),
        listed("InitialAssignments", *assignments),
        listed("Rules", rule("rate", "x", "k"), rule("assignment", "y", "x^2")),
    )
    assert (system.start, system.first_change()) == ((6,), [36])
    assert end(system.changed({"a": 1}), 1) == pytest.approx({"x": 6})


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("twice(twice(x)) - t", 1),
        ("piecewise(1, x > 1, 2, x == 0.5 && !(t < 0), 3)", 2),
        ("xor(x, t, true) + (x < t < 2)", 2),
        ("log(2, 8) + root(3, 8) + log10(100) + ln(exponentiale)", 8),
        ("sec(x) + arccoth(2) + arcsinh(x)", 1 / math.cos(0.5) + math.atanh(0.5) + math.asinh(0.5)),
        ("factorial(4*t) + ceil(x)", 25),
        ("x - (t - x)/(t/x) - -x^2", 0.5),
        ("2^t^2 + (-x)^2", 2.25),
    ],
)
def test_formulas(sbml, formula, value):
    twice = f'<functionDefinition id="twice">{math_of("lambda(t, 2*t)")}</functionDefinition>'
    system = sbml(
        listed("FunctionDefinitions", twice),
        parameters(x=0.5, t=1),
        listed("Rules", rule("rate", "x", formula)),
    )
    assert system.first_change() == pytest.approx([value], rel=1e-13)


def test_a_constant_delay(sbml):
    system = sbml(parameters(x=1), listed("Rules", rule("rate", "x", "-delay(x, 1)")))
    assert end(system, 2) == pytest.approx({"x": -0.5})


@pytest.mark.parametrize(
    ("events", "x", "y"),
    [
        ([event("time >= 1", {"x": "y"}), event("time >= 1", {"y": "x"})], 6, 1),
        ([event("time == 1", {"y": "y + 1"})], 2, 6),
        ([event("time == 1 && x > 1.5", {"y": "0"})], 2, 5),
        ([event("x < 1.2 && time == y/10", {"y": "y + 5"})], 2, 15),
        ([event("y > 0", {"y": "7"})], 2, 5),
        ([event("y > 0", {"y": "7"}, first="false"), event("y > 6", {"x": "10"})], 12, 7),
        ([event("x > y - 3.5", {"y": "y + 9"}, persistent="false")] * 2, 2, 14),
    ],
)
def test_events(sbml, events, x, y):
    system = sbml(
        parameters(x=0, y=5), listed("Rules", rule("rate", "x", "1")), listed("Events", *events)
    )
    assert end(system, 2) == pytest.approx({"x": x, "y": y})


def test_an_event_that_resizes_a_compartment_keeps_its_amounts(sbml):
    system = sbml(
        CELL, listed("Species", species("A")), listed("Events", event("time > 1", {"cell": "8"}))
    )
    assert end(system, 2) == pytest.approx({"A": 0.5, "cell": 8})


def test_a_constraint_is_the_domain(sbml):
    system = sbml(DECAY, listed("Constraints", f"<constraint>{math_of('x > 0.5')}</constraint>"))
    assert orbit(system, 1).attrs["status"] == "left_domain"


def test_a_bifurcation_lies_on_the_conserved_total(write):
    """B' = (k A - 1) B on A + B = 4 loses its rest at k = 1/4."""
    text = document(
        CELL,
        listed(
            "Species", species("A", "initialConcentration='3'"), species("B", "initialAmount='2'")
        ),
        parameters(k=1),
        listed(
            "Reactions",
            reaction("spread", {"A": 1}, {"B": 1}, "cell*k*A*B"),
            reaction("back", {"B": 1}, {"A": 1}, "cell*B"),
        ),
    )
    measure = {"bifurcation": {"type": "branch", "parameter": "k", "between": [0.1, 1]}}
    assert judged(str(write(text, "m.xml")), measure, {"value": "1/4"}).verdict == "confirmed"


def composed(source):
    return {
        "top": COMP,
        "after": "<comp:listOfExternalModelDefinitions>\n<comp:externalModelDefinition "
        f'comp:id="part" comp:source="{source}" comp:modelRef="m"/>'
        "</comp:listOfExternalModelDefinitions>",
    }


def submodels(model, *names):
    parts = "".join(f'<comp:submodel comp:id="{name}" comp:modelRef="{model}"/>' for name in names)
    return f"<comp:listOfSubmodels>{parts}</comp:listOfSubmodels>"


def test_a_composed_model_reads_its_own_folder_and_not_the_working_one(sbml, write, monkeypatch):
    write(document(DECAY), "own/part.xml")
    monkeypatch.chdir(write(document(DECAY.replace('"2"', '"9"')), "part.xml").parent)
    system = sbml(submodels("part", "a", "b"), **composed("part.xml"))
    assert (system.variables, system.parameters) == (("a__x", "b__x"), {"a__k": 2, "b__k": 2})


def test_a_mistake_in_a_part_names_its_file(sbml, write):
    write(document(DECAY.replace("> k <", "> q <")), "own/part.xml")
    with pytest.raises(InputError, match=r"part\.xml:9: the rate rule for a__x: unknown id"):
        sbml(submodels("part", "a"), **composed("part.xml"))


@pytest.mark.parametrize("source", ["../part.xml", "{}", "file://{}", "link.xml", "urn:part.xml"])
def test_nothing_outside_the_folder_is_read(sbml, write, source):
    outside = write(document(DECAY), "part.xml")
    link = write("", "own/empty").with_name("link.xml")
    if sys.platform != "win32":
        link.symlink_to(outside)
    with pytest.raises(InputError, match=r"model\.xml:6: .* is no file in the model's folder"):
        sbml(submodels("part", "a"), **composed(source.format(outside)))


def test_submodels_cannot_multiply_without_bound(sbml):
    with pytest.raises(InputError, match="holds itself"):
        sbml(submodels("part", "a"), **composed("model.xml"))
    levels = (
        f'<comp:modelDefinition id="m{k}">{submodels(f"m{k + 1}", *"abcd") * (k < 30)}'
        "</comp:modelDefinition>"
        for k in range(31)
    )
    after = f"<comp:listOfModelDefinitions>{''.join(levels)}</comp:listOfModelDefinitions>"
    with pytest.raises(InputError, match="over 1000000 elements"):
        sbml(submodels("m0", "a"), top=COMP, after=after)


def with_event(**rest):
    return document(
        DECAY, listed("Events", event(rest.pop("trigger", "time > 1"), {"x": "1"}, **rest))
    )


@pytest.mark.parametrize(
    ("text", "element", "named"),
    [
        (
            document(
                parameters(x=1), listed("Rules", f"<algebraicRule>{math_of('x')}</algebraicRule>")
            ),
            "<algebraicRule",
            "algebraic rules",
        ),
        (
            document(
                CELL,
                listed("Species", species("A")),
                listed("Reactions", reaction("R", {"A": 1}, {}, "A", fast="true")),
            ),
            "<reaction",
            "the reaction R: fast",
        ),
        (
            with_event(more=f"<delay>{math_of('1')}</delay>"),
            "<event ",
            "kick: an event with a delay",
        ),
        (with_event(more=f"<priority>{math_of('1')}</priority>"), "<event ", "priority"),
        (with_event(trigger="x == 0.5"), "<event ", "only for an instant"),
        (document(DECAY.replace('value="2"', "")), 'id="k"', "parameter k: it has no value"),
        (document(DECAY.replace('value="2"', 'value="INF"')), 'id="k"', "finite"),
        (document(DECAY.replace("<times/>", "<laplacian/>")), "<laplacian", "not valid SBML"),
        (
            document(DECAY).replace("<sbml", '<!DOCTYPE s [<!ENTITY a "b">]>\n<sbml'),
            "DOCTYPE",
            "entities",
        ),
        (document("<notes>" + "<p>" * 300), "<notes", "nested more than 200"),
        (document(DECAY).replace("</model>", "</mode>"), "</mode>", "not valid XML"),
        ("<html></html>", "<html", "not SBML"),
        (
            document(
                '<q:listOfTransitions xmlns:q="http://www.sbml.org/sbml/level3/version1/qual/version1"/>'
            ),
            "<q:",
            "package qual",
        ),
    ],
    ids=lambda each: each[-24:].strip(),
)
def test_what_cannot_be_honoured_is_refused_by_name_and_line(write, text, element, named):
    line = text[: text.index(element)].count("\n") + 1
    with pytest.raises(InputError, match=rf"model\.xml:{line}: .*{re.escape(named)}"):
        load_system(write(text, "model.xml"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_people_save_them(tmp_path, encoding):
    text = document(DECAY).replace('id="m"', 'id="m" name="Hénon"').replace("\n", "\r\n")
    (path := tmp_path / "Model.SBML").write_bytes(text.encode(encoding))
    assert load_system(path).first_change() == [-2]


def test_without_the_extra_the_error_says_what_to_install(write, monkeypatch):
    monkeypatch.setitem(sys.modules, "libsbml", None)
    with pytest.raises(InputError, match=r"pip install .chaos-diagnostics\[sbml\]"):
        load_system(write(document(DECAY), "model.xml"))


def test_initial_assignments_and_first_events_follow_a_claims_start(write):
    total = f'<initialAssignment symbol="k">{math_of("2*x")}</initialAssignment>'
    dose = event("time >= 0", {"x": "x + 1"}, first="false")
    for part, x in (
        (listed("InitialAssignments", total), 3 * math.exp(-6)),
        (listed("Events", dose), 4 * math.exp(-2)),
    ):
        path = str(write(document(DECAY, part), "model.xml"))
        claim = judged(path, {"state": {"time": 1}}, {"x": f"{x} ± 1e-9"}, start={"x": 3})
        assert claim.verdict == "confirmed"
        assert load_system(path).changed({"x_0": 3}).start[0] in (3, 4)

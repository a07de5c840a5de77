"""Write an SBML model out as a flow."""

from pathlib import Path

from diagnostics._errors import InputError
from diagnostics.systems.model_files import terms
from diagnostics.systems.model_files.draft import Draft, Place
from diagnostics.systems.model_files.sbml import events
from diagnostics.systems.model_files.sbml.files import Files
from diagnostics.systems.model_files.sbml.network import Network
from diagnostics.systems.model_files.sbml.quantities import Quantities, has_value
from diagnostics.systems.model_files.terms import Term


def read_sbml(path: Path) -> Draft:
    network = Network(Files(path))
    draft = Draft(Place(path), title=network.model.getName() or network.model.getId())
    with draft.at(draft.place):
        own = Quantities(network, draft)
        if not own.variables:
            raise InputError(
                "nothing in this model has a rate of change. Add a reaction or a rate rule."
            )
        _write_equations(own)
        events.write_resets(own)
        _write_constraints(own)
        _write_start(own)
        _write_parameters(own)
    for name, thing in (network.things | network.reactions).items():
        if thing.getName() not in ("", name):
            draft.labels[own.names[name]] = thing.getName()
    return draft


def _write_equations(own: Quantities) -> None:
    network, draft = own.network, own.draft
    for name in (*network.assigned, *network.reactions):
        with draft.at(network.place(network.assigned.get(name) or network.reactions[name])):
            draft.define("where", own.names[name], own.formula(name, own.scope))
    for name in own.variables:
        with draft.at(network.place(network.rated.get(name) or network.things[name])):
            draft.define("equations", own.held(name), own.change(name, own.scope))
            if name in own.amounts:
                room = own.value(network.room(name) or "")
                draft.define(
                    "where", own.names[name], terms.joined(Term(own.held(name)), "/", room)
                )
                draft.note(f"its compartment follows a rule, so the variable is {own.held(name)}.")


def _write_constraints(own: Quantities) -> None:
    for constraint in own.network.model.getListOfConstraints():
        if constraint.isSetMath():
            with own.draft.at(own.network.place(constraint)):
                own.draft.confine(own.scope.term(constraint.getMath()))


def _write_start(own: Quantities) -> None:
    network, draft = own.network, own.draft
    changed = events.after_first_events(own)
    # A constant's assignment may use a variable's first value too, which then is a parameter.
    constants = [name for name in network.initial if name not in network.moving]
    first = {name: own.first(name) for name in (*own.variables, *constants)}
    for name in own.variables:
        with draft.at(network.place(network.initial.get(name) or network.things[name])):
            value = changed.get(name) or own.start.values.get(name) or first[name]
            draft.define("start", own.held(name), own.as_held(name, value, own.start.scope))
            if name in own.start.values and name not in own.amounts:
                draft.firsts[own.names[name]] = own.start.values[name].text


def _write_parameters(own: Quantities) -> None:
    """One that has no value is left out, unless something uses it."""
    network, draft = own.network, own.draft
    waiting = [name for name in network.things if name not in network.moving | own.derived]
    while ready := [
        name
        for name in waiting
        if name in own.used or name in network.initial or has_value(network.things[name])
    ]:
        for name in ready:
            with draft.at(network.place(network.initial.get(name) or network.things[name])):
                draft.define("parameters", own.names[name], own.first(name))
        waiting = [name for name in waiting if own.names[name] not in draft.tables["parameters"]]

"""An SBML model's events, as resets and as changes to the start."""

from typing import Any

import libsbml

from diagnostics._errors import InputError
from diagnostics.systems.model_files import terms
from diagnostics.systems.model_files.sbml.formulas import Scope, children, walk
from diagnostics.systems.model_files.sbml.network import TIME
from diagnostics.systems.model_files.sbml.quantities import Moment, Quantities
from diagnostics.systems.model_files.terms import Term
from diagnostics.systems.syntax import parse


def write_resets(own: Quantities) -> None:
    """Events with one trigger become one reset, so that each sees the state before them all."""
    network, groups = own.network, dict[Term, list[int]]()
    constants = {"pi", *(own.names[name] for name in set(own.names) - network.moving)}
    for index, event in enumerate(network.events):
        trigger = _trigger(own, event, own.scope)
        if network.changes[index] and set(parse(trigger.condition).names()) - constants:
            groups.setdefault(trigger, []).append(index)
    for trigger, indices in groups.items():
        with own.draft.at(network.place(network.events[indices[0]])):
            values = _together(own, indices)
            held = {own.held(x): own.as_held(x, new, own.scope) for x, new in values.items()}
            own.draft.reset(trigger, held)


def _together(own: Quantities, indices: list[int]) -> dict[str, Term]:
    """In their order. One that is not persistent is called off if its trigger no longer holds."""
    network, values = own.network, dict[str, Term]()
    present = {name: own.value(name) for name in own.variables}
    for index in indices:
        event, after = network.events[index], Moment(own, present | values, "_then", Term("t"))
        late = values and not event.getUseValuesFromTriggerTime()
        new = _new_values(own, index, after.scope if late else own.scope)
        if not event.getTrigger().getPersistent() and _sets_off(own, values, event):
            holds = _trigger(own, event, after.scope)
            new = {x: terms.chosen(holds, term, after.value(x)) for x, term in new.items()}
        values |= new
    return values


def _sets_off(own: Quantities, changed: dict[str, Term], event: Any) -> bool:
    """Whether its trigger depends on those variables."""
    network = own.network
    return bool(network.uses(event.getTrigger().getMath()) & network.depending_on(set(changed)))


def _trigger(own: Quantities, event: Any, scope: Scope) -> Term:
    """One that names a moment fires there, and its other conditions then say if it acts."""
    with own.draft.at(own.network.place(event)):
        moment, others = _timed(own, event)
        if moment is not None:
            sign = "==" if scope.time == terms.ZERO else ">="
            return terms.compared(scope.time, sign, scope.term(moment))
        return terms.truth(scope.term(others[0]))


def _timed(own: Quantities, event: Any) -> tuple[Any, list[Any]]:
    """For a trigger `time == moment and ...`, the moment and the rest. Else None and the whole."""
    network, tree = own.network, event.getTrigger().getMath()
    parts = children(tree) if tree.getType() == libsbml.AST_LOGICAL_AND else [tree]
    for part in parts:
        sides = children(part) if part.getType() == libsbml.AST_RELATIONAL_EQ else []
        fixed = [side for side in sides if not network.uses(side) & network.flowing]
        clocks = [side for side in sides if side.getType() == libsbml.AST_NAME_TIME]
        if (len(sides), len(fixed), len(clocks)) == (2, 1, 1):
            return fixed[0], [each for each in parts if each is not part]
    for node in walk(tree):
        if node.getType() == libsbml.AST_RELATIONAL_EQ and _is_passing(own, node):
            raise InputError("its trigger holds only for an instant. Write >= or <= for ==.")
    return None, [tree]


def _is_passing(own: Quantities, equation: Any) -> bool:
    """Whether it compares something that changes without jumps."""
    stepwise = (libsbml.AST_FUNCTION_FLOOR, libsbml.AST_FUNCTION_CEILING)
    network = own.network
    smooth = {TIME, *network.rated, *network.shares}
    return any(
        network.uses(side) & smooth and side.getType() not in stepwise
        for side in children(equation)
    )


def _new_values(own: Quantities, index: int, scope: Scope) -> dict[str, Term]:
    """A compartment that changes its size keeps the amounts in it."""
    network, values = own.network, {}
    for name, change in network.changes[index].items():
        with own.draft.at(network.place(change)):
            if name in own.derived:
                raise InputError("a rule sets it too. Remove one of them.")
            values[name] = scope.term(change.getMath())
    for name in own.variables:
        if (room := network.room(name)) and room in values:
            amount = terms.joined(values.get(name) or scope.value(name), "*", scope.value(room))
            values[name] = own.draft.short(terms.joined(amount, "/", values[room]))
    moment, others = _timed(own, network.events[index])
    for acts in map(scope.term, others if moment is not None else ()):
        values = {name: terms.chosen(acts, new, scope.value(name)) for name, new in values.items()}
    return values


def after_first_events(own: Quantities) -> dict[str, Term]:
    """The variables that events can change at t = 0, which a reset cannot.

    Each round holds the events that the one before it can set off.
    """
    network, moment, found = own.network, own.start, dict[str, Term]()
    before = {
        index: terms.TRUE if _starts_true(event) else terms.FALSE
        for index, event in enumerate(network.events)
    }
    due = [index for index in before if before[index] == terms.FALSE and _may_start(own, index)]
    fired: set[int] = set()
    while due:
        changed = _round(own, moment, {index: before[index] for index in due})
        found, fired = found | changed, fired | set(due)
        due = [
            index
            for index, event in enumerate(network.events)
            if index not in fired and _sets_off(own, changed, event)
        ]
        before |= {index: _trigger(own, network.events[index], moment.scope) for index in due}
        known = {name: moment.value(name) for name in own.variables if due}
        moment = Moment(own, known | changed, f"_{len(fired)}")
    return found


def _starts_true(event: Any) -> bool:
    return bool(event.getLevel() < 3 or event.getTrigger().getInitialValue())


def _may_start(own: Quantities, index: int) -> bool:
    """Not if the time alone decides it, and decides against it."""
    event = own.network.events[index]
    if own.network.uses(event.getTrigger().getMath()) - {TIME}:
        return True
    return terms.constant(_trigger(own, event, own.start.scope), {}) != 0


def _round(own: Quantities, moment: Moment, before: dict[int, Term]) -> dict[str, Term]:
    changed: dict[str, Term] = {}
    for index, was in before.items():
        event = own.network.events[index]
        now = _trigger(own, event, moment.scope)
        fires = now if was == terms.FALSE else terms.both(terms.opposite(was), now)
        with own.draft.at(own.network.place(event)):
            for name, new in _new_values(own, index, moment.scope).items():
                old = changed.get(name) or moment.value(name)
                changed[name] = own.draft.short(terms.chosen(fires, new, old))
    return changed

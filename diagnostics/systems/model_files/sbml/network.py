"""What an SBML model holds, by id, and what changes each thing."""

import graphlib
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import libsbml

from diagnostics.systems.model_files.draft import Place
from diagnostics.systems.model_files.sbml.files import Files
from diagnostics.systems.model_files.sbml.formulas import walk

# Stands for the time among the ids that a formula uses.
TIME = ""


def _with_math(elements: Any) -> list[Any]:
    """One without a formula has no effect, by the standard."""
    return [each for each in elements if each.isSetMath()]


class Network:
    """`shares` lists for each species its part in reactions: the sign, reference and reaction.

    `moving` are the ids whose values change in a run, and `flowing` those that do between events.
    """

    def __init__(self, files: Files) -> None:
        self.files, self.document = files, files.flattened()
        model = self.model = self.document.getModel()
        rules = _with_math(model.getListOfRules())
        self.reactions = {each.getId(): each for each in model.getListOfReactions()}
        self.things = self._by_id()
        self.functions = {
            each.getId(): each.getMath()
            for each in _with_math(model.getListOfFunctionDefinitions())
        }
        self.events = [
            each
            for each in model.getListOfEvents()
            if each.isSetTrigger() and each.getTrigger().isSetMath()
        ]
        self._require_supported(rules)
        self._by_target(rules, "getVariable")
        self.assigned = {each.getVariable(): each for each in rules if each.isAssignment()}
        self.rated = {each.getVariable(): each for each in rules if each.isRate()}
        self.initial = self._by_target(_with_math(model.getListOfInitialAssignments()), "getSymbol")
        self.changes = [
            self._by_target(_with_math(each.getListOfEventAssignments()), "getVariable")
            for each in self.events
        ]
        self.jumping = {name for changes in self.changes for name in changes}
        self.shares: dict[str, list[tuple[int, Any, str]]] = defaultdict(list)
        for sign, reference, reaction in self._references():
            self._share(sign, reference, reaction)
        self.flowing = self.depending_on({TIME, *self.rated, *self.shares})
        self.moving = self.depending_on(self.flowing | self.jumping)

    def place(self, element: Any) -> Place:
        kind = element.getElementName()
        words = "".join(f" {c.lower()}" if c.isupper() else c for c in kind)
        link = " for " if kind.endswith(("Rule", "Assignment")) else " "
        name = element.getId() or element.getName()
        return self.files.place(element.getLine(), f"the {words}" + f"{link}{name}" * bool(name))

    def room(self, name: str) -> str | None:
        """Its compartment, if the id stands for a concentration."""
        thing = self.things.get(name)
        if not isinstance(thing, libsbml.Species) or thing.getHasOnlySubstanceUnits():
            return None
        room = self.things.get(thing.getCompartment())
        if not isinstance(room, libsbml.Compartment):
            raise self.place(thing).refuse("its compartment is not defined. Add it.")
        return None if room.getSpatialDimensionsAsDouble() == 0 else str(room.getId())

    def formula(self, name: str) -> Any:
        """Of a reaction or an assignment rule."""
        if name in self.assigned:
            return self.assigned[name].getMath()
        law = self.reactions[name].getKineticLaw()
        return law.getMath() if law else None

    def local(self, name: str) -> list[Any]:
        """A reaction's own parameters."""
        law = self.reactions[name].getKineticLaw() if name in self.reactions else None
        return [law.getParameter(k) for k in range(law.getNumParameters())] if law else []

    def uses(self, node: Any) -> set[str]:
        found, waiting, seen = set(), [(node, set[str]())] * (node is not None), set()
        while waiting:
            tree, bound = waiting.pop()
            for part in walk(tree):
                kind, name = part.getType(), part.getName()
                found |= {TIME} if kind == libsbml.AST_NAME_TIME else set()
                found |= {name} - bound if kind == libsbml.AST_NAME else set()
                if kind == libsbml.AST_FUNCTION and name in self.functions and name not in seen:
                    seen.add(name)
                    body = self.functions[name]
                    names = {body.getChild(k).getName() for k in range(body.getNumChildren() - 1)}
                    waiting.append((body, names))
        return found

    def _references(self) -> Iterator[tuple[int, Any, str]]:
        for name, reaction in self.reactions.items():
            yield from ((-1, each, name) for each in reaction.getListOfReactants())
            yield from ((1, each, name) for each in reaction.getListOfProducts())

    def _by_id(self) -> dict[str, Any]:
        model, found = self.model, dict[str, Any]()
        listed = (
            model.getListOfSpecies(),
            model.getListOfParameters(),
            model.getListOfCompartments(),
        )
        named = [ref for _, ref, _ in self._references() if ref.isSetId() and model.getLevel() > 2]
        for thing in (
            *(each for own in listed for each in own),
            *named,
            *model.getListOfReactions(),
        ):
            if not thing.getId() or thing.getId() in found:
                raise self.place(thing).refuse("its id is missing or taken. Give it its own.")
            found[thing.getId()] = thing
        return {name: thing for name, thing in found.items() if name not in self.reactions}

    def _by_target(self, elements: list[Any], getter: str) -> dict[str, Any]:
        found = {}
        for element in elements:
            name = getattr(element, getter)()
            if name not in self.things or name in found:
                raise self.place(element).refuse(f"'{name}' is unknown or set twice. Remove this.")
            found[name] = element
        return found

    def _share(self, sign: int, reference: Any, reaction: str) -> None:
        species = self.things.get(name := reference.getSpecies())
        if not isinstance(species, libsbml.Species):
            raise self.place(self.reactions[reaction]).refuse(f"'{name}' is no species. Add it.")
        if species.getBoundaryCondition() or species.getConstant():
            return
        if rule := self.assigned.get(name) or self.rated.get(name):
            raise self.place(rule).refuse(
                f"the reaction {reaction} changes it too. Set boundaryCondition on the species."
            )
        self.shares[name].append((sign, reference, reaction))

    def _require_supported(self, rules: list[Any]) -> None:
        for rule in (rule for rule in rules if rule.isAlgebraic()):
            raise self.place(rule).refuse(
                "algebraic rules are not supported. Solve it, and write an assignment rule."
            )
        for reaction in (each for each in self.reactions.values() if each.getFast()):
            raise self.place(reaction).refuse(
                "fast reactions are not supported. Remove `fast`, and give it large rate constants."
            )
        for event in self.events:
            delay = event.getDelay().getMath() if event.isSetDelay() else None
            if delay is not None and not (delay.isNumber() and delay.getValue() == 0):
                cause = "an event with a delay is not supported. Add the delay to its trigger."
                raise self.place(event).refuse(cause)
            if event.isSetPriority() and event.getPriority().isSetMath():
                cause = "an event with a priority is not supported. Remove it, or merge the events."
                raise self.place(event).refuse(cause)

    def depending_on(self, sources: set[str]) -> set[str]:
        needs = {name: {room} for name in self.things if (room := self.room(name))}
        needs = {name: own for name, own in needs.items() if name not in sources}
        for name in (*self.assigned, *self.reactions):
            needs[name] = self.uses(self.formula(name)) - {p.getId() for p in self.local(name)}
        found = set(sources)
        try:
            for name in graphlib.TopologicalSorter(needs).static_order():
                found |= {name} if needs.get(name, set()) & found else set()
        except graphlib.CycleError as error:
            circle = error.args[1]
            element = self.assigned.get(circle[0]) or (self.things | self.reactions)[circle[0]]
            cause = f"circular definition: {' -> '.join(circle)}. Define one without the others."
            raise self.place(element).refuse(cause) from None
        return found

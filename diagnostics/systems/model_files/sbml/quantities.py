"""The value, first value and rate of each id of an SBML model, as entries of a draft.

An id means what it does in the model's formulas: for most species, a concentration.
"""

import dataclasses
from collections import Counter
from typing import Any

import libsbml

from diagnostics._errors import InputError, unknown
from diagnostics.systems.model_files import terms
from diagnostics.systems.model_files.draft import Draft, Section
from diagnostics.systems.model_files.sbml.formulas import Scope
from diagnostics.systems.model_files.sbml.network import Network
from diagnostics.systems.model_files.terms import ONE, ZERO, Term


class Moment:
    """The model with given values of its variables. Helpers for it end in `suffix`."""

    def __init__(
        self, quantities: "Quantities", values: dict[str, Term], suffix: str, time: Term = ZERO
    ) -> None:
        self.quantities, self.values, self.suffix = quantities, dict(values), suffix
        self.scope = dataclasses.replace(quantities.scope, value=self.value, time=time)
        self._begun: set[str] = set()

    def value(self, name: str) -> Term:
        own, draft = self.quantities, self.quantities.draft
        if name not in own.network.moving:
            return own.value(name)
        if name not in self.values:
            if name in self._begun:
                raise InputError(f"the first value of {name} depends on itself. Give it a number.")
            self._begun.add(name)
            derived = name in own.derived
            term = own.formula(name, self.scope) if derived else own.first(name)
            section: Section = "where" if derived else "parameters"
            self.values[name] = draft.define(section, draft.fresh(f"{name}{self.suffix}"), term)
        return self.values[name]


class Quantities:
    """`amounts` names the amount of each species whose compartment follows a rule.

    That is then the variable, since the rate of such a compartment is not at hand.
    """

    def __init__(self, network: Network, draft: Draft) -> None:
        self.network, self.draft = network, draft
        self.names = draft.adopt([*network.things, *network.reactions])
        self.derived = {*network.assigned, *network.reactions}
        self.amounts = {
            name: draft.fresh(f"{name}_amount")
            for name in network.things
            if name not in (*network.assigned, *network.rated)
            and network.room(name) in network.moving & set(network.assigned)
        }
        self.variables = [x for x in network.things if x in network.moving - self.derived]
        self.used: set[str] = set()
        self.scope = Scope(draft, network.functions, self.value, self.rate, Term("t"))
        self.start = Moment(self, {}, "_0")
        self._local = self._own_parameters()

    def value(self, name: str) -> Term:
        if name not in self.names:
            raise InputError(unknown("id", name, self.names))
        self.used.add(name)
        return Term(self.names[name])

    def held(self, name: str) -> str:
        """The variable that holds it."""
        return self.amounts.get(name) or self.names[name]

    def as_held(self, name: str, value: Term, scope: Scope) -> Term:
        room = self.network.room(name)
        return (
            terms.joined(value, "*", scope.value(room)) if room and name in self.amounts else value
        )

    def formula(self, name: str, scope: Scope) -> Term:
        """Of a reaction or an assignment rule."""
        network = self.network
        with self.draft.at(network.place(network.assigned.get(name) or network.reactions[name])):
            own = dataclasses.replace(scope, local=self._local.get(name, {}))
            return own.term(network.formula(name))

    def first(self, name: str) -> Term:
        """Its value before any event."""
        network = self.network
        with self.draft.at(network.place(network.initial.get(name) or network.things[name])):
            if name in network.initial:
                return self.start.scope.term(network.initial[name].getMath())
            thing = network.things[name]
            if isinstance(thing, libsbml.Species):
                return self._of_species(name, thing)
            if isinstance(thing, libsbml.Compartment) and not has_value(thing):
                self.draft.note("it has no size, so 1 is taken.")
                return ONE
            return _stated(thing)

    def _of_species(self, name: str, species: Any) -> Term:
        stated, room = _stated(species), species.getCompartment()
        is_amount, means_amount = species.isSetInitialAmount(), not self.network.room(name)
        if is_amount == means_amount or stated == ZERO:
            return stated
        size = self.start.value(room)
        ruled = (*self.network.initial, *self.network.moving, *self.derived)
        if name not in self.network.moving and room not in ruled:
            # With no name in it, it is a parameter that a claim can sweep.
            size = self.first(room)
        return stated if size == ONE else terms.joined(stated, "/" if is_amount else "*", size)

    def rate(self, name: str, scope: Scope) -> Term:
        """Of what the id stands for."""
        self.value(name)
        if name in self.derived or name in self.amounts:
            raise InputError(f"rateOf({name}) is not supported, as a rule sets it. Write it out.")
        return self.change(name, scope)

    def change(self, name: str, scope: Scope) -> Term:
        """Of the variable that holds it."""
        network, room = self.network, self.network.room(name)
        if name in network.rated:
            with self.draft.at(network.place(network.rated[name])):
                return scope.term(network.rated[name].getMath())
        flow = self._flow(name, scope)
        if not room or name in self.amounts:
            return flow
        if room in network.rated:
            thinning = terms.joined(scope.value(name), "*", self.change(room, scope))
            flow = self.draft.chain("+", [flow, terms.negative(thinning)])
        return flow if flow == ZERO else terms.joined(flow, "/", scope.value(room))

    def _flow(self, name: str, scope: Scope) -> Term:
        """Of its amount, by reactions."""
        network, parts = self.network, []
        for sign, reference, reaction in network.shares.get(name, ()):
            with self.draft.at(network.place(network.reactions[reaction])):
                part = self.draft.chain("*", [self._count(reference, scope), scope.value(reaction)])
            parts.append(part if sign > 0 else terms.negative(part))
        if not parts:
            return ZERO
        factor = network.things[name].getConversionFactor() or network.model.getConversionFactor()
        total = self.draft.chain("+", parts)
        return terms.joined(scope.value(factor), "*", total) if factor else total

    def _count(self, reference: Any, scope: Scope) -> Term:
        if reference.isSetStoichiometryMath():
            return scope.term(reference.getStoichiometryMath().getMath())
        if isinstance(self.network.things.get(reference.getId()), libsbml.SpeciesReference):
            return scope.value(reference.getId())
        return _stated(reference)

    def _own_parameters(self) -> dict[str, dict[str, Term]]:
        """One whose id is not its alone has its reaction's put in front."""
        network, draft = self.network, self.draft
        pairs = [(name, each) for name in network.reactions for each in network.local(name)]
        uses = Counter([*self.names, *(each.getId() for _, each in pairs)])
        found: dict[str, dict[str, Term]] = {name: {} for name in network.reactions}
        for reaction, each in pairs:
            own = each.getId()
            if has_value(each) or own in network.uses(network.formula(reaction)):
                name = draft.fresh(own if uses[own] == 1 else f"{reaction}_{own}")
                with draft.at(network.place(each)):
                    found[reaction][own] = draft.define("parameters", name, _stated(each))
        return found


def _written(thing: Any) -> float | None:
    if isinstance(thing, libsbml.Species):
        if thing.isSetInitialConcentration():
            return float(thing.getInitialConcentration())
        return thing.getInitialAmount() if thing.isSetInitialAmount() else None
    if isinstance(thing, libsbml.Compartment):
        return thing.getSize() if thing.isSetSize() or thing.getLevel() == 1 else None
    if isinstance(thing, libsbml.SpeciesReference):
        given = thing.isSetStoichiometry() or thing.getLevel() < 3
        return thing.getStoichiometry() / thing.getDenominator() if given else None
    return thing.getValue() if thing.isSetValue() else None


def has_value(thing: Any) -> bool:
    return _written(thing) is not None


def _stated(thing: Any) -> Term:
    if (value := _written(thing)) is None:
        raise InputError("it has no value. Give it one.")
    return terms.number(value)

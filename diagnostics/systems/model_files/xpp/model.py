"""Write an .ode file out as a flow or a map."""

import dataclasses
import re
from pathlib import Path

from diagnostics._errors import InputError, unknown
from diagnostics.systems.model_files import terms
from diagnostics.systems.model_files.draft import Draft, Place
from diagnostics.systems.model_files.terms import ZERO, Term
from diagnostics.systems.model_files.xpp.declarations import Declarations, Flag, declarations
from diagnostics.systems.model_files.xpp.formulas import Scope
from diagnostics.systems.model_files.xpp.options import describe_run, leading_number, read_options
from diagnostics.systems.model_files.xpp.statements import Statement, statements
from diagnostics.systems.model_files.xpp.syntax import parse


def read_ode(path: Path) -> Draft:
    draft = Draft(Place(path))
    writer = _Writer(declarations(statements(path, draft), draft), draft)
    writer.write_formulas()
    writer.write_flags()
    writer.write_start()
    writer.write_parameters()
    describe_run(writer.options, draft)
    return draft


class _Writer:
    """`stepping` are the parameters that a `global` changes, which makes them variables."""

    def __init__(self, declared: Declarations, draft: Draft) -> None:
        self.declared, self.draft = declared, draft
        self.options = read_options(declared.statements, draft)
        self.variables, self.parameters = declared.of("rate", "next"), declared.of("par", "number")
        if not self.variables:
            raise draft.place.refuse("there is no equation. Add one, such as x'=-x.")
        if declared.of("next") or self.options.method[0] == "d":
            draft.kind = "map"
        changed = {name for flag in declared.flags if flag.sign for name, _ in flag.changes}
        self.stepping = [name for name in self.parameters if name in changed]
        self.values = {name: self._number(each) for name, each in self.parameters.items()}
        self.scope = self._scope()

    def _number(self, statement: Statement) -> Term:
        with self.draft.at(statement.place):
            return terms.number(leading_number(statement.rest, self.draft))

    def _scope(self) -> Scope:
        declared, begin = self.declared, terms.number(self.options.numbers["t0"])
        own = {key: each.name for key, each in declared.named.items() if each.kind != "function"}
        spelled = self.draft.adopt(own.values())
        names = {key: Term(spelled[name]) for key, name in own.items()}
        if begin != ZERO:
            self.draft.note(f"its run begins at t = {begin.text}, which is t = 0 here.")
        names |= {"pi": Term("pi"), "t": self.draft.chain("+", [Term("t"), begin])}
        rows = [
            [*self.variables, *declared.of("fixed")],
            [*declared.of("par", "number", "derived")],
        ]
        numbers = {
            names[k].text: float(v.text) for k, v in self.values.items() if k not in self.stepping
        }
        return Scope(self.draft, names, declared.of("function"), rows, numbers)

    def _name(self, key: str) -> str:
        return self.scope.names[key].text

    def write_formulas(self) -> None:
        draft, later = self.draft, set(self.declared.of("fixed"))
        for key, each in self.declared.of("rate", "next", "fixed", "derived").items():
            with draft.at(each.place):
                term = self.scope.read(each.rest)
                if each.kind == "derived" and not self.stepping:
                    draft.define("parameters", self._name(key), term)
                else:
                    draft.define(
                        "equations" if key in self.variables else "where", self._name(key), term
                    )
                if each.kind == "fixed" and (early := later & set(parse(each.rest).names())):
                    draft.note(
                        f"{min(early)} is defined further down. XPPAUT takes its value from the "
                        "evaluation before, and we take the present one."
                    )
            later.discard(key)
        for each in self.declared.statements:
            if each.kind == "aux" and each.rest.strip().lower() != each.name.lower():
                self._write_output(each)

    def _write_output(self, statement: Statement) -> None:
        with self.draft.at(statement.place):
            name = self.draft.fresh(statement.name)
            self.draft.define("where", name, self.scope.read(statement.rest))
            if name != statement.name:
                self.draft.note(f"the name {statement.name} is taken, so this one is {name}.")

    def write_flags(self) -> None:
        for key in self.stepping:
            with self.draft.at(self.parameters[key].place):
                self.draft.define("equations", self._name(key), ZERO)
                self.draft.note(f"a global changes {self._name(key)}, so it is a variable here.")
        for flag in self.declared.flags:
            with self.draft.at(flag.place):
                if flag.sign and flag.changes:
                    sign = ">=" if flag.sign > 0 else "<="
                    when = terms.compared(self.scope.read(flag.condition), sign, ZERO)
                    changes = self._changes(flag, self.scope)
                    self.draft.reset(when, {self._name(x): new for x, new in changes.items()})

    def _changes(self, flag: Flag, scope: Scope) -> dict[str, Term]:
        """Each sees the new values of the variables before it."""
        found: dict[str, Term] = {}
        for key, formula in flag.changes:
            if key not in (*self.variables, *self.parameters):
                raise InputError(unknown("variable or parameter", key, self.scope.names))
            new = {name: term for name, term in found.items() if name in self.variables}
            found[key] = dataclasses.replace(scope, names={**scope.names, **new}).read(formula)
        return found

    def write_start(self) -> None:
        """XPPAUT keeps a variable's first value apart from its history, and both begin as 0."""
        draft = self.draft
        first = dict.fromkeys(self.variables, ZERO) | {
            key: self.values[key] for key in self.stepping
        }
        given = [each for each in self.declared.statements if each.kind in ("init", "start")]
        histories = {
            each.name.lower(): each for each in given if each.kind == "start" and not each.element
        }
        places = {key: self.declared.named[key].place for key in first}
        for key, each in {each.name.lower(): each for each in given}.items():
            with draft.at(each.place):
                if key not in self.variables:
                    raise InputError(unknown("variable", each.name, self.variables))
                first[key], places[key] = self._first_value(each), each.place
        for flag in (flag for flag in self.declared.flags if not flag.sign):
            first |= self._at_the_start(flag, first)
        for key, value in first.items():
            with draft.at(places[key]):
                draft.define(
                    "start", self._name(key), self._with_past(key, value, histories.get(key))
                )

    def _first_value(self, statement: Statement) -> Term:
        if statement.element:
            return self._scope_at_start({}).read(statement.rest)
        return terms.number(leading_number("".join(statement.rest.split()), self.draft))

    def _scope_at_start(self, first: dict[str, Term]) -> Scope:
        begin = terms.number(self.options.numbers["t0"])
        return dataclasses.replace(self.scope, names={**self.scope.names, **first, "t": begin})

    def _at_the_start(self, flag: Flag, first: dict[str, Term]) -> dict[str, Term]:
        """`global 0 t` is how a file gives first values by formulas."""
        with self.draft.at(flag.place):
            if flag.condition.strip().lower() != "t" or self.options.numbers["t0"]:
                raise InputError(
                    "a global of sign 0 fires only if a step lands on its zero. Write 1 or -1."
                )
            changes = self._changes(flag, self._scope_at_start(first))
            for key in set(changes) - set(first):
                raise InputError(f"it sets the parameter {key} once. Write !{key}=formula instead.")
            return changes

    def _with_past(self, key: str, value: Term, history: Statement | None) -> Term:
        recalled = re.compile(rf"(?<!\w){self._name(key)}\(t - ")
        texts = (text for table in self.draft.tables.values() for text in table.values())
        if self.draft.kind == "map" or not any(map(recalled.search, texts)):
            return value
        past = self.scope.read(history.rest) if history else ZERO
        if past.text == value.text:
            return value
        self.draft.note(
            f"as in XPPAUT, {self._name(key)} is {past.text} before it starts at {value.text}."
        )
        return terms.chosen(terms.compared(Term("t"), "<", ZERO), past, value)

    def write_parameters(self) -> None:
        for key, each in self.parameters.items():
            with self.draft.at(each.place):
                name = self._name(key)
                if name in self.scope.frozen:
                    self.draft.define("where", name, self.values[key])
                    self.draft.note(f"{name} sets the length of a sum or a shift, so it is fixed.")
                elif key not in self.stepping:
                    self.draft.define("parameters", name, self.values[key])

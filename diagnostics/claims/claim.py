"""Cases and claims, checked and ready to run."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from diagnostics.claims import sweeps, tally
from diagnostics.claims.authors import Authors
from diagnostics.claims.expectation import Expectation
from diagnostics.claims.formulas import TIME, Formula
from diagnostics.claims.judgement import Judgement, Truth, worst
from diagnostics.claims.naming import Naming, Noun
from diagnostics.claims.notation import loose, strictly
from diagnostics.claims.schema import ClaimEntry, QuestionEntry
from diagnostics.measures.base import Measure
from diagnostics.measures.reading import Reading
from diagnostics.measures.settings import Settings
from diagnostics.measures.sweep import Sweep
from diagnostics.numerics.quantity import Quantity, unsure
from diagnostics.systems.data.time_series import TimeSeries
from diagnostics.systems.kinds import DATA, Subject
from diagnostics.systems.system import System

Expectations = Mapping[str, Expectation]
_ABSENT = unsure("it was not measured")


@dataclass(frozen=True)
class Question:
    """A system and settings to measure. `choice` is the `vary` entry that it tries, if any."""

    system: System | TimeSeries
    settings: Settings
    choice: Mapping[str, Any] | None = None


@dataclass(frozen=True)
class Claim:
    case: str
    entry: ClaimEntry
    measure_name: str
    measure: Measure[Any]
    question: Question
    defaults: tuple[str, ...]
    path: Path
    line: int = 1
    text: str = ""
    variations: tuple[Question, ...] = ()
    expect: Expectations = field(default_factory=dict)
    sweep: Sweep | None = None
    where: Expectations = field(default_factory=dict)
    format: int = 2
    authors: Authors | None = None
    formulas: Mapping[str, Formula] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return f"{self.case}/{self.entry.id}"

    @property
    def no_solver(self) -> str:
        """Why no solver is involved, if none is."""
        system = self.question.system
        if system.kind is DATA or self.measure.needs_solver(self.question.settings):
            return system.kind.without_grid
        return "This is computed from the equations, without a solver."

    @property
    def of_readings(self) -> list[str]:
        """The formulas that speak of single readings."""
        return [key for key in (self.where if self.sweep else self.expect) if key in self.formulas]

    def to_run(self, settings: Any) -> Settings:
        """The settings of a task. A measure that can will follow those formulas along its orbit."""
        watched = self.of_readings and hasattr(settings, "watching")
        chosen: Settings = settings.watching(self.of_readings) if watched else settings
        return chosen

    def completed(
        self, readings: Sequence[Reading], system: Subject | None = None
    ) -> Sequence[Reading]:
        """With the values of those formulas, and any scale that a reading has for them."""
        if not (keys := self.of_readings):
            return readings
        parameters = getattr(system or self.question.system, "parameters", {})

        def complete(reading: Reading, point: Mapping[str, float]) -> Reading:
            own = {name: each for name, each in reading.quantities.items() if name not in keys}
            find = functools.partial(tally.quantity_at, replace(reading, quantities=own))
            known, seen = {TIME: reading.ended, **parameters, **point}, reading.quantities
            more = {key: self.formulas[key].of(find, known, seen.get(key)) for key in keys}
            return replace(reading, quantities=own | more) if own else reading

        return list(map(complete, readings, self.sweep.points() if self.sweep else [{}]))

    def _inputs(self, keys: Iterable[str]) -> list[str]:
        return [
            name
            for key in keys
            for name in (self.formulas[key].names if key in self.formulas else [key])
        ]

    def judgements(self, readings: Sequence[Reading]) -> list[Judgement]:
        """How each reading of the sweep stands to its `where`."""
        pairs = [(self.naming.noun(name), want) for name, want in self.where.items()]
        return [
            worst(want.judge(tally.quantity_at(each, noun.key), noun) for noun, want in pairs)
            for each in readings
        ]

    def truths(self, readings: Sequence[Reading]) -> list[Truth]:
        return [each.truth for each in self.judgements(readings)]

    def quantities(self, readings: Sequence[Reading]) -> dict[str, Quantity]:
        """What the claim can speak of: the one reading's quantities, or the whole sweep's."""
        if self.sweep is None:
            names = [*readings[0].quantities, *self.expect]
            return {name: tally.quantity_at(readings[0], name) for name in names}
        found = tally.counted(self.sweep, self.judgements(readings)) if self.where else {}
        wanted = [name for name in self._inputs(self.expect) if name not in found]
        if not self.expect:
            wanted = [f"each_{name}" for name in self.shown]
        found |= {name: tally.gathered(name, self.sweep, readings) for name in wanted}
        parameters, whole = getattr(self.question.system, "parameters", {}), dict(found)
        for key in (key for key in self.expect if key in self.formulas):
            found[key] = self.formulas[key].of(lambda name: whole.get(name, _ABSENT), parameters)
        return found

    def judge(self, quantities: Mapping[str, Quantity]) -> dict[str, Judgement]:
        pairs = self.expect.items()
        return {name: want.judge(quantities[name], self.noun(name)) for name, want in pairs}

    @functools.cached_property
    def naming(self) -> Naming:
        settings, kind = dict(self.question.settings), self.question.system.kind
        return Naming(self.measure_name, settings, discrete=kind.discrete)

    def noun(self, name: str) -> Noun:
        """Of a quantity that it may expect."""
        return self.naming.noun(name, swept=self.sweep is not None)

    @property
    def condition(self) -> str:
        """Its sweep's `where`, in words."""
        return self.naming.condition({name: want.text for name, want in self.where.items()})

    def with_settings(self, values: Mapping[str, float]) -> "Claim":
        """As if it had been written with those, except where a `vary` entry has its own."""

        def changed(question: Question) -> Question:
            unvaried = {name: values[name] for name in values.keys() - set(question.choice or ())}
            return replace(question, settings=question.settings.model_copy(update=unvaried))

        variations = tuple(map(changed, self.variations))
        return replace(self, question=changed(self.question), variations=variations)

    @property
    def default_spans(self) -> dict[str, float]:
        """Those that we chose, and that an audit may change."""
        if self.format == 1 or not self.expect:
            return {}
        spans = {name: getattr(self.question.settings, name, 0) for name in ("transient", "time")}
        return {name: span for name, span in spans.items() if span and name in self.defaults}

    def in_format_2(self) -> "Claim":
        expect, where = (
            {name: strictly(want) for name, want in table.items()}
            for table in (self.expect, self.where)
        )
        return replace(self, expect=expect, where=where, format=2)

    def loose_numbers(self) -> list[str]:
        """A warning for each number that format 1 reads far more loosely than format 2."""
        wanted = [*self.expect.values(), *self.where.values()] if self.format == 1 else []
        return list(filter(None, (loose(each) for want in wanted for each in want.numbers())))

    @property
    def spoken_of(self) -> list[str]:
        """The measure's quantities that the verdict depends on."""
        if self.sweep is None:
            return self._inputs(self.expect)
        gathered = [
            name.partition("_")[2]
            for name in self._inputs(self.expect)
            if name not in sweeps.COUNTING
        ]
        return [*self._inputs(self.where), *gathered]

    @property
    def sharpened_by(self) -> list[str]:
        """The settings that narrow all of those, and change the meaning of none."""
        own = self.measure.quantities(self.question.system.variables, self.question.settings)
        each = [own[name].sharpened_by for name in self.spoken_of]
        return [name for name in (each[0] if each else ()) if all(name in other for other in each)]

    @property
    def shown(self) -> list[str]:
        """The measure's quantities that a sweep draws."""
        own = self.measure.quantities(self.question.system.variables, self.question.settings)
        named = self.entry.sweep.show if self.entry.sweep else []
        return list(dict.fromkeys(named or self.spoken_of or list(own)[:1]))

    @property
    def used(self) -> set[str]:
        """The measure's quantities that a sweep grades or draws."""
        return {*self.spoken_of, *self.shown}


@dataclass(frozen=True)
class Case:
    name: str
    title: str
    source: Mapping[str, str]
    note: str
    calibration: bool
    claims: tuple[Claim, ...]
    questions: Sequence[QuestionEntry]

    @property
    def notes(self) -> list[str]:
        """On how its model files were read."""
        return list(dict.fromkeys(note for claim in self.claims for note in claim.notes))

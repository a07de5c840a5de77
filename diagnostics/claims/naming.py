"""A claim's quantities in a reader's words, and sentences about them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from diagnostics.claims import nouns

_NUMERIC = re.compile(r"[-−\[\d.]")
_NOTHING = ("none", "null", "[]")
_WAYS = {"rising": ("rises", "rise"), "falling": ("falls", "fall")}
_EXTREMES = {"min": "lowest", "max": "highest"}


@dataclass(frozen=True)
class Noun:
    """A list has `entries`, and a flag has `sentences` for true and for false.

    `key` is the name that a case file uses.
    """

    key: str
    words: str
    entries: tuple[str, ...] = ()
    before: str = ""
    sentences: tuple[str, ...] = ()
    plural: bool = False

    def __str__(self) -> str:
        return self.words

    @property
    def be(self) -> str:
        return f"{self.words} {'are' if self.plural else 'is'}"

    def entry(self, place: int) -> "Noun":
        pattern, *inner = self.entries or ("entry # of {outer}",)
        words = pattern.replace("#", str(place)).replace("{outer}", self.words)
        return Noun(self.key, words, tuple(inner))

    def has(self, value: str) -> str:
        """That it has a value, which is given as it is shown or was written."""
        if value in ("true", "false"):
            pair = self.sentences or (f"{self} holds", f"{self} does not hold")
            return pair[value == "false"]
        if value in _NOTHING and self.words.startswith(("the ", "such ")):
            thing = re.sub("^the (first (?!such))?", "", self.words)
            return f"there {'are' if self.plural else 'is'} no {thing}"
        if value.startswith("beyond "):
            return f"{self.be} {value}, if there is one"
        return f"{self.be} {self.before * bool(_NUMERIC.match(value))}{value}"


class Naming:
    """A variable, a formula and a plug-in's quantity keep the names that they were given."""

    def __init__(self, measure: str, settings: Mapping[str, Any], *, discrete: bool) -> None:
        self.measure, self.discrete = measure, discrete
        self.fillings = _fillings(settings, discrete)

    def noun(self, key: str, *, swept: bool = False) -> Noun:
        """A `swept` one speaks of a whole sweep."""
        if swept:
            return self._of_a_sweep(key)
        if pair := nouns.FLAGS.get((self.measure, key)):
            true, false = map(self._filled, pair)
            return Noun(key, f"whether {true}", sentences=(true, false))
        own, (edge, _, name) = nouns.NOUNS.get(self.measure, {}), key.partition("_")
        if key in own:
            return _read(key, own[key], self.fillings)
        if name and f"{edge}_*" in own and is_a_name(name):
            return Noun(key, own[f"{edge}_*"].replace("*", name))
        return Noun(key, key)

    def condition(self, where: Mapping[str, Any]) -> str:
        return " and ".join(self.noun(key).has(str(text)) for key, text in where.items())

    def _filled(self, pattern: str) -> str:
        return pattern.format_map(self.fillings)

    def _of_a_sweep(self, key: str) -> Noun:
        if key in nouns.OF_A_SWEEP:
            return _read(key, nouns.OF_A_SWEEP[key], self.fillings)
        how, _, name = key.partition("_")
        if not is_a_name(name):
            return Noun(key, key)
        inner = self.noun(name)
        if how in _WAYS:
            does, do = _WAYS[how]
            pair = f"{inner} {does} throughout", f"{inner} does not {do} throughout"
            return Noun(key, f"whether {pair[0]}", sentences=pair)
        if how in _EXTREMES:
            return replace(inner, key=key, words=f"{inner}, at its {_EXTREMES[how]} in the sweep,")
        if how == "each":
            entries = (f"{inner} at value #", *inner.entries)
            return Noun(key, f"{inner} at each value", entries, plural=inner.plural)
        return Noun(key, key)


def is_a_name(text: str) -> bool:
    """As `x` and `x[3]` are, and a formula is not."""
    return bool(re.fullmatch(r"\w+(\[[^]]*\])*", text))


def _read(key: str, entry: str, fillings: Mapping[str, Any]) -> Noun:
    forms, _, before = entry.partition("@")
    words, *entries = (each.format_map(fillings) for each in forms.split("|"))
    return Noun(key, words, tuple(entries), before.format_map(fillings), plural=bool(entries))


def _fillings(settings: Mapping[str, Any], discrete: bool) -> dict[str, Any]:
    of, when, read = (settings.get(name) for name in ("of", "when", "read"))
    ending = nouns.REGIMES.get(str(settings.get("regime")))
    meet = f"reach {when}" if when else "escape"
    side = "becomes" if settings.get("becomes") else "stops"
    regime = nouns.REGIMES.get(str(settings.get(side)))
    return {
        "of": of,
        "parameter": settings.get("parameter"),
        "over": ", ".join(over) if isinstance(over := settings.get("over"), dict) else "",
        "outer": "{outer}",
        "point": nouns.POINTS.get(str(settings.get("type")), "point"),
        "rest": "fixed point" if discrete else "equilibrium",
        "rests": "fixed points" if discrete else "equilibria",
        "height": f"{read} at a maximum of {of}" if read else f"maximum of {of}",
        "goal": f"end in {ending}" if ending else meet,
        "meet": meet,
        "meets": f"reaches {when}" if when else "escapes",
        "awaited": f"until {when}" if when else "of escape",
        "change": f"{'onset' if side == 'becomes' else 'end'} of {regime}",
    }

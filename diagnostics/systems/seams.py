"""Move the jump of a map's `mod` half a turn from its fixed points, which often lie right on it."""

import dataclasses
import functools

from diagnostics.systems.functions import time_symbol
from diagnostics.systems.model import Model
from diagnostics.systems.syntax import Node, written


@functools.lru_cache(maxsize=128)
def seamless(model: Model) -> Model:
    """It has the same fixed points, with the same Jacobians, but not the same orbits."""
    # A sum over an index cannot be written out again.
    if model.kind != "map" or model.indices.ranges:
        return model
    equations, domain = dict(model.equations), list(model.domain)
    for name, text in model.equations:
        terms = _terms(model, model.tree(text))
        moving = [term for term in terms if _moves(model, term[1])]
        if len(moving) != 1 or moving[0][0] != "+" or not _wraps(moving[0][1]):
            continue
        modulus = moving[0][1].parts[1]
        if _moves(model, modulus):
            continue
        width, low = f"({written(modulus)})", _sum([each for each in terms if each not in moving])
        step = f"{_lifted(model, terms, modulus)} - {name}"
        equations[name] = f"{name} + mod({step} + {width}/2, {width}) - {width}/2"
        domain.append(f"0 <= ({name} - ({low}))/{width} < 1")
    return dataclasses.replace(model, equations=tuple(equations.items()), domain=tuple(domain))


def _wraps(tree: Node) -> bool:
    return (tree.kind, tree.text) == ("call", "mod")


def _moves(model: Model, tree: Node) -> bool:
    return bool(model.expression(written(tree)).has(time_symbol(), *model.state))


def _terms(model: Model, tree: Node, sign: str = "+") -> list[tuple[str, Node]]:
    """Those of a sum with their signs, through brackets and helpers."""
    if tree.kind == "name" and (text := dict(model.helpers).get(tree.text)):
        return _terms(model, model.tree(text), sign)
    if tree.kind not in ("group", "sum"):
        return [(sign, tree)]
    pairs = zip(("+", *tree.signs), tree.parts, strict=True)
    return [term for own, part in pairs for term in _terms(model, part, "+-"[own != sign])]


def _sum(terms: list[tuple[str, Node]]) -> str:
    return "0" + "".join(f" {sign} ({written(tree)})" for sign, tree in terms)


def _lifted(model: Model, terms: list[tuple[str, Node]], modulus: Node) -> str:
    """The sum without each `mod` by that modulus, which only takes off whole turns."""
    for place, (sign, tree) in enumerate(terms):
        if _wraps(tree) and tree.parts[1] == modulus:
            inner = _terms(model, tree.parts[0], sign)
            return _lifted(model, [*terms[:place], *inner, *terms[place + 1 :]], modulus)
    return _sum(terms)

"""A JSON Schema for editors, made from the same models that check a case file."""

from typing import Any

from diagnostics.claims.schema import CaseEntry, ClaimEntry
from diagnostics.measures import registry


def json_schema() -> dict[str, Any]:
    case, claim = CaseEntry.model_json_schema(), ClaimEntry.model_json_schema()
    measures = {name: registry.find(name) for name in registry.names()}
    definitions = case.pop("$defs", {}) | claim.pop("$defs", {})
    settings, hints = {}, []
    for name, measure in measures.items():
        own = measure.settings.model_json_schema()
        definitions |= own.pop("$defs", {})
        settings[name] = own | {
            "title": name,
            "description": measure.says,
            "type": ["object", "null"],
        }
        offered = {
            key: {"description": yields.says}
            | ({"examples": list(yields.words)} if yields.words else {})
            for key, yields in measure.yields.items()
            if "<" not in key
        }
        uses = {"properties": {"measure": {"type": "object", "required": [name]}}}
        hints.append({"if": uses, "then": {"properties": {"expect": {"properties": offered}}}})
    one = {
        "properties": settings,
        "additionalProperties": False,
        "minProperties": 1,
        "maxProperties": 1,
    }
    claim["properties"]["measure"] |= {
        "anyOf": [{"enum": list(measures)}, {"type": "object"} | one]
    }
    case["properties"]["claims"] |= {"items": claim | {"allOf": hints}, "minItems": 1}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **case, "$defs": definitions}

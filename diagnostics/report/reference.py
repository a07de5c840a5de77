"""The reference to measures and solvers, made from their own declarations."""

from pydantic.fields import FieldInfo

from diagnostics._shipped import gallery, shipped_systems
from diagnostics._wording import shown
from diagnostics.claims import sweeps
from diagnostics.claims.document import read_document
from diagnostics.claims.system_files import in_file
from diagnostics.measures import registry
from diagnostics.solvers.catalogue import SOLVERS


def _default(field: FieldInfo, *, maps: bool) -> str:
    if field.is_required():
        return "required"
    text = "" if field.default in (None, {}, []) else shown(field.default)
    extra = field.json_schema_extra
    for_maps = extra["default_for_maps"] if isinstance(extra, dict) else field.default
    return text if for_maps == field.default or not maps else f"{text}; maps {shown(for_maps)}"


def settings_of(name: str) -> list[tuple[str, str, str]]:
    """Each setting's name, default and meaning, required ones first."""
    measure = registry.find(name)
    fields, maps = measure.settings.model_fields.items(), "map" in measure.accepts
    ordered = sorted(fields, key=lambda pair: (not pair[1].is_required(), pair[0] == "max_steps"))
    return [
        (key, _default(field, maps=maps), _choices(field) + (field.description or ""))
        for key, field in ordered
    ]


def _choices(field: FieldInfo) -> str:
    words = [
        word
        for part in (field.annotation, *getattr(field.annotation, "__args__", ()))
        for word in getattr(part, "__args__", ())
        if isinstance(word, str)
    ]
    return f"{', '.join(words)}: " if len(words) > 1 else ""


def quantities_of(name: str) -> list[tuple[str, str, str]]:
    """Each quantity's name, kind and meaning."""
    return [
        (key, (", ".join(each.words) or each.kind) + " (list)" * each.listed, each.says)
        for key, each in registry.find(name).yields.items()
    ]


def measures_page() -> str:
    """The text of docs/measures.md."""
    lines = [
        "# Measures",
        "",
        "`time` is the span after `transient`; for a map both count iterations. Every measure that",
        "follows an orbit also takes `max_steps`, the step budget of one run. How the numbers are",
        "computed is in [methods](methods.md). `chaos-audit list --markdown` writes this page.",
    ]
    for name in registry.BUILT_IN:
        if question := next((q for q, held in registry.QUESTIONS.items() if held[0] == name), ""):
            lines += ["", f"## {question}"]
        settings = [row for row in settings_of(name) if row[0] != "max_steps"]
        lines += ["", f"### `{name}`", "", registry.find(name).says]
        for heads, rows in (
            (("Setting", "Default", "Meaning"), settings),
            (("Quantity", "Kind", "Meaning"), quantities_of(name)),
        ):
            lines += [
                "",
                f"| {' | '.join(heads)} |",
                "|---|---|---|",
                *(f"| `{a}` | {b} | {c} |" for a, b, c in rows),
            ]
    return "\n".join(lines) + "\n"


def in_full(name: str) -> str:
    lines = [f"{name}: {registry.find(name).says}"]
    for heading, rows in (("Settings", settings_of(name)), ("Quantities", quantities_of(name))):
        lines += [
            "",
            heading,
            *(f"  {key:<16}{says}{f' [{aside}]' * bool(aside)}" for key, aside, says in rows),
        ]
    return "\n".join(lines) + "\n"


def overview() -> str:
    lines = ["Measures (`chaos-audit list NAME` explains one; * marks a required setting)"]
    for name in registry.names():
        settings = (key + "*" * (default == "required") for key, default, _ in settings_of(name))
        lines += [
            f"  {name}: {registry.find(name).says}",
            f"      settings:   {', '.join(settings)}",
            f"      quantities: {', '.join(row[0] for row in quantities_of(name))}",
        ]
    lines += ["", "Quantities of a sweep (q is any quantity of the measure)"]
    lines += [f"  {name:<12}{yields.says}" for name, yields in sweeps.COUNTING.items()]
    lines += [f"  {name + '_q':<12}{says}" for name, says in sweeps.GATHERING.items()]
    lines += ["", "Solvers", *(f"  {name:<12}{says}" for name, (_, says) in SOLVERS.items())]
    lines += ["", "Shipped systems"]
    lines += [
        f"  {name:<22}{in_file(path).entry.title}" for name, path in shipped_systems().items()
    ]
    lines += [
        "",
        "Gallery (`chaos-audit new --from NAME` copies one; `chaos-audit run NAME` runs it)",
    ]
    lines += [
        f"  {name:<22}{read_document(path).data['title']}" for name, path in gallery().items()
    ]
    return "\n".join(lines) + "\n"

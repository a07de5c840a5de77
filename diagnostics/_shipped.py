"""Where the cases, systems and examples that come with the package are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
TEMPLATE = _PACKAGE / "claims" / "template.yaml"


def shipped_cases() -> Path:
    """Inside the package when installed from a wheel, and beside it in a checkout."""
    return _PACKAGE / "cases" if (_PACKAGE / "cases").is_dir() else _PACKAGE.parent / "cases"


def gallery() -> dict[str, Path]:
    """Short cases from many fields, to copy from."""
    return {path.stem: path for path in sorted((_PACKAGE / "gallery").glob("*.yaml"))}


def shipped_systems() -> dict[str, Path]:
    return {path.stem: path for path in sorted((shipped_cases() / "systems").glob("*.yaml"))}

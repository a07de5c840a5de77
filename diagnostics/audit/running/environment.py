"""Everything besides the question that a result depends on: code, libraries and processor."""

import functools
import hashlib
import inspect
import os
import platform
import sys
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from importlib import metadata
from pathlib import Path

import numpy as np

from diagnostics._facts import Delegate, fact, kept
from diagnostics._files import Stamp, cache_folder, stamp, stamp_of
from diagnostics._store import Store, digest
from diagnostics.measures import registry
from diagnostics.solvers import cyrk_link, taylor_link
from diagnostics.systems.jit import PACKAGE

_LIBRARIES = (
    "chaos-diagnostics",
    "CyRK",
    "heyoka",
    "llvmlite",
    "mpmath",
    "nolds",
    "numba",
    "numpy",
    "python-flint",
    "scipy",
    "sympy",
)
_MODULES = {"chaos-diagnostics": "diagnostics", "python-flint": "flint"}
_MISSING = "not installed"
_STAND_INS = {
    "heyoka": "the first reference is a second Runge-Kutta method, Vern8.",
    "CyRK": (
        "our own Vern8 and SciPy's LSODA and Radau stand in. Those two are slow, and the grid "
        "leaves Radau out of long claims."
    ),
}
_COMPUTING = ("systems", "solvers", "numerics", "proofs", "measures")


@functools.cache
def versions() -> dict[str, str]:
    found = {name: _version(name, stamp_of(_MODULES.get(name, name))) for name in _LIBRARIES}
    return {"python": platform.python_version()} | found | dict.fromkeys(_missing(), _MISSING)


@fact
def _version(name: str, installed: object) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return _MISSING


def _missing() -> list[str]:
    usable = {"heyoka": taylor_link.available(), "CyRK": _has_cyrk(stamp_of("CyRK"))}
    return [name for name in usable if not usable[name]]


@fact
def _has_cyrk(_installed: object) -> bool:
    return cyrk_link.installed()


def stand_ins() -> list[str]:
    """What takes the place of each solver library that is missing."""
    return [f"{name} is not installed, so {_STAND_INS[name]}" for name in _missing()]


@functools.cache
def machine() -> dict[str, str]:
    return {
        "system": platform.system(),
        "machine": platform.machine(),
        "processor": _processor(platform.node(), stamp_of("llvmlite"), _features()),
    }


@fact
def _processor(*_where: object) -> str:
    from llvmlite import binding

    return str(binding.get_host_cpu_name())


def _features() -> object:
    """Machines that share a cache may share a name too."""
    return np.show_config("dicts").get("SIMD Extensions")


@functools.cache
def code() -> str:
    return _content(_sources())


@fact
def _content(files: Mapping[str, Stamp]) -> str:
    texts = (Path(file).read_bytes().replace(b"\r\n", b"\n") for file in files)
    return hashlib.sha256(b"\0".join(texts)).hexdigest()


def _sources() -> dict[str, Stamp]:
    """As text, since making hundreds of paths takes longer than looking at their files."""
    files = [str(PACKAGE / "audit" / "running" / "tasks.py")]
    for top in _COMPUTING:
        for folder, inner, names in os.walk(PACKAGE / top):
            inner[:] = sorted(set(inner) - {"__pycache__"})
            files += [folder + os.sep + name for name in sorted(names) if name.endswith(".py")]
    return {file: own for file in files if (own := stamp(file))}


def remembering(
    paths: Sequence[Path], *, cache: bool = True, delegate: Delegate | None = None
) -> AbstractContextManager[None]:
    """Keep the facts about the systems of those cases."""
    stamps = [stamp_of(name) for name in ("mpmath", "pydantic", "sympy")]
    key = digest(_sources(), stamps, [path.absolute() for path in paths or [Path()]])
    return kept(Store(cache_folder() / "facts" if cache else None), key, delegate)


@functools.cache
def measure_code(name: str) -> str:
    """For a plugged-in measure, its version and the source of the package that holds it."""
    point = None if name in registry.BUILT_IN else registry.plugged_in().get(name)
    if point is None:
        return ""
    modules = {point.module, getattr(inspect.getmodule(registry.find(name).run), "__name__", "")}
    files = set()
    for top in {module.partition(".")[0] for module in modules} - {"diagnostics"}:
        file = Path(getattr(sys.modules.get(top), "__file__", None) or "")
        files |= set(file.parent.rglob("*.py")) if file.name == "__init__.py" else {file}
    sources = [file.read_bytes() for file in sorted(files) if file.is_file()]
    return digest(point.value, point.dist and point.dist.version, sources)

"""Read a model file by its ending."""

import importlib.util
from pathlib import Path

from diagnostics._errors import InputError
from diagnostics.systems.model_files.draft import Draft

SUFFIXES = (".xml", ".sbml", ".ode")


def is_model_file(path: Path) -> bool:
    return path.suffix.lower() in SUFFIXES


def read_model(path: Path) -> Draft:
    if not is_model_file(path):
        cause = "this is no model file. Give SBML as .xml or .sbml, or XPPAUT as .ode."
        raise InputError(cause, path)
    if path.suffix.lower() == ".ode":
        from diagnostics.systems.model_files.xpp.model import read_ode

        return read_ode(path)
    if importlib.util.find_spec("libsbml") is None:
        cause = 'SBML needs the extra `sbml`. Run: pip install "chaos-diagnostics[sbml]"'
        raise InputError(f"{cause}, or pip install python-libsbml", path)
    from diagnostics.systems.model_files.sbml.model import read_sbml

    return read_sbml(path)

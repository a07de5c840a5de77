"""Hold the reading of model files to other programs.

    python benchmarks/model_files.py suite FOLDER          # cases of the SBML Test Suite
    python benchmarks/model_files.py roadrunner FILE...    # SBML files, against libroadrunner
    python benchmarks/model_files.py xppaut FILE...        # .ode files, against XPPAUT

Each model is run by the first reference. The exit code is 1 if any differs.
"""

import multiprocessing
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

from diagnostics import InputError, load_system, orbit
from diagnostics.solvers import catalogue
from diagnostics.systems.model_files.reading import read_model

# Seconds for one model, after which it is reported as slow.
PATIENCE = 40
# Of each variable's largest size. The other programs run at 1e-10, and XPPAUT prints 8 digits.
AGREEMENT = 1e-4
NO_STATE = "nothing in this model has a rate of change"


def followed(system, span, samples, transient=0):
    first = catalogue.references(system)[0]
    return orbit(system, span, transient=transient, samples=samples, solver=first)


def column(system, frame, name):
    """Of one of the model's own names."""
    own = name if name in system.model.names and name != "t" else f"{name}_"
    return system.along(own, frame.index.to_numpy(), frame.to_numpy())


def compared(system, frame, theirs, allowed):
    if frame.attrs["status"] != "ok":
        return "differs", frame.attrs["status"]
    for name, (ours, expected) in theirs.items():
        wrong = ~(np.abs(ours - expected) <= allowed(expected))
        if wrong.any():
            k = wrong.argmax()
            return (
                "differs",
                f"{name} is {ours[k]:.8g}, not {expected[k]:.8g}, at {frame.index[k]:g}",
            )
    return "matches", ""


def suite(folder):
    import libsbml

    lines = (folder / f"{folder.name}-settings.txt").read_text().splitlines()
    settings = {key: text.strip() for key, _, text in (line.partition(":") for line in lines)}
    path = next(folder.glob(f"{folder.name}-sbml-*.xml"))
    system = load_system(path)
    begin, span = float(settings["start"]), float(settings["duration"])
    frame = followed(system, span, int(settings["steps"]) + 1, begin)
    table = np.loadtxt(folder / f"{folder.name}-results.csv", delimiter=",", skiprows=1, ndmin=2)
    document, flat = libsbml.readSBMLFromFile(str(path)), libsbml.ConversionProperties()
    flat.addOption("flatten comp", True)
    document.convert(flat)
    model, theirs = document.getModel(), {}
    amounts = settings["amount"].replace(" ", "").split(",")
    for name, expected in zip(
        settings["variables"].replace(" ", "").split(","), table.T[1:], strict=True
    ):
        ours = column(system, frame, name)
        if species := model.getSpecies(name):
            room = model.getCompartment(species.getCompartment())
            plain = species.getHasOnlySubstanceUnits() or room.getSpatialDimensionsAsDouble() == 0
            if power := (name in amounts) - plain:
                ours = ours * column(system, frame, room.getId()) ** power
        theirs[name] = ours, expected
    absolute, relative = float(settings["absolute"]), float(settings["relative"])
    return compared(system, frame, theirs, lambda expected: absolute + relative * np.abs(expected))


def _by_size(expected):
    return AGREEMENT * np.abs(expected).max() + 1e-12


def roadrunner(path, span=10.0, samples=38):
    import roadrunner as peer

    system = load_system(path)
    peer.Logger.disableLogging()
    try:
        runner = peer.RoadRunner(str(path))
        runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = 1e-10, 1e-16
        runner.integrator.maximum_num_steps = 1_000_000
        species = {*runner.model.getFloatingSpeciesIds(), *runner.model.getBoundarySpeciesIds()}
        known = set(runner.keys())
        names = [x for x in (x.removesuffix("_amount") for x in system.variables) if x in known]
        keys = [
            f"[{x}]" if x in species and not runner.getHasOnlySubstanceUnits(x) else x
            for x in names
        ]
        table = np.array(runner.simulate(0, span, samples, keys))
    except RuntimeError as error:
        return "the peer fails", str(error)[:100]
    frame = followed(system, span, samples)
    theirs = {x: (column(system, frame, x), own) for x, own in zip(names, table.T, strict=True)}
    return compared(system, frame, theirs, _by_size)


def xppaut(path, outputs=20, finer=200):
    """Over the first 400 of the file's own steps. XPPAUT takes RK4 with 200 to each of them."""
    system, draft = load_system(path), read_model(path)
    text = path.read_text(errors="replace")
    stated = re.findall(r"^@.*\bdt=([0-9.e-]+)", text, re.IGNORECASE | re.MULTILINE)
    step = 1 if system.is_map else abs(float(stated[-1])) if stated else 0.05
    span = outputs if system.is_map else min(400 * step, draft.time + draft.transient)
    between, method = (1, "discrete") if system.is_map else (20 * finer, "rungekutta")
    options = (
        f"@ total={span!r},dt={span / outputs / between!r},njmp={between},trans=-1e9,bound=1e30\n"
        f"@ maxstor=1000,output=theirs.dat,poimap=off,range=0,meth={method}\n"
    )
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(path.parent, folder, dirs_exist_ok=True)
        body = re.split(r"^\s*d(?:o|on|one)?\s*$", text, flags=re.IGNORECASE | re.MULTILINE)[0]
        body = re.sub(r"^only .*", "", body, flags=re.MULTILINE)
        (Path(folder) / "peer.ode").write_text(f"{body}\n\n{options}done\n")
        command = ["xppaut", "peer.ode", "-silent"]
        subprocess.run(command, cwd=folder, capture_output=True, timeout=PATIENCE, check=False)
        result = Path(folder) / "theirs.dat"
        table = np.loadtxt(result, ndmin=2) if result.exists() and result.stat().st_size else []
    if len(table) < outputs:
        return "the peer fails", ""
    frame = followed(system, span, outputs + 1).iloc[:outputs]
    names = [x for x in system.variables if f"changes {x}," not in str(draft.notes)]
    theirs = {x: (frame[x].to_numpy(), table[:outputs, k]) for k, x in enumerate(names, 1)}
    return compared(system, frame, theirs, _by_size)


def _serve(check, pipe):
    while path := pipe.recv():
        try:
            pipe.send(check(path))
        except InputError as error:
            pipe.send(("no state variable" if NO_STATE in str(error) else "refused", str(error)))
        except Exception as error:
            pipe.send(("crashed", repr(error)))


def outcomes(check, paths):
    """In a worker, which is replaced if it takes too long."""
    context, worker = multiprocessing.get_context("spawn"), None
    for path in paths:
        if worker is None:
            pipe, theirs = context.Pipe()
            worker = context.Process(target=_serve, args=(check, theirs), daemon=True)
            worker.start()
        pipe.send(path)
        if pipe.poll(PATIENCE):
            yield path, *pipe.recv()
        else:
            yield path, "slow" if worker.is_alive() else "crashed", ""
            worker = worker.kill()


def main(kind, *names):
    check = {"suite": suite, "roadrunner": roadrunner, "xppaut": xppaut}[kind]
    paths = list(map(Path, names))
    if check is suite:
        paths = sorted(file.parent for path in paths for file in path.rglob("*-settings.txt"))
    counts, began = Counter(), time.monotonic()
    for path, outcome, detail in outcomes(check, paths):
        counts[outcome] += 1
        if outcome not in ("matches", "no state variable"):
            print(f"{path}: {outcome}. {detail}", flush=True)
    print(dict(counts), f"in {time.monotonic() - began:.0f} s")
    return bool(counts["differs"] or counts["crashed"])


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

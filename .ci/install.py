"""Install as users do, outside the checkout, and audit and import there.

    python .ci/install.py [ARGUMENTS OF chaos-audit run]

The wheel goes to this Python, with the lowest versions that we declare. The committed tree goes, by
git URL, to Python 3.13 if there is one, and loses heyoka and CyRK, as on an Intel Mac. Both must
give the verdicts on record.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SCRIPTS = "Scripts" if os.name == "nt" else "bin"
# A proof, a chaotic flow, an authors' solver and a map. The whole audit is run elsewhere.
SOME = "ivlev-hopf-2 or starts-diverge-near-250 or many-maxima-at-b1-3.1 or chaotic-at-gamma-7.4"
MODELS = {
    "decay.ode": "par k=2\nx'=-k*x\ninit x=1\n",
    "clock.xml": """
        <sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model>
        <listOfParameters><parameter id="x" value="0" constant="false"/></listOfParameters>
        <listOfRules><rateRule variable="x">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><cn>1</cn></math>
        </rateRule></listOfRules></model></sbml>
    """,
}


def call(*command, **options):
    print("+", *command, flush=True)
    subprocess.run(list(map(str, command)), check=True, **options)


def newer_python():
    versions = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv")) / "versions"
    for python in filter(None, [shutil.which("python3.13"), *versions.glob("3.13*/bin/python")]):
        if subprocess.run([python, "-V"], capture_output=True).returncode == 0:
            return python
    print(f"There is no Python 3.13 here, so {sys.version.split()[0]} stands in.")
    return sys.executable


def lowest():
    """The last patch of each lowest release. They have wheels only for the oldest Python."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    declared = (*project["dependencies"], *project["optional-dependencies"]["sbml"])
    floors = filter(None, (re.fullmatch(r"([\w.-]+)>=(\d+\.\d+)", each) for each in declared))
    return [f"{name}=={floor}.*" for name, floor in (each.groups() for each in floors)]


def audit(folder, python, wanted, remove=()):
    call(python, "-m", "venv", folder)
    pip = (folder / SCRIPTS / "python", "-m", "pip", "--quiet")
    call(*pip, "install", "--no-compile", *wanted)
    if remove:
        call(*pip, "uninstall", "--yes", *remove)
    # A cache folder that cannot be made must only cost time.
    environment = os.environ | {"CHAOS_AUDIT_CACHE": str(folder / "pyvenv.cfg" / "cache")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)

    def command(*arguments):
        call(folder / SCRIPTS / "chaos-audit", *arguments, cwd=folder, env=environment)

    command("--help")
    command(
        "run", *sys.argv[1:] or ["-k", SOME, "--solver", "Tsit5", "--rtol", "1e-3", "--jobs", 1]
    )
    for name, text in MODELS.items():
        (folder / name).write_text(text)
        command("import", name, "--out", f"imported/{name}.yaml")
    command("run", "imported", "--profile", "quick", "--jobs", 1, "--out", "reports/imported")
    return folder / "reports" / "latest"


with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor() as threads:
    place, url = Path(name), f"chaos-diagnostics[sbml] @ git+{ROOT.as_uri()}"
    second = threads.submit(audit, place / "git", newer_python(), [url], ["heyoka", "CyRK"])
    call(sys.executable, "-m", "build", "--outdir", place, ROOT, stdout=subprocess.DEVNULL)
    floors = lowest() if sys.version_info[:2] == (3, 11) else []
    first = audit(place / "wheel", sys.executable, [f"{next(place.glob('*.whl'))}[sbml]", *floors])
    call(place / "wheel" / SCRIPTS / "chaos-audit", "compare", first, second.result())

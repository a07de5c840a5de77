"""Time us beside each peer, each in a new process, and check that the answers agree.

    python benchmarks/speed.py [WORD]     only the comparisons whose title holds WORD

Cold is from the start of the process to the first answer; warm is the best of the repeats.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass

REPEAT_SECONDS, MOST_REPEATS = 6, 5


@dataclass(frozen=True)
class Timing:
    cold: float
    warm: float
    megabytes: float
    answer: list


@dataclass(frozen=True)
class Entry:
    """A function of `contenders` with its arguments. `part` is its share of the work.

    The first entry is to be `target` times as fast as this one, when warm.
    """

    label: str
    call: tuple
    part: float = 1.0
    checked: bool = True
    target: float = 0.0


# Each comparison: its title, how far answers may differ from the first's, and the entries.
COMPARISONS = [
    (
        "z maxima for 401 values of b1, DOP853",
        0.05,
        [
            Entry("ours", ("our_maxima",)),
            Entry("SciPy script", ("scipy_maxima",), 21 / 401, target=1000),
        ],
    ),
    (
        "The same by the Taylor solver",
        1e-4,
        [
            Entry("ours, with maxima", ("our_maxima", "Taylor"), checked=False),
            Entry("ours, end states only", ("our_ends",)),
            Entry("bare heyoka, end states only", ("heyoka_ends",)),
        ],
    ),
    (
        "Lorenz spectrum, t = 1e4",
        0.02,
        [
            Entry("ours, DOP853", ("our_spectrum", "lorenz", 1e4, "DOP853")),
            Entry("ours, Taylor", ("our_spectrum", "lorenz", 1e4, "Taylor")),
            Entry("JiTCODE, DOP853", ("jitcode_lorenz",), target=20),
            Entry("pynamicalsys, RK45", ("pynamicalsys_lorenz",)),
        ],
    ),
    (
        "Mackey-Glass exponent, t = 1e5",
        0.001,
        [Entry("ours", ("our_delay",)), Entry("JiTCDDE", ("jitcdde_mackey_glass",), target=5)],
    ),
    (
        "Lorenz-96 spectrum, 40 variables, t = 200",
        0.4,
        [Entry("ours", ("our_ring",)), Entry("JiTCODE", ("jitcode_ring",), target=5)],
    ),
    (
        "Its leading exponent, scaling with the variables",
        0.4,
        [Entry("100 variables", ("our_ring", 100, 1)), Entry("1000", ("our_ring", 1000, 1))],
    ),
    (
        "Hénon spectrum, 1e7 steps",
        0.001,
        [
            Entry("ours", ("our_spectrum", "henon", 1e7)),
            Entry("pynamicalsys", ("pynamicalsys_henon",)),
        ],
    ),
    (
        "Escape times on a 1000 × 1000 grid",
        0,
        [Entry("two cores", ("our_escapes", 2)), Entry("one core", ("our_escapes", 1))],
    ),
    (
        "First answer for a new system",
        0.1,
        [
            Entry("ours", ("our_new_system",)),
            Entry("JiTCODE", ("jitcode_lorenz", 300)),
            Entry("pynamicalsys", ("pynamicalsys_lorenz", 300)),
        ],
    ),
    (
        "Scaling with the span",
        0.01,
        [Entry("range to t = 1e6", ("our_range", 1e6)), Entry("to 1e7", ("our_range", 1e7))],
    ),
    (
        "Scaling with the sweep",
        0,
        [
            Entry("401 values", ("our_maxima", "DOP853", 2000)),
            Entry("4001 values", ("our_maxima", "DOP853", 2000, 4001), checked=False),
        ],
    ),
]


def compete(began, name, *arguments):
    import contenders

    run = getattr(contenders, name)(*arguments)
    answer, cold, repeats = run(), time.time() - began, []
    while len(repeats) < MOST_REPEATS and sum(repeats) < REPEAT_SECONDS:
        start = time.perf_counter()
        run()
        repeats.append(time.perf_counter() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )
    print(json.dumps([cold, min(repeats), peak, answer]))


def timed(entry):
    command = [sys.executable, __file__, "--compete", json.dumps([time.time(), *entry.call])]
    # JiTCODE builds with setuptools, which would read our pyproject.toml from the current folder.
    with tempfile.TemporaryDirectory() as folder:
        output = subprocess.check_output(command, cwd=folder)
    cold, warm, peak, answer = json.loads(output.splitlines()[-1])
    return Timing(cold + warm * (1 / entry.part - 1), warm / entry.part, peak, answer)


def main(word=""):
    disagreements = 0
    print(
        "| Work | Who | Cold, s | Warm, s | Peak, MB | Cold ratio | Warm ratio | Target |\n"
        + "|---" * 8
        + "|"
    )
    for title, tolerance, entries in (
        each for each in COMPARISONS if any(part in each[0] for part in word.split("|"))
    ):
        # Once unmeasured, so that our own kernels are cached, as they are after the first use.
        timed(entries[0])
        timings = [timed(entry) for entry in entries]
        for entry, own in zip(entries, timings, strict=True):
            ratios = f"{own.cold / timings[0].cold:.3g} | {own.warm / timings[0].warm:.3g}"
            met = "met" if own.warm >= entry.target * timings[0].warm else "MISSED"
            target = f"{entry.target:g}, {met}" if entry.target else ""
            work = title if entry is entries[0] else ""
            print(
                f"| {work} | {entry.label} | {own.cold:.3g} | {own.warm:.3g} | "
                f"{own.megabytes:.0f} | {ratios} | {target} |",
                flush=True,
            )
        first, *others = (
            own.answer for entry, own in zip(entries, timings, strict=True) if entry.checked
        )
        for answer in others:
            if not all(abs(a - b) <= tolerance for a, b in zip(first, answer, strict=True)):
                disagreements += 1
                print(f"The answers differ: {first} against {answer}", file=sys.stderr)
    return disagreements


if __name__ == "__main__":
    sys.exit(compete(*json.loads(sys.argv[2])) if "--compete" in sys.argv else main(*sys.argv[1:]))

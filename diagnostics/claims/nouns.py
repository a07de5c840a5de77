"""What a reader calls each quantity of the built-in measures.

Braces take a setting, or a word of `naming`. After `|` a list has the name of an entry, in which #
is its place, and a list of lists has that of an inner entry too. After `@` stands what comes
before a number.
"""

_OF_FORMULAS = {"residual": "the relative difference of the two sides"}

NOUNS: dict[str, dict[str, str]] = {
    "attractors": {
        "count": "the number of attractors",
        "regimes": "the attractors|attractor #",
        "shares": "the shares of their basins|the share of basin #",
        "hidden": "the number of hidden attractors",
    },
    "average": {
        "mean": "the mean of {of}",
        "deviation": "the standard deviation of {of}",
        "plain": "the plain average of {of}",
    },
    "basin": {
        "share": "the share of starts that {goal}",
        "count": "the number of starts that {goal}",
    },
    "bifurcation": {
        "value": "the first {point}@at {parameter} = ",
        "values": "the {point}s|{point} #@at {parameter} = ",
        "count": "the number of {point}s",
        "criticality": "the bifurcation",
        "coefficient": "the normal form's coefficient",
        "direction": "the bifurcation's direction",
    },
    "branch": {
        "lowest": "the least {parameter} on the branch",
        "highest": "the greatest {parameter} on the branch",
        "ends": "the branch's kind of end",
        "stability": "the branch",
    },
    "change_of_variables": _OF_FORMULAS,
    "closed_form": _OF_FORMULAS,
    "crossings": {
        "count": "the number of crossings",
        "times": "the crossings|crossing #@at t = ",
        "min_*": "the least * in the section",
        "max_*": "the greatest * in the section",
        "thinness": "the section's width over its length",
        "slope": "the return map's slope",
        "smear": "the section's smear",
    },
    "curve": {
        "cusp": "the cusps|cusp #|parameter # of {outer}@at [{over}] = ",
        "bogdanov_takens": (
            "the Bogdanov-Takens points|Bogdanov-Takens point #|parameter # of {outer}"
            "@at [{over}] = "
        ),
        "bautin": "the Bautin points|Bautin point #|parameter # of {outer}@at [{over}] = ",
        "zero_hopf": "the zero-Hopf points|zero-Hopf point #|parameter # of {outer}@at [{over}] = ",
        "min_*": "the least * on the curve",
        "max_*": "the greatest * on the curve",
    },
    "cycle": {"period": "the period", "multipliers": "the multipliers|multiplier #"},
    "dimension": {"correlation": "the correlation dimension"},
    "divergence_time": {"time": "the time at which the orbits part"},
    "equilibria": {
        "summary": "the type of {rest}",
        "count": "the number of {rests}",
        "stable": "the number of stable {rests}",
        "points": "the {rests}|{rest} #|coordinate # of {outer}@at ",
        "types": "the types of the {rests}|the type of {rest} #",
        "unstable": (
            "the numbers of unstable directions|the number of unstable directions of {rest} #"
        ),
        "eigenvalues": "the eigenvalues|{rest} #|eigenvalue # of {outer}",
        "imaginary": "the imaginary parts|{rest} #|imaginary part # of {outer}",
    },
    "escape_time": {"time": "the time {awaited}"},
    "fft_peaks": {
        "count": "the number of spectral peaks",
        "frequencies": "the frequencies|frequency #",
        "dominant": "the dominant frequency",
    },
    "fit": {"rms": "the root mean square misfit"},
    "horizon": {"time": "the time at which it leaves the true orbit"},
    "hysteresis": {
        "count": "the number of values at which the ways up and down differ",
        "first": "the start of the hysteresis@at {parameter} = ",
        "last": "the end of the hysteresis@at {parameter} = ",
    },
    "invasion": {"rate": "the growth rate of a rare {of}"},
    "lyapunov": {
        "spectrum": "the exponents|exponent #",
        "largest": "the largest exponent",
        "sum": "the sum of the exponents",
        "dimension": "the Kaplan-Yorke dimension",
        "positive": "the number of positive exponents",
    },
    "maxima": {
        "distinct": "the number of different maxima",
        "bands": "the number of bands of maxima",
        "count": "the number of maxima",
        "min": "the lowest {height}",
        "max": "the highest {height}",
        "interval": "the mean time between maxima",
        "missed": "the number of primary maxima dropped",
        "false_keeps": "the number of other maxima kept",
        "mistakes": "the number of the cut's mistakes",
        "cut_above": "the lowest cut that drops all other maxima",
        "cut_below": "the highest cut that keeps all primary maxima",
    },
    "onset": {"value": "the {change}@at {parameter} = "},
    "range": {"min": "the least value of {of}", "max": "the greatest value of {of}"},
    "regime": {"regime": "the regime", "period": "the period"},
    "rotation": {"number": "the rotation number"},
    "series": {
        "regime": "the regime",
        "largest": "the largest exponent",
        "dimension": "the correlation dimension",
        "zero_one": "the 0-1 test's score",
        "surrogate_p": "the chance that noise is as predictable",
        "peaks": "the number of spectral peaks",
        "frequencies": "the frequencies|frequency #",
        "embedding": "the embedding dimension",
        "delay": "the delay in samples",
        "used": "the number of samples used",
    },
    "shape": {
        "distance": "the distance from the true attractor",
        "joined": "the distance of the joined steps from it",
        "excess": "the ratio of the plot's distance to a run's",
    },
    "solver_failures": {
        "status": "the run's status",
        "time": "the time of breakdown",
        "fate": "the run's end if the domain is ignored",
    },
    "survival": {
        "share": "the share of starts that {goal}",
        "median": "the median time {awaited}",
        "rate": "the rate of escape",
        "fate": "the survival",
    },
}

FLAGS = {
    ("change_of_variables", "holds"): ("the two sides agree", "the two sides differ"),
    ("closed_form", "holds"): ("the two sides agree", "the two sides differ"),
    ("cycle", "stable"): ("the cycle is stable", "the cycle is not stable"),
    ("escape_time", "escaped"): ("the orbit {meets}", "the orbit does not {meet}"),
    ("onset", "found"): ("such a change is found", "no such change is found"),
    ("solver_failures", "failed"): ("the run breaks down", "the run does not break down"),
    ("solver_failures", "finished"): ("the run finishes", "the run does not finish"),
    ("solver_failures", "short"): ("the run ends early", "the run does not end early"),
}

OF_A_SWEEP = {
    "count": "the number of such values",
    "share": "the share of such values",
    "first": "the first such value",
    "last": "the last such value",
    "values": "such values|such value #",
    "all": "whether it holds at every value",
    "any": "whether it holds at any value",
}

POINTS = {
    "fold": "fold",
    "branch": "branch point",
    "hopf": "Hopf point",
    "period_doubling": "period doubling",
    "neimark_sacker": "Neimark-Sacker point",
    "homoclinic": "homoclinic point",
}
REGIMES = {
    "equilibrium": "rest",
    "periodic": "periodic motion",
    "quasiperiodic": "quasiperiodic motion",
    "regular": "regular motion",
    "chaotic": "chaos",
    "escaped": "escape",
}

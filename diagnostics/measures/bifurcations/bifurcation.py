"""Where equilibria or a cycle change stability along a parameter."""

from diagnostics.measures import settings
from diagnostics.measures.base import Measure, Yields, aimed_along_parameter
from diagnostics.measures.bifurcations._request import Settings
from diagnostics.measures.reading import Reading
from diagnostics.solvers.base import Solver
from diagnostics.systems.forcing import unforced
from diagnostics.systems.system import System


def bifurcation(system: System, solver: Solver, chosen: Settings) -> Reading:
    # These bring all of continuation and the proofs, which a check has no need of.
    from diagnostics.measures.bifurcations import _of_cycles, _of_delays, _of_equilibria

    if chosen.of == "cycle":
        return _of_cycles.bifurcations(unforced(system, [chosen.parameter]), solver, chosen)
    system = settings.autonomous(system, [chosen.parameter])
    if system.model.lags and chosen.type == "hopf":
        return _of_delays.hopf_points(system, solver, chosen)
    return _of_equilibria.bifurcations(system, solver, chosen)


MEASURE = Measure(
    "bifurcation",
    "Bifurcations of one type along a parameter, by continuation around folds.",
    Settings,
    {
        "value": Yields("number", "the parameter at the first one met; null if there is none"),
        "count": Yields("count", "how many there are; mirror images count apart"),
        "values": Yields("number", "the parameter at each", listed=True, unordered=True),
        "criticality": Yields(
            "word",
            "of the first; a transcritical point has none",
            words=("supercritical", "subcritical"),
        ),
        "coefficient": Yields(
            "number", "at an equilibrium, the first Lyapunov or cubic coefficient"
        ),
        "direction": Yields(
            "word",
            "of a transcritical point of equilibria at which variables rise from zero",
            words=("forward", "backward"),
        ),
    },
    bifurcation,
    integrates=lambda chosen: chosen.of == "cycle",
    aimed=aimed_along_parameter,
    serves=("delays", "resets"),
)

"""Claims of known truth, after changes that cannot matter."""

import math

import numpy as np
from disguise import Disguise, Plain, unit
from trials import Trial

LORENZ = Plain({"x": "10*(y - x)", "y": "x*(p - z) - y", "z": "x*y - 8/3*z"}, (1, 1, 1), 28)
CALM_LORENZ = Plain(LORENZ.equations, (1, 1, 1), 10)
VAN_DER_POL = Plain({"x": "y", "y": "p*(1 - x^2)*y - x"}, (2, 0), 1)
SPRING = Plain({"x": "y", "y": "-x"}, (0, 1))
DRIVEN = Plain({"x": "y", "y": "-x - y + cos(2*t)"}, (0, 0))
DUFFING = Plain({"x": "y", "y": "x - x^3 - 0.3*y + p*cos(1.2*t)"}, (1, 0), 0.5)
PULSED = Plain({"x": "exp(-25*(t - 30)^2)", "y": "-y"}, (0, 1))
BISTABLE = Plain({"x": "p + x - x^3", "y": "x - y"}, (0.1, 0))
HENON = Plain({"x": "1 - p*x^2 + y", "y": "0.3*x"}, (0.1, 0.1), 1.4, "map")
HUTCHINSON = Plain({"x": "p*x*(1 - x@1)", "y": "x - y"}, (0.5, 0.5), 1.9)
LOOKING_BACK = Plain({"x": "-x@1", "y": "x - y"}, (1, 0))
LEAKY = Plain({"x": "2 - x", "y": "x - y"}, (0, 0), resets=(("x >= 1", {"x": "0"}),))
KICKED = Plain({"x": "1", "y": "-y"}, (0, 1), resets=(("x >= 1", {"x": "0", "y": "2*y + 1"}),))
PHASE = Plain({"x": "2 - sin(x)", "y": "cos(x) - y"}, (0, 0))
CUSP = Plain({"x": "p + q*x - x^3", "y": "x - y"}, (0.1, 0))
LOOP = Plain({"x": "y", "y": "x - x^2 - y*(y^2/2 - x^2/2 + x^3/3 - p + 0.2)"}, (1.2, 0))


def _near(value, reach):
    return f"{value!r} ± {abs(reach)!r}"


def _level(seen, name, value, reach=1e-5):
    return _near(seen.value(name, value), seen.units.get(name, 1.0) * reach)


def _spans(seen, transient, time):
    return {"transient": seen.time(transient), "time": seen.time(time)}


def _regime(word, other, transient, time):
    return lambda seen: (
        {"regime": _spans(seen, transient, time)},
        {"regime": word},
        {"regime": other},
    )


def _point(kind, low, high, value, reach, **more):
    def claims(seen):
        where = {"box": seen.box(reach)} if reach else {}
        measure = {"bifurcation": {"type": kind, **seen.along(low, high), **where, **more}}
        return measure, {"value": _near(seen.parameter(value), seen.parameter(1e-6))}, {"count": 0}

    return claims


def _count(seen):
    return {"equilibria": {}}, {"count": 3, "stable": 2}, {"stable": 0}


def _exponent(transient, time, value):
    def claims(seen):
        true = {"largest": _near(seen.rate(value), seen.rate(value / 5))}
        return {"lyapunov": _spans(seen, transient, time)}, true, {"largest": 0}

    return claims


def _period(measure, value):
    def claims(seen):
        true, false = ({"period": _near(seen.time(k * value), seen.time(1e-5))} for k in (1, 2))
        return {measure: _spans(seen, 60, 400)}, true, false

    return claims


def _state(time, value):
    def claims(seen):
        true, false = ({"x_": _level(seen, "x", each)} for each in (value, 0.0))
        return {"state": {"time": seen.time(time)}}, true, false

    return claims


def _range(seen):
    true, false = ({"max": _level(seen, "x", each)} for each in (2.00862, 2.0))
    return {"range": {"of": "x_", **_spans(seen, 50, 20)}}, true, false


def _mean(seen):
    return {"average": {"of": "x^2", **_spans(seen, 0, 300)}}, {"mean": "0.500"}, {"mean": 0}


def _maxima(seen):
    return (
        {"maxima": {"of": "x_", **_spans(seen, 0, 100)}},
        {"count": 16, "distinct": 1},
        {"count": 0},
    )


def _crossings(seen):
    measure = {"crossings": {"surface": "x = 0.5", "time": seen.time(7)}}
    return measure, {"count": 3}, {"count": 1}


def _peaks(seen):
    true = {"frequencies": [_near(seen.rate(1 / math.pi), seen.rate(1e-3))]}
    return {"fft_peaks": {"of": "x_", **_spans(seen, 60, 200)}}, true, {"count": 0}


def _escape(seen):
    measure = {"escape_time": {"when": "x > 0.5", "time": seen.time(10)}}
    time = math.log(99 / 3) / 2
    return measure, {"time": _near(seen.time(time), seen.time(1e-6))}, {"escaped": False}


def _rotation(seen):
    true, false = (
        {"number": _near(seen.rate(k / (2 * math.pi)), seen.rate(1e-4))} for k in (3**0.5, 2)
    )
    # The equation of a follower does not repeat, so it hides the angle's turn.
    turn = {"turn": 2 * math.pi} if seen.follower else {}
    return {"rotation": {"of": "x_", **turn, **_spans(seen, 10, 1000)}}, true, false


def _dimension(seen):
    measure = {"dimension": {**_spans(seen, 100, 20_000), "samples": 20_000}}
    return measure, {"correlation": "1.21 ± 0.2"}, {"correlation": 2}


def _attractors(seen):
    measure = {"attractors": {"box": seen.box(2), "samples": 8, **_spans(seen, 40, 100)}}
    return measure, {"count": 2, "hidden": 0}, {"count": 1}


def _cusp(seen):
    over = {"p_": seen.along(-1, 1.1)["between"], "q": [-1, 1.3]}
    true = {"cusp": [[_near(0.0, seen.parameter(1e-5)), "0 ± 1e-5"]]}
    return {"curve": {"type": "fold", "over": over, "box": seen.box(3)}}, true, {"cusp": []}


def _homoclinic(seen):
    asked = {"type": "homoclinic", **seen.along(0.1, 0.25), **_spans(seen, 300, 200)}
    true, false = ({"value": _near(seen.parameter(x), seen.parameter(1e-4))} for x in (0.2, 0.19))
    return {"bifurcation": asked}, true, false


def _conditional(seen):
    true, false = ({"largest": _near(seen.rate(x), seen.rate(0.3))} for x in (-8 / 3, 0.9))
    return {"lyapunov": {"of": ["x_", "z_"], **_spans(seen, 5, 50)}}, true, false


def _contraction(seen):
    rate = math.log(2) - 1
    true, false = ({"spectrum[2]": _near(seen.rate(x), seen.rate(0.1))} for x in (rate, -1))
    return {"lyapunov": {"count": 2, **_spans(seen, 20, 100)}}, true, false


# Each system with a function from its disguise to a measure, a true claim and a false one.
QUESTIONS = (
    (LORENZ, _point("hopf", 2, 30, 470 / 19, 40)),
    (LORENZ, _point("branch", 0.5, 3, 1, 0)),
    (BISTABLE, _point("fold", 0, 1, 2 / 27**0.5, 0)),
    (HENON, _point("period_doubling", 0.1, 1, 0.3675, 3)),
    (HENON, _point("period_doubling", 0.5, 1, 0.9125, 0, of="cycle")),
    (CALM_LORENZ, _count),
    (LORENZ, _regime("chaotic", "periodic", 20, 100)),
    (CALM_LORENZ, _regime("equilibrium", "periodic", 40, 100)),
    (DUFFING, _regime("chaotic", "quasiperiodic", 100, 1000)),
    (HENON, _regime("chaotic", "equilibrium", 100, 5000)),
    (LORENZ, _exponent(20, 400, 0.9056)),
    (HENON, _exponent(100, 5000, 0.4192)),
    (VAN_DER_POL, _period("regime", 6.6632869)),
    (VAN_DER_POL, _period("cycle", 6.6632869)),
    (DRIVEN, _period("regime", math.pi)),
    (DRIVEN, _period("cycle", math.pi)),
    (SPRING, _state(10, math.sin(10))),
    (PULSED, _state(100, math.sqrt(math.pi) / 5)),
    (VAN_DER_POL, _range),
    (SPRING, _mean),
    (SPRING, _maxima),
    (SPRING, _crossings),
    (DRIVEN, _peaks),
    (BISTABLE, _escape),
    (HUTCHINSON, _point("hopf", 1, 3, math.pi / 2, 3)),
    (HUTCHINSON, _regime("periodic", "equilibrium", 200, 400)),
    (LOOKING_BACK, _state(3, -1 / 6)),
    (LEAKY, _period("regime", math.log(2))),
    (KICKED, _contraction),
    (PHASE, _rotation),
    (HENON, _dimension),
    (BISTABLE, _attractors),
    (CUSP, _cusp),
    (LOOP, _homoclinic),
    (LORENZ, _conditional),
)


def _changes(plain, generator):
    """Each change that this system allows, by name."""
    name = str(generator.choice(list(plain.equations)))
    found = {
        "units of a variable": {"units": {name: unit(generator)}},
        "units of the parameter": {"parameter_unit": unit(generator)},
        "reordered variables": {"backwards": True},
        "a shifted origin": {"shifts": {name: float(generator.choice([-7, 100, 1e4]))}},
        "a fast follower": {"follower": float(generator.choice([1e2, 1e6, 1e10]))},
    }
    if plain.kind == "flow":
        found["units of time"] = {"tick": unit(generator)}
    if any("t" in side for side in plain.equations.values()):
        found["a clock variable"] = {"clock": True}
    return found


def trials(seed):
    """One change for each question. Seven seeds in a row give each question every change."""
    for index, (plain, claims) in enumerate(QUESTIONS):
        changes = _changes(plain, np.random.default_rng([seed, index]))
        name = list(changes)[(seed + index) % len(changes)]
        seen = Disguise(plain, **changes[name])
        measure, true, false = claims(seen)
        for truth, expect in ((True, true), (False, false)):
            yield Trial(
                name, {"system": seen.system(), "measure": measure, "expect": expect}, truth
            )

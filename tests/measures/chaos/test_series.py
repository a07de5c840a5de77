import math
import tracemalloc

import numpy as np
import pytest
from helpers import FOOD_CHAIN, HENON, LOGISTIC, LORENZ, flow
from scipy.signal import lfilter

from diagnostics import measure_series, orbit
from diagnostics.numerics.quantity import NEGLIGIBLE

COUNT = 2000
TIMES = np.arange(COUNT)


def simulated(system, name, interval=1, count=COUNT):
    return orbit(system, interval * count, transient=1000, samples=count + 1)[name].to_numpy()


def told(values, interval=1):
    return measure_series(values, interval, surrogates=19)


def noisy_cycle(noise):
    values = [0.5]
    for kick in noise:
        values.append(3.84 * values[-1] * (1 - values[-1]) * math.exp(0.001 * kick))
    return np.array(values)


@pytest.mark.parametrize(
    ("system", "name", "interval", "exponent", "dimension"),
    [
        (LOGISTIC, "x", 1, math.log(2), 1),
        (HENON, "x", 1, 0.41922, 1.21),
        (FOOD_CHAIN, "z", 8, 0.0067, None),
    ],
)
def test_chaos_is_recognised_and_its_error_bars_cover_the_truth(
    system, name, interval, exponent, dimension
):
    found = told(simulated(system, name, interval), interval)
    assert (found["regime"], found["surrogate_p"]) == ("chaotic", 0.05)
    for key, truth in (("largest", exponent), ("dimension", dimension)):
        low, high = found.quantities[key].interval
        assert truth is None or low < truth < high


NOISES = {
    "white": lambda w: w,
    "AR(1)": lambda w: lfilter([1], [1, -0.9], w),
    "AR(1), cubed": lambda w: lfilter([1], [1, -0.7], w) ** 3,
    "AR(2)": lambda w: lfilter([1], [1, -1.9, 0.99], w),
    "random walk": np.cumsum,
    "noisy sine": lambda w: np.sin(0.3 * TIMES) + 0.2 * w,
    "wandering sawtooth": lambda w: (0.03 * TIMES + 0.003 * w.cumsum()) % 1,
    "fast wandering sawtooth": lambda w: (0.21 * TIMES + 0.02 * w.cumsum()) % 1,
    "noisy three-cycle": noisy_cycle,
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", NOISES)
def test_noise_is_never_called_chaos(kind, seed):
    found = told(NOISES[kind](np.random.default_rng(seed).normal(size=COUNT)))
    assert found["regime"] != "chaotic"
    assert found.quantities["largest"].unsure


def test_a_noisy_sine_is_regular_and_shows_its_frequency():
    found = told(NOISES["noisy sine"](np.random.default_rng(0).normal(size=COUNT)), 0.5)
    assert (found["regime"], found["frequencies"]) == (
        "regular",
        pytest.approx([0.3 / np.pi], rel=1e-3),
    )


def test_an_exact_cycle_is_regular():
    assert told(TIMES % 3)["regime"] == "regular"


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        (simulated(LOGISTIC, "x", count=100), "too few"),
        (np.ones(COUNT), "constant"),
        (
            simulated(HENON, "x")[1:] + 0.2 * np.random.default_rng(0).normal(size=COUNT),
            "too noisy",
        ),
    ],
)
def test_short_or_noisy_data_is_undecided_with_the_reason(values, reason):
    found = told(values).quantities["regime"]
    assert found.value == "undecided"
    assert reason in found.unsure


def test_a_million_samples_fit_in_memory():
    values = simulated(HENON, "x", count=1_000_000)
    tracemalloc.start()
    try:
        found = told(values)
        assert (found["regime"], found["used"]) == ("chaotic", 20_000)
        assert tracemalloc.get_traced_memory()[1] < 1e9
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(("name", "interval"), [("x", 0.01), ("x", 0.1), ("z", 0.01), ("z", 0.05)])
def test_lorenz_is_chaotic_in_any_variable_at_any_rate(name, interval):
    found = told(simulated(LORENZ, name, interval, 10_000), interval)
    assert (found["regime"], found["largest"]) == ("chaotic", pytest.approx(0.906, rel=0.2))
    dimension = found.quantities["dimension"]
    assert dimension.unsure or dimension.interval[0] < 2.05 < dimension.interval[1]
    assert name == "z" or dimension.value == pytest.approx(2.05, rel=0.1)


def test_a_short_series_does_not_understate_its_dimension():
    found = told(simulated(HENON, "x", count=400))
    assert found["regime"] == "chaotic"
    assert "longer series" in found.quantities["dimension"].unsure


@pytest.mark.parametrize(("unit", "origin"), [(1e-9, 0), (-1e12, 0), (1, 1e9)])
def test_units_and_origin_do_not_matter(unit, origin):
    values = simulated(HENON, "x", count=600)
    plain, changed = told(values), told(origin + unit * values)
    assert changed["regime"] == plain["regime"] == "chaotic"
    assert changed["largest"] == pytest.approx(plain["largest"], rel=0.01)


def test_chaotic_spikes_under_noise_are_neither_regular_nor_noise():
    rossler = flow((1, 1, 0), x="-y - z", y="x + 0.2*y", z="0.2 + z*(x - 5.7)")
    values = simulated(rossler, "z", 0.2)
    noise = 0.02 * values.std() * np.random.default_rng(1).normal(size=len(values))
    assert told(values + noise)["regime"] in ("chaotic", "undecided")


def test_noise_is_only_an_absence_of_order():
    found = told(np.random.default_rng(0).normal(size=COUNT)).quantities["regime"]
    assert (found.value, "19 surrogates" in found.search.effort) == ("noise", True)


def test_a_lasers_intensity_in_eight_bits_is_chaotic():
    # The Santa Fe laser is recorded so: the square of a Lorenz field, eight samples to a pulse.
    intensity = simulated(LORENZ, "x", 0.09, 5000) ** 2
    assert told(np.round(255 * intensity / intensity.max()))["regime"] == "chaotic"


def test_one_code_for_a_missing_value_does_not_make_chaos_noise():
    values = simulated(LOGISTIC.changed({"r": 3.9}), "x", count=1500).copy()
    noise = np.random.default_rng(0).random(1500)
    values[700] = noise[700] = -999
    assert "-999 at sample 701" in told(values).quantities["regime"].unsure
    assert told(noise)["regime"] == "noise"


def test_a_regular_series_scores_zero_in_the_0_1_test():
    score = told(np.sin(0.7 * TIMES) + np.sin(0.7 * 2**0.5 * TIMES) / 2).quantities["zero_one"]
    assert not score.unsure
    assert np.abs(score.interval).max() < NEGLIGIBLE * score.scale < 0.11

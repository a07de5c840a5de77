"""Every finding against a paper, got a second way. Nothing here uses the engine.

Flows go through the fixed-step Runge-Kutta loop below, or SciPy; thresholds through mpmath.
"""

import math

import mpmath
import numba
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial import KDTree

STEP = 0.04
START = (0.76, 0.16, 9.9)
CHAIN = {
    "a1": 5,
    "b1": 3,
    "a2": 0.1,
    "b2": 2,
    "d1": 0.4,
    "d2": 0.01,
    "epsilon": 1,
    "gamma": 0,
    "ivlev": 0,
}
IVLEV = {"a1": 0.67, "b1": 5.349, "a2": 0.1647, "b2": 2.457, "d2": 0.08, "ivlev": 1}


def constants(**changes):
    return tuple(map(float, (CHAIN | changes).values()))


@numba.njit
def rates(x, y, z, p):
    """Each species' growth per head."""
    a1, b1, a2, b2, d1, d2, epsilon, gamma, ivlev = p
    power = y if epsilon == 1 else y**epsilon
    f1 = -a1 * math.expm1(-b1 * x) if ivlev else a1 * x / (1 + b1 * x)
    f2 = -a2 * math.expm1(-b2 * y) if ivlev else a2 * power / (1 + b2 * power + gamma * z)
    return 1 - x - f1 * y / x, f1 - d1 - f2 * z / y, f2 - d2


@numba.njit
def slope(u, k, h, p):
    x, y, z = u[0] + h * k[0], u[1] + h * k[1], u[2] + h * k[2]
    a, b, c = rates(x, y, z, p)
    return a * x, b * y, c * z


@numba.njit
def march(u, steps, p):
    out = np.empty((steps, 3))
    for n in range(steps):
        k1 = slope(u, u, 0.0, p)
        k2 = slope(u, k1, STEP / 2, p)
        k3 = slope(u, k2, STEP / 2, p)
        k4 = slope(u, k3, STEP, p)
        for i in range(3):
            out[n, i] = u[i] + STEP / 6 * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i])
        u = (out[n, 0], out[n, 1], out[n, 2])
    return out


def orbit(time, transient=0, start=START, **changes):
    states = march(tuple(map(float, start)), round((transient + time) / STEP), constants(**changes))
    return states[round(transient / STEP) :]


def primary(states):
    """The states at those maxima of z that come before a fall of a fifth of its range."""
    z = states[:, 2]
    turns = np.flatnonzero(np.diff(np.sign(np.diff(z)))) + 1
    return states[turns[:-1][-np.diff(z[turns]) > np.ptp(z) / 5]]


def heights(states):
    return 1 + (np.diff(np.sort(primary(states)[:, 2])) > 2e-4 * np.ptp(states[:, 2])).sum()


def chaotic(start=START, **changes):
    """Whether two starts 1e-9 apart on the attractor come to differ by a thousandth."""
    settled = orbit(1, 20_000, start, **changes)[-1]
    one, other = (orbit(20_000, start=settled + shift, **changes) for shift in (0, 1e-9))
    return np.abs(one - other).max() > 1e-3


def scipy_orbit(method, rtol, times, start=START, **changes):
    p = constants(**changes)
    options = {"method": method, "rtol": rtol, "atol": rtol / 1000, "t_eval": times}
    return solve_ivp(
        lambda t, u: slope(tuple(u), (0.0,) * 3, 0.0, p), (0, times[-1]), start, **options
    ).y.T


def test_only_a_loose_solver_parts_from_the_orbit_by_250():
    start, times = (0.77, 0.16, 9.9), STEP * np.arange(1, 25_001)
    own = orbit(1000, start=start)[:, 0]
    loose, tight = (
        np.abs(scipy_orbit("DOP853", rtol, times, start)[:, 0] - own) for rtol in (1e-3, 1e-10)
    )
    assert times[np.argmax(loose > 0.1)] < 275
    assert tight.max() < 1e-3


def test_the_66_percent_cut_loses_primary_maxima_at_large_b1():
    states = orbit(100_000, 2000, b1=6.15)
    assert 0.60 < (primary(states)[:, 2].min() - states[:, 2].min()) / np.ptp(states[:, 2]) < 0.66


def test_every_b1_from_5_to_6_2_has_a_bounded_positive_solution():
    for b1 in np.arange(501, 621) / 100:
        states = orbit(10_000, b1=b1)
        assert 0 < states.min() < states.max() < 10.5


def test_where_x_and_y_stand_when_z_peaks():
    peaks = primary(orbit(20_000, 5000))
    assert peaks[:, 0].min() == pytest.approx(0.798, abs=0.002)
    assert peaks[:, 1] == pytest.approx(0.01 / (0.1 - 2 * 0.01), abs=1e-3)


def test_two_maxima_at_b1_3_1():
    assert heights(orbit(5000, 5000, b1=3.1)) == 2


def test_two_attractors_coexist_at_b1_2_48():
    def followed(values):
        state = START
        for b1 in values:
            states = orbit(1500, 1000, state, b1=b1)
            state = states[-1]
        return states[:, 2].max()

    assert followed(np.linspace(2.6, 2.48, 49)) - followed(np.linspace(2.38, 2.48, 41)) > 0.05


def test_larger_b2_is_seldom_chaotic():
    assert sum(chaotic((1, 1, 1), b2=b2) for b2 in np.arange(21, 33) / 10) <= 4


def test_the_handle_at_b1_6_runs_past_the_papers_box():
    states = orbit(100_000, 1000, b1=6)
    down = states[1:][(states[:-1, 2] > 3) & (states[1:, 2] <= 3) & (states[1:, 0] > 0.9)]
    assert down[:, 1].max() > 0.1


def test_the_teacup_keeps_its_shape_at_the_default_tolerance():
    own, loose = orbit(10_000), scipy_orbit("RK45", 1e-3, np.arange(1.0, 10_000))
    size = np.ptp(own, axis=0)
    assert np.quantile(KDTree(own / size).query(loose / size)[0], 0.99) < 0.05


def test_y_stays_below_a_half_on_figure_3():
    assert orbit(500, start=(0.77, 0.16, 9.9))[:, 1].max() == pytest.approx(0.413, abs=1e-3)


def test_the_appendix_formulas_that_fail():
    def y_change(x, y, z, **changes):
        return rates(x + 1e-300, y, z, constants(**changes))[1] * y

    y = 0.01 / (0.1 - 2 * 0.01)
    assert y_change(0, y, 40 * y) == pytest.approx(-0.1)
    assert y_change(0, y, -40 * y) == pytest.approx(0, abs=1e-15)
    assert rates(0.5, math.sqrt(y), 1.0, constants())[2] > 0.01
    assert abs(y_change(0, 0.1 / (3 * 0.4), -1 / 3, gamma=1)) > 0.01


@pytest.mark.parametrize(
    ("changes", "count"),
    [
        ({"gamma": 0.07, "b1": 5.7}, 2),
        ({"gamma": 0.07, "b1": 6.1}, 1),
        ({"epsilon": 1.055, "b1": 6.2}, 4),
        ({"gamma": 0.1, "b1": 6}, 1),
    ],
)
def test_doublings_and_cycles_that_the_1995_paper_missed(changes, count):
    states = orbit(5000, 30_000, (0.9, 0.14, 4), **changes)
    assert np.ptp(states[:, 2]) > 0.1
    assert heights(states) == count


@pytest.mark.parametrize(
    ("epsilon", "chaos", "calm"), [(1, 8.4, 8.6), (1.05, 6.9, 7.1), (1, 2.42, 2.38)]
)
def test_where_chaos_lies_along_b1(epsilon, chaos, calm):
    start = (0.9, 0.125, 4) if chaos > 5 else (0.8, 0.126, 12)
    assert [chaotic(start, epsilon=epsilon, b1=b1) for b1 in (chaos, calm)] == [True, False]


def test_the_ivlev_transcritical_point_in_closed_form():
    x = -math.log(1 - 0.4 / 0.67) / 5.349
    assert 0.1647 * (1 - math.exp(-2.457 * x * (1 - x) / 0.4)) == pytest.approx(
        0.0954461755, abs=1e-10
    )


def test_the_top_predator_invades_the_ivlev_boundary_cycle_only_below_0_0728():
    y = orbit(20_000, 1000, (0.45, 0.5, 0), **IVLEV)[:, 1]
    assert np.mean(-0.1647 * np.expm1(-2.457 * y)) == pytest.approx(0.07284, abs=5e-5)


def test_most_interior_starts_lose_the_ivlev_top_predator():
    starts = np.random.default_rng(5).uniform(0.01, (1, 1, 1.5), (100, 3))
    assert sum(orbit(1, 4000, start, **IVLEV)[-1, 2] < 1e-9 for start in starts) > 75


def test_the_ivlev_orbit_at_0_08_is_a_two_cycle():
    assert heights(orbit(2000, 5000, (0.45, 0.5, 0.8), **IVLEV)) == 2


def iterates(count, start=(0.1, 0.02, 0.03), mu=2.1, beta=3.36, gamma=6.5):
    x, y, z = start
    states = []
    for _ in range(count):
        x, y, z = mu * x * (1 - x - y - z), beta * y * (x - z), gamma * y * z
        states.append((x, y, z))
    return np.array(states)


def moduli(point, mu, beta, gamma):
    """Of the eigenvalues of the paper's own Jacobian, largest first."""
    x, y, z = point
    rows = [
        [mu * (1 - 2 * x - y - z), -mu * x, -mu * x],
        [beta * y, beta * (x - z), -beta * y],
        [0, gamma * z, gamma * y],
    ]
    return sorted(map(abs, mpmath.eig(mpmath.matrix(rows), right=False)), reverse=True)


@pytest.mark.parametrize(("name", "value"), [("gamma", 5.6735563320), ("beta", 3.1804937166)])
def test_the_neimark_sacker_points(name, value):
    def excess(free):
        mu, beta, gamma = ({"mu": 2.1, "beta": 3.36, "gamma": 6.5} | {name: free}).values()
        z = (1 - 1 / mu - 1 / beta - 1 / gamma) / 2
        return moduli((z + 1 / beta, 1 / gamma, z), mu, beta, gamma)[0] - 1

    assert mpmath.findroot(excess, round(value, 2), tol=1e-24) == pytest.approx(value, abs=1e-9)


@pytest.mark.parametrize(("mu", "beta", "gamma", "unstable"), [(3.6, 2.6, 8, 1), (3.5, 4, 7, 3)])
def test_the_rows_of_zones_i_and_j_are_swapped(mu, beta, gamma, unstable):
    assert (
        sum(each > 1 for each in moduli((1 / beta, 1 - 1 / mu - 1 / beta, 0), mu, beta, gamma))
        == unstable
    )


def test_p2_attracts_along_x():
    assert iterates(100, (0.56, 0, 0), mu=2.3)[-1, 0] == pytest.approx(1 - 1 / 2.3)


def test_p3_attracts_a_start_with_a_top_predator():
    assert iterates(1000, mu=1.65)[-1] == pytest.approx((1 / 3.36, 1 - 1 / 1.65 - 1 / 3.36, 0))


@pytest.mark.parametrize(("gamma", "loops"), [(6.8, 1), (6.84, 1), (6.88, 2), (7.1, 2), (7.18, 4)])
def test_the_curve_doubles_long_before_7_25(gamma, loops):
    x, y, _ = iterates(300_000, gamma=gamma)[50_000:].T
    on_ray = np.sort(y[(np.abs(x - x.mean()) < 2e-4) & (y < y.mean())])
    assert 1 + (np.diff(on_ray) > 5e-4).sum() == loops


def test_twin_orbits_of_the_map_part_only_above_7_25():
    def parts(gamma):
        start = iterates(20_000, gamma=gamma)[-1]
        one, other = (
            iterates(10_000, (start + shift).tolist(), gamma=gamma) for shift in (0, 1e-10)
        )
        return np.abs(one - other).max() > 1e-3

    assert not any(map(parts, np.arange(568, 725, 2) / 100))
    assert parts(7.26)


def test_the_single_curve_has_a_band_of_maxima_and_several_peaks():
    x = iterates(26_384, gamma=6.8)[10_000:, 0]
    assert np.ptp(x[1:-1][(x[1:-1] > x[:-2]) & (x[1:-1] > x[2:])]) > 0.02 * np.ptp(x)
    lines = np.abs(np.fft.rfft((x - x.mean()) * np.blackman(len(x))))
    inner = lines[1:-1]
    assert ((inner > lines[:-2]) & (inner > lines[2:]) & (inner > lines.max() / 100)).sum() == 3

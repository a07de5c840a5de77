import numpy as np
import pytest
from helpers import flow, judged

from diagnostics.numerics.integrals import integrals

QUARTIC = {"x": "p", "y": "q", "p": "-x - 0.1*x*y^2", "q": "-y - 0.1*x^2*y"}
MEMRISTIVE = {"x": "9.8*(y + x/7 - 6*w^2*x/7)", "y": "x - y + z", "z": "-100*y/7", "w": "x"}


@pytest.mark.parametrize(
    ("changes", "hamiltonian"),
    [
        ({}, True),
        ({"x": "p/3", "q": "5*(-y - 0.1*x^2*y)"}, True),
        ({"p": "-x - 0.1*x*y^2 - 1e-6*p"}, False),
        # Volume is kept, but the forces have no potential.
        ({"q": "-y - 0.1*x^3"}, False),
    ],
)
def test_only_a_flow_with_an_energy_keeps_it(changes, hamiltonian):
    states = np.random.default_rng(0).normal(size=(30, 4))
    assert integrals(flow((1, 1, 1, 1), **QUARTIC | changes), states) == hamiltonian


@pytest.mark.parametrize(
    ("sides", "count"),
    [
        (MEMRISTIVE, 1),
        (MEMRISTIVE | {"x": "9.8*(y + x/7 - abs(w)*x)"}, 1),
        (MEMRISTIVE | {"w": "x - 1e-6*w"}, 0),
        # A free top keeps its energy and its angular momentum.
        ({"x": "y*z", "y": "-3*x*z", "z": "2*x*y"}, 2),
        ({"s": "-s*i", "i": "s*i - i", "r": "i"}, 2),
        ({"x": "10*(y - x)", "y": "x*(28 - z) - y", "z": "x*y - 8*z/3"}, 0),
        ({"x": "y", "y": "-x", "z": "max(x - 1, 0)*z"}, 1),
    ],
)
def test_sums_of_separate_terms_are_counted(sides, count):
    states = np.random.default_rng(0).uniform(0.1, 2, size=(30, len(sides)))
    assert integrals(flow(states[0], **sides), states) == count


def test_the_charge_of_a_memristor_makes_no_hyperchaos():
    system = {"flow": MEMRISTIVE, "start": {"x": 0, "y": 0.01, "z": 0, "w": 0}}
    assert judged(system, {"lyapunov": {"time": 2000}}, {"positive": 2}).verdict == "refuted"


def test_chaos_with_two_degrees_of_freedom_has_one_positive_exponent():
    system = {"flow": QUARTIC, "start": {"x": 0, "y": 1, "p": "sqrt(298)", "q": 1}}
    assert judged(system, {"lyapunov": {"time": 2000}}, {"positive": 1}).verdict == "confirmed"

import numpy as np
import pytest
from helpers import flow, judged

from diagnostics.numerics.symplectic import is_hamiltonian

QUARTIC = {"x": "p", "y": "q", "p": "-x - 0.1*x*y^2", "q": "-y - 0.1*x^2*y"}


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
def test_only_a_flow_with_an_energy_is_hamiltonian(changes, hamiltonian):
    states = np.random.default_rng(0).normal(size=(30, 4))
    assert is_hamiltonian(flow((1, 1, 1, 1), **QUARTIC | changes), states) is hamiltonian


def test_chaos_with_two_degrees_of_freedom_has_one_positive_exponent():
    system = {"flow": QUARTIC, "start": {"x": 0, "y": 1, "p": "sqrt(298)", "q": 1}}
    assert judged(system, {"lyapunov": {"time": 2000}}, {"positive": 1}).verdict == "confirmed"

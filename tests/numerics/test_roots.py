"""Newton's method returns only equilibria."""

import pytest
from helpers import flow

from diagnostics.numerics import roots


@pytest.mark.parametrize("seed", range(4))
def test_a_huge_derivative_makes_no_root(seed):
    # At x = 1 and y = 80 the slope in x is 1e31, beside which any residual is small.
    sides = {"x": "-x + Da*(1 - x)*exp(y)", "y": "-y + B*Da*(1 - x)*exp(y)"}
    system = flow((0, 0), parameters={"Da": 0.002196, "B": 8.809017}, **sides)
    [(x, y)], _ = roots.equilibria(system, roots.Region.of(system, {}), seed)
    assert y == pytest.approx(8.809017 * x)

"""An equilibrium's eigenvalues and type: from enclosures, or failing those from doubles."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from diagnostics.numerics import characteristic, roots, stability
from diagnostics.numerics.quantity import Quantity, unsure
from diagnostics.proofs.equilibria import Equilibrium, Rate
from diagnostics.systems.system import System

_UNDEFINED = "an equilibrium lies where the equations have no derivative. Leave it out with `when`"
# An eigenvalue that may be neutral is taken to be, if it is known to this share of the others.
_SHARP = 1e-3
# One that is known only to this share may be complex as well as real.
_VAGUE = 0.05
_BLURRED = "rounding blurs the eigenvalues, as it does along a long chain. Use fewer variables"


@dataclass(frozen=True)
class Typed:
    """`rates` are most unstable first. `doubt` says why they cannot be told.

    A `delayed` flow has no end of stable directions, so its type is only stable or unstable.
    """

    rates: list[Rate]
    discrete: bool
    enclosed: bool
    doubt: str = ""
    delayed: bool = False

    @property
    def sides(self) -> list[int]:
        return [rate.side for rate in self.rates]

    @property
    def hyperbolic(self) -> bool:
        return self.enclosed and 0 not in self.sides

    @property
    def kind(self) -> Quantity:
        if self.doubt:
            return unsure(self.doubt, "non-hyperbolic")
        spirals = any(rate.real is False for rate in self.rates)
        word = stability.kind(self.sides, spirals)
        size = np.abs(self.values).max()
        if not (spirals or self.delayed) and any(r.radius > _VAGUE * size for r in self.rates):
            return unsure(f"{_BLURRED}, or expect `unstable`", word)
        if self.delayed:
            word = {1: "unstable", -1: "stable", 0: "non-hyperbolic"}[max(self.sides)]
        return Quantity(
            word, proved=self.hyperbolic and all(r.real is not None for r in self.rates)
        )

    @property
    def unstable(self) -> Quantity:
        return Quantity(self.sides.count(1), unsure=self.doubt, proved=self.hyperbolic)

    @property
    def values(self) -> stability.Complex:
        return np.array([rate.value for rate in self.rates])

    def printed(self) -> list[Quantity]:
        """Of a complex eigenvalue its real part, or for a map its modulus."""
        return [self._printed(rate) for rate in self.rates]

    def _printed(self, rate: Rate) -> Quantity:
        if rate.real is not False:
            return self._part(rate, rate.value.real)
        parts = (self._part(rate, rate.value.real), self._part(rate, rate.value.imag))
        whole = self._part(rate, abs(rate.value)) if self.discrete else parts[0]
        return dataclasses.replace(whole, parts=parts)

    def imaginary(self) -> list[Quantity]:
        return [self._part(rate, rate.value.imag * (rate.real is False)) for rate in self.rates]

    def _part(self, rate: Rate, value: float) -> Quantity:
        if self.doubt:
            return unsure(self.doubt)
        reach = rate.radius + 2 * np.spacing(abs(value))
        scale = 1.0 if self.discrete else max(rate.beside, rate.radius / _SHARP**2)
        shown = 0.0 if abs(value) <= rate.radius else value
        return Quantity(
            shown, bounds=(value - reach, value + reach), scale=scale, proved=self.enclosed
        )


def of_delays(system: System, found: Equilibrium, count: int, twin: bool) -> Typed:
    own = characteristic.roots(system, found.state, count, twin=twin)
    rates = [
        Rate(
            value=value,
            radius=error,
            side=int(np.sign(value.real)) * (abs(value.real) > error),
            real=None if abs(value.imag) <= error else False,
            beside=float(np.abs(own.values).max()),
        )
        for value, error in zip(own.values.tolist(), own.errors.tolist(), strict=True)
    ]
    kept = rates[: max(count, sum(rate.side >= 0 for rate in rates))]
    doubt = own.doubt if found.smooth else _UNDEFINED
    return Typed(kept, discrete=False, enclosed=False, doubt=doubt, delayed=True)


def typed(system: System, found: Equilibrium) -> Typed:
    discrete = system.kind.discrete
    rates = found.rates or _from_doubles(system, found)
    if not (found.smooth and all(np.isfinite(rate.value) for rate in rates)):
        return Typed(rates, discrete, enclosed=False, doubt=_UNDEFINED)
    if not found.regular:
        rest = system.kind.rest
        nearest = min(rates, key=lambda rate: abs(rate.value - rest))
        neutral = dataclasses.replace(
            nearest, side=0, radius=max(nearest.radius, abs(nearest.value - rest))
        )
        rates = [neutral if rate is nearest else rate for rate in rates]
    values = np.array([rate.value for rate in rates])
    # Rounding must not decide the order of neutral ones.
    growths = stability.growths(values, discrete) * [rate.side != 0 for rate in rates]
    order = np.lexsort((-values.imag, -np.abs(values.imag) * (growths == 0), -growths))
    enclosed = found.proved and bool(found.rates)
    doubt = _BLURRED * (found.regular and _hides_a_side(rates))
    return Typed([rates[i] for i in order], discrete, enclosed, doubt)


def _hides_a_side(rates: list[Rate]) -> bool:
    """An eigenvalue whose side is not known is neutral only if it is known sharply."""
    size = max(abs(rate.value) for rate in rates)
    return any(not rate.side and rate.radius > _SHARP * size for rate in rates)


def _from_doubles(system: System, found: Equilibrium) -> list[Rate]:
    beside = [roots.jacobian(system, found.state + side * found.radius) for side in (0, -1, 1)]
    values, errors = stability.blurred(beside, system.kind.discrete)
    growths = np.abs(values) - 1 if system.kind.discrete else values.real
    return [
        Rate(
            value=value,
            radius=error,
            side=int(np.sign(growth)) if abs(growth) > error else 0,
            real=None if abs(value.imag) <= error else False,
            beside=abs(value.imag),
        )
        for value, error, growth in zip(
            values.tolist(), errors.tolist(), growths.tolist(), strict=True
        )
    ]

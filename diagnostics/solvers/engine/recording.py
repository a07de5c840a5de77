"""Keep an accepted step: in the orbit's state, and in the piece that it is filling."""

from typing import Any

from diagnostics.solvers.engine import differences, nordsieck, rosenbrock, stages
from diagnostics.solvers.engine.run import (
    BDF,
    GROUP,
    IMPLICIT,
    LSODA,
    NEW,
    OLD,
    PEAK,
    SLOPES,
    address,
    column,
)
from diagnostics.solvers.packs import load, store, zeros
from diagnostics.systems.jit import integers, kernel_part, kernel_small, pointer, viewed

_group = zeros(GROUP)
# A function must stay clear of zero by this much more than its bound, for rounding.
_SAFE = 1.000001


@kernel_part
def wanted_anyway(orbit: Any) -> bool:
    """A step's series is, if it holds a sample; and at a piece's ends, where a scan goes on."""
    sampled = pointer(orbit.samples)[orbit.sample] <= orbit.reached
    return bool(sampled or orbit.count in (0, orbit.room - 1) or orbit.reached == orbit.end)


@kernel_part
def find_sample(orbit: Any) -> None:
    """The first that is not behind the orbit."""
    while pointer(orbit.samples)[orbit.sample] < orbit.time:
        orbit.sample += 1


@kernel_part
def keep(own: Any, orbit: Any) -> bool:
    """And say whether the piece is complete."""
    passed = own.gates and _clear(own, orbit) and not wanted_anyway(orbit)
    orbit.count, orbit.taken, orbit.failures = orbit.count + 1, orbit.taken + 1, 0
    complete = orbit.count == orbit.room or orbit.reached == orbit.end
    if own.dense and not passed:
        _detail(own, orbit)
    orbit.time = orbit.reached
    find_sample(orbit)
    size, lanes, lane = own.size, own.lanes, orbit.lane
    old, new = pointer(address(own, OLD)), pointer(address(own, NEW))
    first, last = pointer(address(own, SLOPES)), pointer(address(own, SLOPES + own.stages - 1))
    row = orbit.count if own.room else 0
    pointer(orbit.times)[row], state = orbit.time, pointer(orbit.states + 8 * row * size)
    packed = size - size % GROUP if lanes == 1 else 0
    for at in range(0, packed, GROUP):
        values = load(_group(), new, at)
        store(values, state, at)
        store(values, old, at)
        store(load(values, last, at), first, at)
    for i in range(packed, size):
        at = i * lanes + lane
        state[i], old[at], first[at] = new[at], new[at], last[at]
    if orbit.gauge:
        peak = column(own, orbit, PEAK)
        for i in range(size):
            peak[i] = max(peak[i], abs(state[i]))
    return bool(complete)


@kernel_part
def _clear(own: Any, orbit: Any) -> bool:
    """Whether no gate is passed in the step, nor where its slope jumps from the one before."""
    if own.control not in IMPLICIT:
        return bool(own.clearance[orbit.lane] > 0)
    sides = 1
    for gate in range(own.gates):
        variable, of_slope = integers(own.gated)[2 * gate], integers(own.gated)[2 * gate + 1] > 0
        if own.control == BDF:
            middle, reach = differences.extent(own, orbit, variable, of_slope)
        else:
            middle, reach = nordsieck.extent(own, orbit, variable, of_slope)
        middle -= 0.0 if of_slope else pointer(own.levels)[gate * own.lanes + orbit.lane]
        clear = sides > 0 and abs(middle) > _SAFE * reach
        sides = (2 * sides + (middle > 0 and of_slope)) * clear
    before, orbit.sides = orbit.sides, sides
    return bool(sides and sides == before)


@kernel_small
def _detail(own: Any, orbit: Any) -> None:
    """The step's polynomial, in rising powers of the time since its start."""
    terms = own.degree + 1
    series = viewed(
        pointer(orbit.series + 8 * orbit.detailed * own.size * terms), (own.size, terms)
    )
    integers(orbit.details)[orbit.detailed] = orbit.count - 1
    orbit.detailed += 1
    if own.control not in IMPLICIT:
        stages.complete(own, orbit.lane)
    old, first = column(own, orbit, OLD), column(own, orbit, SLOPES)
    for i in range(own.size):
        series[i, 0], series[i, 1] = old[i], first[i]
        if own.control == BDF:
            differences.polynomial(own, orbit, i, series)
        elif own.control == LSODA:
            nordsieck.polynomial(own, orbit, i, series)
        elif own.straight or orbit.was_stiff:
            for power in range(2, terms):
                series[i, power] = 0.0
            if orbit.was_stiff:
                series[i, 1], series[i, 2] = rosenbrock.parabola(own, orbit, i)
        else:
            _curve(own, orbit, i, series)


@kernel_part
def _curve(own: Any, orbit: Any, i: int, series: Any) -> None:
    """`basis` holds the coefficients of each bulge's shape."""
    work, at, stride = pointer(own.work), i * own.lanes + orbit.lane, own.stride
    dense, bulges = (SLOPES + own.all_stages) * stride + at, own.degree - 3
    basis = viewed(pointer(own.basis), (own.degree + 1, bulges))
    early = work[dense] - series[i, 1]
    late = work[(SLOPES + own.stages - 1) * stride + at] - work[dense]
    rate = scale = 1 / orbit.used
    for power in range(2, own.degree + 1):
        total = 2 * early - late if power == 2 else late - early if power == 3 else 0.0
        for bulge in range(max(power - 4, 0), bulges):
            total += basis[power, bulge] * work[dense + (bulge + 1) * stride]
        series[i, power] = total * scale if total != 0 else 0.0
        scale *= rate

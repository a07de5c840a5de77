"""The memory of a run, and of each of the orbits that it steps side by side in its lanes."""

from typing import Any

from diagnostics.systems.jit import Record, call_void, kernel_part, pointer, viewed

FIXED, MATLAB, JULIA, HAIRER, BDF, LSODA = range(6)
IMPLICIT = (BDF, LSODA)
HIGHEST_ORDER, MOST_ITERATIONS = 5, 4
# Enough orbits to keep the widest vector units busy while a division is under way.
LANES = 16
# One orbit's variables are taken this many at a time.
GROUP = 4
# With more than this, its rows are filled up and taken `LANES` at a time.
MOST_IN_GROUPS = 64
# `work` has these rows, then one for each stage's slope, then those of the dense output. A row is
# `stride` long, and holds each variable for all `lanes` in turn. `sums` lists where each weighted
# sum of rows begins in `sources` and `weights`: those of the dense output.
# `attempt` and `extend` are the addresses of `step_code`.
OLD, NEW, TRIAL, ATOL, ERROR, PEAK, SAVED, ASKED, ANSWER, SLOPES = range(10)
# An implicit method has one slope, and then its history. Its state is `blocks` of `block`
# variables, which share the `inverse` matrix with columns of `height`, and a few more. None serves
# as a reference, so the row of a gauged piece's start is free for the weights of its errors.
HISTORY, WEIGHT = SLOPES + 1, SAVED
RUN = Record(
    whole=(
        "control field parameters size lanes stride work orbits "
        "stages all_stages errors order degree straight attempt extend sums sources weights basis "
        "tuning carrying dense gates gated levels room "
        "jacobian block blocks inverse height scratch movable"
    ),
    real="rtol atol newton",
    listed="time step moment error factor clearance orders leads",
    length=LANES,
)
# After the steps that are `left`, `upgrade` fills in a faster `attempt` and `extend`.
TUNING = Record(whole="left upgrade attempt extend", real="")
IDLE, MOVING, WAITING, STUCK = range(4)
# `step` is the next step to try, and `used` the last one tried, to `reached`. The piece that is
# being filled has `count` steps, `detailed` of them with series, and began with the `saved` values.
# `sample` is the place of the next time in `samples` whose state is wanted.
ORBIT = Record(
    whole=(
        "lane status fresh taken budget attempts failures votes stiff was_stiff gauge repeats "
        "room count detailed times states series details samples sample "
        "order equal inverted linearised sides slopes values "
        "waiting on_trial held missed inverted_at"
    ),
    real=(
        "time origin end step used reached longest last_error fastest pace saved_time saved_step "
        "elapsed safety growth contraction seen_rate jacobian_norm inverted_reach height"
    ),
)
opened, _orbit, _ORBIT_BYTES = RUN.opened, ORBIT.opened, ORBIT.dtype.itemsize
KEEP, RETRY, FAIL = range(3)


@kernel_part
def orbit_in(own: Any, lane: int) -> Any:
    return _orbit(pointer(own.orbits + lane * _ORBIT_BYTES))


@kernel_part
def address(own: Any, row: int) -> int:
    return int(own.work + 8 * row * own.stride)


@kernel_part
def entries(own: Any, row: int) -> Any:
    return pointer(address(own, row))


@kernel_part
def column(own: Any, orbit: Any, row: int) -> Any:
    """One orbit's part of a row."""
    return viewed(pointer(address(own, row)), (own.size, own.lanes))[:, orbit.lane]


@kernel_part
def copy(source: Any, target: Any, size: int) -> None:
    for i in range(size):
        target[i] = source[i]


@kernel_part
def evaluate(own: Any, orbit: Any, time: float, state: Any, slope: Any) -> None:
    """The field for one orbit alone."""
    copy(state, column(own, orbit, ASKED), own.size)
    own.moment[orbit.lane] = time
    call_void(own.field, (address(own, ANSWER), own.moment, address(own, ASKED), own.parameters))
    copy(column(own, orbit, ANSWER), slope, own.size)

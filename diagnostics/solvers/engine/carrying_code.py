"""An explicit step of an orbit with many tangent vectors, as machine code.

Stage by stage, all the vectors would not fit in the processor's first cache. So the orbit takes the
whole step first, and keeps what the vectors' equations need of each stage. The vectors then take it
four at a time, side by side.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from llvmlite import ir

from diagnostics._late import sympy
from diagnostics.solvers.engine import run
from diagnostics.solvers.engine.emitting import DOUBLES, FIELD, Body, Rows, stages
from diagnostics.solvers.engine.run import GROUP
from diagnostics.solvers.engine.tableaus import Tableau
from diagnostics.systems import machine_code
from diagnostics.systems.functions import Expr
from diagnostics.systems.instructions import DOUBLE, LANE, WHOLE, Instructions, spread
from diagnostics.systems.native import Function
from diagnostics.systems.symbolic import translate

_GROUP = ir.VectorType(DOUBLE, GROUP)


@dataclass(frozen=True)
class _Split:
    """`orbit` gives the slopes of the entries in `plain`, and then the values of `coefficients`.

    `carried` are the slopes of one vector, by its `entries` and those.
    """

    orbit: Function
    plain: list[int]
    coefficients: list[Expr]
    entries: Sequence[Expr]
    carried: list[Expr]


def _split(field: Function, size: int, vectors: int) -> _Split:
    entries, shared = field.state[size : 2 * size], dict[Expr, Expr]()

    def named(part: Expr) -> Expr:
        fresh = sympy.Symbol(f"#shared{len(shared)}")
        return part if part.is_Number else shared.setdefault(part, fresh)

    @functools.cache
    def separated(part: Expr) -> Expr:
        if part.free_symbols.isdisjoint(entries):
            return named(part)
        if part.is_Mul:
            factor, rest = part.as_independent(*entries, as_Add=False)
            return named(factor) * sympy.Mul(*map(separated, sympy.Mul.make_args(rest)))
        return part.func(*map(separated, part.args)) if part.args else part

    carried = list(map(separated, field.outputs[size : 2 * size]))
    plain = [*range(size), *range(size * (vectors + 1), len(field.state))]
    outputs = (*(field.outputs[k] for k in plain), *shared)
    orbit = Function(outputs, field.time, tuple(field.state[k] for k in plain), field.parameters)
    return _Split(orbit, plain, list(shared.values()), entries, carried)


def compiled(formula: Tableau, field: Function, stride: int) -> tuple[int, int, Any]:
    """The address of an `attempt`, the doubles of `scratch` that it needs, and what keeps it alive.

    Of the slopes it gives only the last, and so no dense output.
    """
    assert field.layout
    size, vectors = field.layout.size, field.layout.vectors
    split, module = _split(field, size, vectors), ir.Module()
    body, count = Body(module, "attempt", 1), run.SLOPES + len(formula.weights) + 1
    work = Rows(body, body.address("work"), stride, stride, GROUP)
    wide, length = (
        each + -each % run.LANES for each in (len(split.orbit.outputs), len(split.plain))
    )
    orbit = Rows(body, body.address("scratch"), wide, length, GROUP)
    filled = size * GROUP + -size * GROUP % run.LANES
    group = Rows(body, orbit.row(count), filled, filled, run.LANES)
    given, found = (run.OLD, run.SLOPES), (run.NEW, count - 1, run.ASKED, run.ANSWER)

    _copy(body, given, work, orbit, list(zip(split.plain, range(length), strict=False)))
    slopes = body.builder.inttoptr(WHOLE(split.orbit.in_lanes(1)), FIELD.as_pointer())
    for stage, weights, state in stages(formula):
        orbit.advance(weights, state)
        body.evaluate(slopes, orbit, stage, weights, state)
    orbit.estimate(formula)
    _copy(body, found, orbit, work, list(enumerate(split.plain)))

    carry = _carrier(module, split)
    with body.loop(vectors, GROUP) as index:
        first = body.builder.mul(_within(body, index, vectors), WHOLE(size))
        own = Rows(body, body.moved(body.moved(work.first, size), first), stride, stride, GROUP)
        _turn(given, own, group, size, inward=True)
        for stage, weights, state in stages(formula):
            group.advance(weights, state)
            known = body.moved(orbit.row(run.SLOPES + stage), len(split.plain))
            body.builder.call(carry, [group.row(run.SLOPES + stage), group.row(state), known])
        group.estimate(formula)
        _turn(found, own, group, size, inward=False)
    body.builder.ret_void()
    found_at, code = machine_code.addresses(module, "attempt")
    return found_at["attempt"], count * (wide + group.stride), (code, split.orbit)


def _carrier(module: Any, split: _Split) -> Any:
    """`void carry(double *out, double *vectors, double *coefficients)`, for a group."""
    function = ir.Function(module, ir.FunctionType(ir.VoidType(), [DOUBLES] * 3), "carry")
    builder = ir.IRBuilder(function.append_basic_block())
    out, vectors = (builder.bitcast(each, _GROUP.as_pointer()) for each in function.args[:2])
    apply = Instructions(builder, _GROUP, own_exp=True)
    entries, shared = (
        {x: WHOLE(k) for k, x in enumerate(own)} for own in (split.entries, split.coefficients)
    )
    done: dict[Expr, Any] = {}
    for index, output in enumerate(split.carried):
        # Loaded anew for each, or they would all be held at once and spill.
        for symbol in sorted(output.free_symbols, key=sympy.default_sort_key):
            if symbol in entries:
                done[symbol] = builder.load(builder.gep(vectors, [entries[symbol]]), align=8)
            else:
                value = builder.load(builder.gep(function.args[2], [shared[symbol]]))
                done[symbol] = spread(builder, value, _GROUP)
        slope = translate(output, done, apply.number, apply)
        builder.store(slope, builder.gep(out, [WHOLE(index)]), align=8)
    builder.ret_void()
    return function


def _copy(
    body: Body, rows: Sequence[int], source: Rows, target: Rows, pairs: list[tuple[int, int]]
) -> None:
    for row in rows:
        start, end = source.row(row), target.row(row)
        for old, new in pairs:
            body.store(body.load(body.moved(start, old), DOUBLE), body.moved(end, new))


def _within(body: Body, index: Any, count: int) -> Any:
    """The last group overlaps the one before it, where it would reach past the end."""
    last = WHOLE(count - GROUP)
    return body.builder.select(body.builder.icmp_signed("<", index, last), index, last)


def _turn(rows: Sequence[int], apart: Rows, group: Rows, size: int, *, inward: bool) -> None:
    """Copy four vectors between one after another, and side by side."""
    body = apart.body
    with body.loop(size, GROUP) as index:
        tile = _within(body, index, size)
        corners = (
            body.moved(apart.first, tile),
            body.moved(group.first, body.builder.mul(tile, WHOLE(GROUP))),
        )
        for row in rows:
            lying = [body.moved(apart.row(row, corners[0]), k * size) for k in range(GROUP)]
            standing = [body.moved(group.row(row, corners[1]), k * GROUP) for k in range(GROUP)]
            sources, targets = (lying, standing) if inward else (standing, lying)
            turned = _transposed(body.builder, [body.load(each, _GROUP) for each in sources])
            for value, target in zip(turned, targets, strict=True):
                body.store(value, target)


def _transposed(builder: Any, rows: Sequence[Any]) -> list[Any]:
    def mixed(a: Any, b: Any, *picks: int) -> Any:
        return builder.shuffle_vector(a, b, ir.VectorType(LANE, GROUP)(list(picks)))

    pairs = [
        [mixed(rows[row], rows[row + 1], k, k + 4, k + 2, k + 6) for row in (0, 2)] for k in (0, 1)
    ]
    return [mixed(pair[0], pair[1], k, k + 1, k + 4, k + 5) for k in (0, 2) for pair in pairs]

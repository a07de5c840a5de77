"""Compile a faster step for a system, once it has taken enough steps to pay for that."""

import ctypes
import functools

from diagnostics.solvers.engine.run import TUNING
from diagnostics.solvers.engine.tableaus import tableau
from diagnostics.systems.native import LOOKING_BACK, Function, parts

# What so many steps would have gained is about what the compiling costs.
_STEPS_TO_PAY = 400_000
# Beyond these, the field takes far longer than the way to it and back.
_MOST_VARIABLES, _MOST_PARTS = 24, 300
_UPGRADE = ctypes.CFUNCTYPE(None)


class Tuning:
    """All runs of one formula on one field share the `context`: see `run.TUNING`."""

    def __init__(self, name: str, field: Function, stride: int, dense: bool) -> None:
        self.shape, self.callback = (tableau(name), field, stride, dense), _UPGRADE(self.upgrade)
        address = ctypes.cast(self.callback, ctypes.c_void_p).value or 0
        self.context = TUNING.new(left=_STEPS_TO_PAY, upgrade=address)
        self.code: list[object] = []

    def upgrade(self) -> None:
        from diagnostics.solvers.engine import inlined_code

        fields = TUNING.fields(self.context)
        fields["left"] = 0
        (attempt, extend), code = inlined_code.compiled(*self.shape)
        # Another thread may be running what it has compiled meanwhile.
        self.code.append(code)
        fields["extend"], fields["attempt"] = extend, attempt


@functools.lru_cache(maxsize=256)
def tuning(name: str, field: Function, stride: int, dense: bool) -> Tuning | None:
    looks_back = any(str(each) in LOOKING_BACK for each in field.parameters[-1:])
    large = len(field.state) > _MOST_VARIABLES or len(parts(field.outputs)) > _MOST_PARTS
    return None if large or looks_back else Tuning(name, field, stride, dense)

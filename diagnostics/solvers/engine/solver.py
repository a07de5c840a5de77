"""A formula under a step control, as a back end. The steps load only when one is taken."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from diagnostics.solvers.base import Leg, Piece, Sink, Stepper
from diagnostics.solvers.engine.run import BDF, FIXED, HAIRER, IMPLICIT, JULIA, LANES, LSODA, MATLAB
from diagnostics.solvers.flows import FlowSolver
from diagnostics.solvers.stretches import March
from diagnostics.systems.jit import Array
from diagnostics.systems.native import Function

STEPPED = ("Euler", "Heun", "RK4")
_CONTROLS = dict.fromkeys(STEPPED, FIXED) | {
    "ode45": MATLAB,
    "AutoTsit5": JULIA,
    "BDF": BDF,
    "LSODA": LSODA,
}
# A step in all lanes costs about as much as this many of one orbit.
_FEWEST_FOR_LANES = 4


@dataclass(frozen=True)
class Engine(FlowSolver):
    """RK4 may have no `step`, and then takes it from `rtol`."""

    @property
    def unbroken(self) -> bool:
        return self.step is not None or self._control in (MATLAB, JULIA)

    @property
    def implicit(self) -> bool:
        return self._control in IMPLICIT

    @property
    def shows_its_steps(self) -> bool:
        return self._control in (HAIRER, FIXED)

    @property
    def _control(self) -> int:
        return _CONTROLS.get(self.name, HAIRER)

    @property
    def _first_step(self) -> float:
        """That of RK4 errs by about `rtol`, for rates of change up to about four."""
        return self.step or float(self.rtol**0.25 / 4) * (self.name in STEPPED)

    def march(self, field: Function, leg: Leg) -> Iterator[Piece]:
        return self.marcher()(field, leg)

    def marcher(self) -> March:
        from diagnostics.solvers.engine.fleet import Fleet, asked_of

        fleets: dict[object, Fleet] = {}

        def march(field: Function, leg: Leg) -> Iterator[Piece]:
            if not _moves(leg):
                return
            if (kind := (field, asked_of(leg))) not in fleets:
                fleets[kind] = Fleet(self, self._control, field, 1, leg)
            fleet, going = fleets[kind], True
            fleet.load(0, leg, self._first_step)
            while going:
                fleet.advance()
                yield fleet.piece(0)
                going = fleet.go_on(0)

        return march

    def march_many(self, field: Function, legs: Sequence[Leg], sinks: Sequence[Sink]) -> None:
        from diagnostics.solvers.engine.fleet import Fleet, asked_of

        singly = len(legs) < _FEWEST_FOR_LANES or self._control == LSODA
        if singly or len(set(map(asked_of, legs))) > 1:
            super().march_many(field, legs, sinks)
            return
        fleet = Fleet(self, self._control, field, LANES, legs[0])
        waiting = [(leg, sink) for leg, sink in zip(legs, sinks, strict=True) if _moves(leg)][::-1]
        riders: dict[int, Sink] = {}
        free = list(range(LANES))
        while waiting or riders:
            while free and waiting:
                lane = free.pop()
                leg, riders[lane] = waiting.pop()
                fleet.load(lane, leg, self._first_step)
            for lane in fleet.advance():
                if not fleet.go_on(lane, riders[lane](fleet.piece(lane))):
                    del riders[lane]
                    free.append(lane)

    def compiled_stepper(self, field: Function, parameters: Array, longest: float) -> Stepper:
        from diagnostics.solvers.engine.fleet import Fleet
        from diagnostics.solvers.engine.march import advance_entry

        fleet = Fleet(self, self._control, field, 1, None)
        fleet.prepare(0, parameters, self._first_step, longest)
        return Stepper(advance_entry().address, fleet.context, fleet)


def _moves(leg: Leg) -> bool:
    return leg.begin < leg.end and leg.budget > 0

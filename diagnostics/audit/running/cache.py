"""Get each task's result: once however many claims ask, and from the cache where it is there."""

import pickle
from collections import defaultdict
from collections.abc import Iterable, Iterator

from diagnostics._store import Store
from diagnostics.audit.running.forecast import effort
from diagnostics.audit.running.pool import Executor
from diagnostics.audit.running.tasks import OPINION, Result, Task

# This share of the work, the lightest references, goes first, so that verdicts come at once.
_OPENING = 0.02


class Results:
    def __init__(self, executor: Executor, store: Store) -> None:
        self.executor, self.store = executor, store
        self.known: dict[str, Result] = {}
        self.computed = 0

    def __getitem__(self, task: Task) -> Result:
        return self.known[task.key]

    def lacking(self, tasks: Iterable[Task]) -> list[Task]:
        """Those that must be computed."""
        return [task for task in tasks if task.key not in self.known and not self._recalled(task)]

    def compute(self, tasks: Iterable[Task]) -> Iterator[Task]:
        """Each task as soon as its result is there."""
        groups: dict[str, dict[str, Task]] = defaultdict(dict)
        for task in tasks:
            # A second opinion is slow, and shares no run with the claim that it is on.
            groups[task.key if task.measure == OPINION else task.orbits][task.key] = task
        for task, result in self.executor.run(_ordered([[*g.values()] for g in groups.values()])):
            self.known[task.key] = result
            # Stored at once, so that an audit that is killed resumes from here.
            if not result.crashed:
                self.store.put(task.key, pickle.dumps(result))
            self.computed += 1
            yield task

    def _recalled(self, task: Task) -> bool:
        data = self.store.get(task.key)
        if data is not None:
            self.known[task.key] = pickle.loads(data)
        return data is not None


def _ordered(groups: list[list[Task]]) -> list[list[Task]]:
    """After the opening, references go first, and long before short to leave no core idle."""
    efforts = {id(group): sum(map(effort, group)) for group in groups}
    longest = sorted(groups, key=lambda group: -efforts[id(group)])
    references = [group for group in longest if group[0].solver.reference]
    opening, room = [], _OPENING * sum(efforts.values())
    while references and (room := room - efforts[id(references[-1])]) > 0:
        opening.append(references.pop())
    return [*opening, *references, *(group for group in longest if not group[0].solver.reference)]

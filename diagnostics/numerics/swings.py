"""Tell the maxima of a sequence from the wiggles of a solver's error."""

from typing import Any

import numpy as np

from diagnostics.systems.jit import Array, kernel_brief


@kernel_brief
def swings(values: Array, noise: float) -> tuple[Any, Array]:
    """The maxima that rise and fall by more than the noise, and the fall after each.

    The last fall is NaN if the span ends before it does.
    """
    tops, falls = np.empty(len(values), np.int64), np.empty(len(values))
    count, top, low, rising = 0, 0, 0, False
    for i in range(len(values)):
        if rising and values[i] > values[top]:
            top = i
        elif rising and values[i] < values[top] - noise:
            tops[count], falls[count] = top, np.nan
            count, low, rising = count + 1, i, False
        elif not rising and values[i] < values[low]:
            low = i
        elif not rising and values[i] > values[low] + noise:
            if count:
                falls[count - 1] = values[tops[count - 1]] - values[low]
            top, rising = i, True
    return tops[:count], falls[:count]

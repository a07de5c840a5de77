"""A claim on a whole range that fails only right at an end, which a paper may well leave out."""

from diagnostics.audit.judging.answer import Answer


def only_at_an_end(answer: Answer, name: str) -> bool:
    """Whether it is said of all values or of none, and each exception lies on such an end."""
    claim, sweep, want = answer.claim, answer.claim.sweep, answer.claim.expect[name]
    of_all = name == "all" and want.value is True
    of_none = (name == "any" and want.value is False) or (name == "count" and want.high < 1)
    if not (sweep and sweep.whole and (of_all or of_none)):
        return False
    ends = {own: (values[0], values[-1]) for own, values in sweep.axes if own in sweep.whole}
    pairs = zip(sweep.points(), claim.truths(answer.readings), strict=True)
    exceptions = [point for point, truth in pairs if truth is of_none]
    return bool(exceptions) and all(
        any(point[own] in ends[own] for own in ends) for point in exceptions
    )

"""The time that the portfolio has. Under a work limit, all times here are units of work."""

from math import inf

DEFAULT_LIMIT = 60.0
_DEFAULT_ENDS = (4.0, 12.0, 28.0, DEFAULT_LIMIT)  # each round is twice as long as the one before
_LEAST_GAIN = 0.001  # of the cost; a round that gains less is the last
_NARROW = 0.4  # of the cost; a round that halves the gap to less promises a proof


class Rounds:
    """A stated limit is one round. Without one, rounds grow for as long as they pay."""

    def __init__(self, limit: float | None, first_end: float | None) -> None:
        self._ends = list(_DEFAULT_ENDS) if limit is None else [limit]
        if first_end is not None and first_end < self._ends[-1]:
            *between, last = self._ends
            self._ends = [first_end, *(end for end in between if end > 2 * first_end), last]
        self.limit = self._ends[-1]
        self.start = 0.0
        self._cost_at_start = self._gap_at_start = inf

    @property
    def end(self) -> float:
        return self._ends[0]

    def ended_without_gain(self, now: float, cost: float, bound: float) -> bool:
        """Also begins the next round when one has ended."""
        if now < self.end or len(self._ends) == 1:
            return False
        self.start = self._ends.pop(0)
        gain, gap = self._cost_at_start - cost, cost - bound
        is_closing = gap < min(self._gap_at_start / 2, _NARROW * abs(cost))
        self._cost_at_start, self._gap_at_start = cost, gap
        return cost < inf and gain <= _LEAST_GAIN * abs(cost) and not is_closing

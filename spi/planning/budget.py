"""The time that planning may take, and each stage's part of it."""

import time
from dataclasses import dataclass, field, replace
from math import inf
from typing import TYPE_CHECKING

from spi.explain.trial import Trials
from spi.solver.clock import WITHOUT_COMPILING
from spi.solver.settings import Settings

if TYPE_CHECKING:
    from spi.solver.mip.limits import Limit

_MOMENT = 0.5  # seconds that a stage has even where the limit is used up
# Seconds, where no limit is stated. A large scenario is repaired soon, or needs far longer.
_EXPLAINING_SMALL, _EXPLAINING_LARGE = 25.0, 15.0
_USUAL = 60.0  # seconds of which a portion is taken, where no limit is stated
_NODES = 200  # for a later stage under a work limit
# The limit is promised to within 10 % and 2 s, so these seconds go uncounted.
_QUICK, _SMALL_OVERHEAD = 1.0, 1.5
_HURRIED = 0.3  # a later stage's time, against that after which any timetable will do


@dataclass
class Budget:
    """Shares the time limit out among the stages, and gives each its solver's limits."""

    settings: Settings
    started: float = field(default_factory=time.monotonic)
    reserved: float = 0.0  # the share of the time limit that belongs to the stages still to come
    overhead: float = 0.0  # seconds before `started` and after the stages: reading and writing
    # Below 1, the stages before the passengers' have only this part, once they have a timetable.
    portion: float = 1.0

    @property
    def limit(self) -> float | None:
        """The seconds from `started` by which the stages end."""
        stated = self.settings.time_limit
        return stated and stated - max(self.overhead - _SMALL_OVERHEAD, 0.0)

    @property
    def deadline(self) -> float:
        """On the monotonic clock: work that goes on any longer breaks the promise."""
        stated = self.settings.time_limit
        if stated is None:
            return inf
        return self.started + 1.05 * stated + min(_SMALL_OVERHEAD - self.overhead, _QUICK)

    def affords(self, seconds: float) -> bool:
        """Whether to begin a step that cannot be cut short."""
        return seconds <= _QUICK or time.monotonic() + seconds <= self.deadline

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def seconds(self, part: float = 1.0) -> float | None:
        """This part of what the present stage may still take; None without a time limit."""
        limit = self.limit
        if limit is None:
            return None
        return max(part * ((1 - self.reserved) * self.portion * limit - self.elapsed), _MOMENT)

    def for_solver(self, part: float = 1.0) -> Settings:
        seconds = self.seconds(part)
        if self.portion == 1:
            return replace(self.settings, time_limit=seconds)
        enough = min(seconds or part * self.portion * _USUAL, self.settings.enough or inf)
        whole = replace(self, portion=1.0)
        return replace(self.settings, time_limit=whole.seconds(part), enough=enough)

    def for_scip(self, usual_seconds: float, least_seconds: float = 0.0) -> "Limit":
        from spi.solver.mip.limits import Limit

        seconds = self.seconds()
        if self.settings.work_limit:
            return Limit(seconds and time.monotonic() + seconds, _NODES)
        if self.settings.enough:
            usual_seconds = min(usual_seconds, max(_HURRIED * self.settings.enough, least_seconds))
        return Limit(time.monotonic() + (seconds or usual_seconds))

    def for_explaining(self, *, is_small: bool) -> Trials:
        if self.limit is None:
            return self.for_trials(_EXPLAINING_SMALL if is_small else _EXPLAINING_LARGE)
        return Trials(self.settings, self.deadline)

    def for_trials(self, seconds: float) -> Trials:
        if self.limit is None:
            settings = replace(self.settings, is_limit_stated=False)
            return _DefaultTrials(settings, WITHOUT_COMPILING.now() + seconds)
        return Trials(self.settings, time.monotonic() + seconds)


class _DefaultTrials(Trials):
    """Their deadline is on the clock that stands still while numba compiles."""

    @property
    def time_left(self) -> float:
        return max(self.deadline - WITHOUT_COMPILING.now(), 0.0)

    def part(self, share: float) -> Trials:
        return replace(self, deadline=WITHOUT_COMPILING.now() + share * self.time_left)

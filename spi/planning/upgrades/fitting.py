"""The cheapest upgrades with which a scenario has any timetable, by implicit hitting sets.

Each set that fails gives *cores*: groups of upgrades of which one must be built. The cheapest set
with one of each core bounds the cost from below, and is the answer once it has a timetable.
"""

from collections.abc import Callable
from dataclasses import replace
from math import inf

from spi.analysis.upgrades import is_near, needed_upgrades, used_upgrades
from spi.explain.trial import FEW_RUNS, Subject, Trials
from spi.local.home import is_worth_mending
from spi.planning.gate import Candidate
from spi.planning.job import Failure
from spi.planning.upgrades.attempts import Attempt, Attempts
from spi.planning.upgrades.hitting import Upgrades, cheapest_hitting_set
from spi.planning.upgrades.probes import Probe, built_subject
from spi.scenario.upgrades.building import cost_of, with_upgrades
from spi.timetable.check.verdict import check
from spi.timetable.day import Day

_FOR_AN_ATTEMPT = 0.25  # of the time left, at first
_FOR_CORES = 0.4  # of the time left, for those of one attempt
_BEFORE_DROPPING = 0.5  # of the time left after the first timetable, for cheaper hitting sets


class Fitting:
    """What is known so far of the sets with which one scenario has a timetable."""

    def __init__(self, subject: Subject, on_fit: Callable[["Fitting"], None] | None = None) -> None:
        self.subject = Subject(replace(subject.scenario, demand=None), subject.held)
        self.scenario = scenario = self.subject.scenario
        self.useful = used_upgrades(scenario, scenario.runs)
        self.fits: dict[Upgrades, Candidate] = {}  # each checked, and with no upgrade to spare
        self.cores: dict[Upgrades, Failure] = {}  # each with the runs that need it
        self._last_failure = Failure(is_refuted=False)
        self._guesses: list[Upgrades] = []  # like cores, but from attempts that ran out of time
        self._probes: list[Probe] = []
        self._attempts = Attempts()
        self._patience = _FOR_AN_ATTEMPT
        self._on_fit = on_fit
        self._is_small = len(scenario.runs) <= FEW_RUNS and not is_worth_mending(scenario)

    @property
    def best(self) -> Upgrades | None:
        return min(self.fits, key=self.cost, default=None)

    @property
    def bound(self) -> float:
        """No set that costs less has a timetable."""
        return self.cost(cheapest_hitting_set(self.scenario.upgrades, self.cores))

    def cost(self, built: Upgrades | None) -> float:
        return inf if built is None else cost_of(self.scenario, built)

    def offer(self, built: Upgrades, timetable: Candidate) -> bool:
        """Returns whether the checker passes it with these upgrades."""
        scenario = with_upgrades(self.scenario, built)
        if check(scenario, *timetable).violations:
            self._attempts.start = self._attempts.start or timetable
            return False
        needed = needed_upgrades(Day(scenario, *timetable))
        self.fits[needed] = self._attempts.start = timetable
        self._guesses = [guess for guess in self._guesses if guess & needed]
        if self._on_fit:
            self._on_fit(self)
        return True

    def minimise(self, trials: Trials) -> None:
        """First any set, then the cheapest; or failing that, one of which none can be dropped."""
        while trials.time_left and self.bound < self.cost(self.best):
            while not self.fits and trials.time_left and self._round(trials):
                pass
            self._improve(trials if self._is_small else trials.part(_BEFORE_DROPPING))
            self._drop(trials)
            if not self._guesses and self._patience == 1:
                return
            self._guesses, self._patience = [], min(2 * self._patience, 1)

    def has_timetable(self, built: Upgrades, trials: Trials) -> bool:
        """If not, it has learnt a core or a guess that these upgrades lack."""
        if any(needed <= built for needed in self.fits):
            return True
        if any(group.isdisjoint(built) for group in self.groups):
            return False
        refuted = [each for each in self._probes if each.is_refuted(built, trials)]
        if not refuted:
            attempt = self._attempt(built, trials)
            if attempt.trains and attempt.is_valid and self.offer(built, attempt.trains):
                return True
            if not (refuted := list(attempt.probes)):
                self._guesses.append(self._guess(built, attempt))
        own = trials.part(_FOR_CORES)
        for probe in refuted:
            self.cores.setdefault(probe.core(built, own), probe.failure)
        return False

    def failure_with(self, built: Upgrades) -> Failure:
        """Of the conflicts that these upgrades leave, the one that fewest others would cure."""
        left = [core for core in self.cores if core.isdisjoint(built)]
        return self.cores[min(left, key=len)] if left else self._last_failure

    @property
    def groups(self) -> list[Upgrades]:
        """A set that lacks one of these is not worth a try."""
        return [*self.cores, *self._guesses]

    def _attempt(self, built: Upgrades, trials: Trials) -> Attempt:
        share = 1.0 if built >= self.useful else self._patience
        attempt = self._attempts.make(built_subject(self.subject, built), trials.part(share))
        self._last_failure = Failure(False, attempt.trains)
        if not self._is_small:
            self._probes += (probe for probe in attempt.probes if probe.is_part)
        return attempt

    def _guess(self, built: Upgrades, attempt: Attempt) -> Upgrades:
        lacking, upgrades = self.useful - built, self.scenario.upgrades
        one_each = {violation.place: violation for violation in attempt.violations}.values()
        near = (key for key in lacking if any(is_near(upgrades[key], each) for each in one_each))
        return frozenset(near) or lacking

    def _improve(self, trials: Trials) -> None:
        while self.fits and trials.time_left and self._round(trials):
            pass

    def _round(self, trials: Trials) -> bool:
        """Adds to the cheapest hitting set until it fits, or is too dear. False if it is at once.

        That finds several cores for each hitting set, and a timetable early.
        """
        upgrades = self.scenario.upgrades
        built = cheapest_hitting_set(upgrades, self.groups)
        if self.cost(built) >= self.cost(self.best):
            return False
        while built is not None and trials.time_left and self.cost(built) < self.cost(self.best):
            if self.has_timetable(built, trials):
                break
            more = cheapest_hitting_set(upgrades, (g for g in self.groups if g.isdisjoint(built)))
            built = None if more is None else built | more
        return True

    def _drop(self, trials: Trials) -> None:
        tried: set[str] = set()
        while (best := self.best) and trials.time_left and self.bound < self.cost(best):
            if not (open_ := best - tried - indispensable(best, self.groups)):
                return
            dearest = max(open_, key=lambda key: (self.scenario.upgrades[key].cost, key))
            tried.add(dearest)
            self.has_timetable(best - {dearest}, trials)


def indispensable(built: Upgrades, cores: list[Upgrades]) -> Upgrades:
    """Those that are the only one built of some core."""
    return frozenset().union(*(own for core in cores if len(own := core & built) == 1))

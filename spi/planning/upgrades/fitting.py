"""The cheapest upgrades with which a scenario has any timetable, by implicit hitting sets.

Each set that fails gives *cores*: groups of upgrades of which one must be built. The cheapest set
with one of each core bounds the cost from below, and is the answer once it has a timetable. Small
cores are slow to find in a large scenario, so that first gets a generous set, and drops from it.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import takewhile
from math import inf

from spi.analysis.upgrades import conflicts_near, is_near, needed_upgrades, used_upgrades
from spi.explain.trial import FEW_RUNS, Subject, Trials
from spi.local.home import is_worth_mending
from spi.planning.gate import Candidate
from spi.planning.job import Failure
from spi.planning.upgrades.attempts import Attempt, Attempts
from spi.planning.upgrades.hitting import Upgrades, cheapest_hitting_set
from spi.planning.upgrades.probes import Probe, Probes, built_subject
from spi.scenario.upgrades.building import cost_of, with_upgrades
from spi.timetable.check.verdict import check
from spi.timetable.day import Day

# Shares of the time that is left.
_FOR_AN_ATTEMPT = 0.15
_FOR_SPARING = 0.65  # in the rest, the whole scenario is tried without what was spared
_FOR_CORES = 0.4  # those of one attempt
_FOR_HITTING = 0.5  # in a large scenario; the rest is for dropping from what that finds
# Seconds for an attempt, at least; and for one of the search that starts from a timetable.
_SHORTEST, _TO_DROP = 3.0, 5.0
_FOR_FEWER = 1.5  # times what the first timetable took, if that is more
_MOST_PATIENCE = 8
_VERDICTS_FOR_A_PROOF = 100  # about so many, in a small scenario


class Fitting:
    """What is known so far of the sets with which one scenario has a timetable."""

    def __init__(self, subject: Subject, on_fit: Callable[["Fitting"], None] | None = None) -> None:
        self.subject = Subject(replace(subject.scenario, demand=None), subject.held)
        self.scenario = scenario = self.subject.scenario
        self.useful = used_upgrades(scenario, scenario.runs)
        self.fits: dict[Upgrades, Candidate] = {}  # each checked, and with no upgrade to spare
        self.cores: dict[Upgrades, Failure] = {}  # each with the runs that need it
        self._guesses: list[Upgrades] = []  # like cores, but from attempts that ran out of time
        self._last_failure = Failure(is_refuted=False)
        self._probes, self._attempts = Probes(), Attempts()
        self._patience = 1  # a factor on the time for an attempt
        self._to_drop = _TO_DROP
        self._on_fit = on_fit
        self._is_small = len(scenario.runs) <= FEW_RUNS and not is_worth_mending(scenario)
        self._is_quick = self._is_small or is_worth_mending(scenario)  # attempts end in a verdict

    @property
    def best(self) -> Upgrades | None:
        return min(self.fits, key=lambda built: (self.cost(built), len(built)), default=None)

    @property
    def bound(self) -> float:
        """No set that costs less has a timetable."""
        return self.cost(cheapest_hitting_set(self.scenario.upgrades, self.cores))

    @property
    def groups(self) -> list[Upgrades]:
        """A set that lacks one of these is not worth a try."""
        return [*self.cores, *self._guesses]

    def cost(self, built: Upgrades | None) -> float:
        return inf if built is None else cost_of(self.scenario, built)

    def failure_with(self, built: Upgrades) -> Failure:
        """Of the conflicts that these upgrades leave, the one that fewest others would cure."""
        left = [core for core in self.cores if core.isdisjoint(built)]
        return self.cores[min(left, key=len)] if left else self._last_failure

    def try_first(self, probe: Probe) -> None:
        """Sets that leave these few runs without a timetable are then soon ruled out."""
        self._probes.keep([probe])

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
        """The cheapest set; or failing that, one of which none can be dropped."""
        if self._is_small and not self.fits and not self.groups:
            self._find_any_if_slow(trials)
        while trials.time_left and self.bound < self.cost(self.best):
            if not self._is_small:
                self._find_any(trials)
            self._drop(trials)
            own = trials if self._is_small else trials.part(_FOR_HITTING)
            while own.time_left and (self._is_quick or not self._guesses) and self._hit(own):
                pass
            self._drop(trials)
            if (self.fits and not self._guesses) or self._patience == _MOST_PATIENCE:
                return
            self._guesses, self._patience = [], 2 * self._patience

    def has_timetable(
        self, built: Upgrades, trials: Trials, *, shrinks: bool = True, seconds: float | None = None
    ) -> bool:
        """If not, it has learnt a group that these lack: a small one, if it `shrinks`."""
        if any(needed <= built for needed in self.fits):
            return True
        if any(group.isdisjoint(built) for group in self.groups):
            return False
        refuted = self._probes.refuting(built, trials, by_hours=shrinks)
        if not refuted:
            attempt = self._attempt(built, trials, seconds)
            if attempt.trains and attempt.is_valid and self.offer(built, attempt.trains):
                return True
            if not (refuted := list(attempt.probes)):
                self._guesses.append(self._guess(built, attempt))
            elif not self._is_small and self._probes.keep(refuted) and shrinks:
                refuted = self._probes.refuting(built, trials, by_hours=True) or refuted
        self._learn(refuted, built, trials.part(_FOR_CORES), shrinks=shrinks)
        return False

    def _attempt(self, built: Upgrades, trials: Trials, seconds: float | None) -> Attempt:
        if not built >= self.useful:
            left = max(trials.time_left, _SHORTEST)
            seconds = seconds or max(self._patience * _FOR_AN_ATTEMPT * left, _SHORTEST)
            trials = trials.part(min(seconds / left, 1.0))
        self._attempts.take_in(self._probes.trains_with(built))
        left = trials.time_left
        attempt = self._attempts.make(built_subject(self.subject, built), trials)
        if attempt.is_valid and not self.fits:
            self._to_drop = max(_TO_DROP, _FOR_FEWER * (left - trials.time_left))
        self._last_failure = Failure(False, attempt.trains)
        return attempt

    def _learn(
        self, refuted: list[Probe], built: Upgrades, trials: Trials, *, shrinks: bool
    ) -> None:
        for probe in refuted:
            is_shrunk = shrinks or probe.is_counted  # counting is quick
            core = probe.core(built, trials) if is_shrunk else probe.useful - built
            self.cores.setdefault(core, probe.failure)

    def _guess(self, built: Upgrades, attempt: Attempt) -> Upgrades:
        lacking, upgrades = self.useful - built, self.scenario.upgrades
        one_each = {violation.place: violation for violation in attempt.violations}.values()
        near = (key for key in lacking if any(is_near(upgrades[key], each) for each in one_each))
        guess = frozenset(near)
        # What has a timetable must not be ruled out.
        return guess.union(*(fit - built for fit in self.fits if fit.isdisjoint(guess))) or lacking

    def _find_any(self, trials: Trials) -> None:
        """Builds all of each group that is lacking."""
        built: Upgrades = frozenset()
        while not self.fits and trials.time_left and all(self.groups):
            built = built.union(*(group for group in self.groups if group.isdisjoint(built)))
            self.has_timetable(built, trials, shrinks=False)

    def _find_any_if_slow(self, trials: Trials) -> None:
        """Small cores take many verdicts. If those do not fit the time, it drops from all first."""
        left = trials.time_left
        if self.has_timetable(frozenset(), trials, shrinks=False):
            return
        if _VERDICTS_FOR_A_PROOF * (left - trials.time_left) > left:
            self.has_timetable(self.useful, trials.part(0.5))
        else:
            self.cores.clear()  # there is time for a smaller one

    def _hit(self, trials: Trials) -> bool:
        """Adds to the cheapest hitting set until it fits, or is too dear. False if it is at once.

        That finds several cores for each hitting set, and a timetable early.
        """
        upgrades = self.scenario.upgrades
        built = cheapest_hitting_set(upgrades, self.groups)
        if self.cost(built) >= self.cost(self.best):
            return False
        while built is not None and trials.time_left and self.cost(built) < self.cost(self.best):
            if self.has_timetable(built, trials) or (self._guesses and not self._is_quick):
                break
            more = cheapest_hitting_set(upgrades, (g for g in self.groups if g.isdisjoint(built)))
            built = None if more is None else built | more
        return True

    def _drop(self, trials: Trials) -> None:
        """Many go at once. Those at which an attempt then sticks come back, and later go singly."""
        if not self.best:
            return
        most = len(self.best) if self._is_quick else len(self.best) // 3 + 1
        if self._is_small:  # it has no probes to tell how many are too many
            most = 1
        sticking: set[str] = set()
        while (best := self.best) and trials.time_left:
            in_order = self._most_spare_first(best)
            fewer = self._spared(
                best, [key for key in in_order if key not in sticking], most, trials
            )
            if fewer == best and (fewer := self._spared(best, in_order, 1, trials)) == best:
                return
            self._attempts.start = self.fits[best]
            while fewer != best and trials.time_left and (guess := self._try(fewer, trials) & best):
                if 3 * len(guess) > 2 * len(best - fewer) > 2:  # it sticks nearly everywhere
                    most = len(best - fewer) // 2
                    break
                sticking |= guess
                fewer |= guess

    def _try(self, fewer: Upgrades, trials: Trials) -> Upgrades:
        """Returns the guess that comes of it, if any does."""
        known = len(self._guesses)
        seconds = None if self._is_quick else self._patience * self._to_drop
        self.has_timetable(fewer, trials, shrinks=False, seconds=seconds)
        return frozenset().union(*self._guesses[known:])

    def _most_spare_first(self, built: Upgrades) -> list[str]:
        """By cost; where attempts are slow, by the cost for each conflict that they must mend."""
        conflicts: Mapping[str, int] = Counter()
        if not self._is_quick:
            conflicts = conflicts_near(Day(with_upgrades(self.scenario, built), *self.fits[built]))
        upgrades = self.scenario.upgrades
        return sorted(built, key=lambda key: (-upgrades[key].cost / (1 + conflicts[key]), key))

    def _spared(self, built: Upgrades, in_order: list[str], most: int, trials: Trials) -> Upgrades:
        """Without up to so many of those upgrades, and still not known to fail."""
        least, trials = len(built) - most, trials.part(_FOR_SPARING)
        for key in takewhile(lambda _: trials.time_left, in_order):
            fewer = built - {key}
            if len(fewer) < least or any(group.isdisjoint(fewer) for group in self.groups):
                continue
            if refuted := self._probes.refuting(fewer, trials, by_hours=False):
                self._learn(refuted, fewer, trials, shrinks=False)
            elif undecided := self._probes.undecided(fewer):
                self._guesses.append(undecided[0].useful - fewer)
            else:
                built = fewer
        return built


def indispensable(built: Upgrades, cores: list[Upgrades]) -> Upgrades:
    """Those that are the only one built of some core."""
    return frozenset().union(*(own for core in cores if len(own := core & built) == 1))

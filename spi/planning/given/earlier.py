"""The timetables given to `--keep` and `--start`, in today's scenario's terms."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence, Set
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from statistics import median_low

from spi.errors import InputError, Problem
from spi.planning.given.carrying import Carried
from spi.planning.given.matching import (
    EarlierTrain,
    Match,
    earlier_trains,
    matches,
    replaces_a_train,
)
from spi.planning.given.unchanged import unchanged_runs
from spi.scenario.dates.words import in_words
from spi.scenario.keep import held_run
from spi.scenario.model import Days, Range, Run, Scenario, Seconds
from spi.scenario.model.basics import altered
from spi.scenario.times import format_clock, format_duration
from spi.scenario.windows import windows
from spi.timetable.grouping import grouped
from spi.timetable.model import Result, Train, TrainKey, calls_at, later, pattern_times
from spi.timetable.patterns import event_count, pattern_of

_MOST_PROBLEMS = 20
_MOST_TIMES = 4
_MEND = "To plan it anew, give it another id; or use --start, or a larger --tolerance."


@dataclass
class Earlier:
    """Empty where no timetable was given."""

    real: dict[TrainKey, Train] = field(default_factory=dict)  # by today's recurrences
    patterns: dict[str, tuple[Seconds, ...]] = field(default_factory=dict)
    trains: list[Train] = field(default_factory=list)  # those runs in full, to start from
    held: dict[str, Run] = field(default_factory=dict)  # the kept runs, with narrowed slots
    lost: list[str] = field(default_factory=list)  # kept runs and trains that the scenario lacks

    def only(self, trains: Collection[TrainKey]) -> "Earlier":
        runs = {run for run, _ in trains}
        return Earlier(
            {key: train for key, train in self.real.items() if key in trains},
            {key: times for key, times in self.patterns.items() if key in runs},
            [train for train in self.trains if train.key in trains],
            {key: run for key, run in self.held.items() if key in runs},
        )


def match_earlier(
    scenario: Scenario,
    start: Result | None,
    keep: Result | None,
    tolerance: Seconds,
    planned_for: Scenario | None = None,
) -> Earlier:
    """Raises InputError for the runs that cannot be kept.

    `planned_for`, the scenario of `start`, only saves time.
    """
    earlier, problems = Earlier(), []
    if keep:
        carried = Carried(scenario, keep)
        earlier.lost += _lost_runs(scenario, keep, carried)
        for run, past in _by_run(scenario, keep, carried):
            try:
                match, earlier.held[run.id] = _kept(scenario, run, past, tolerance)
            except _CannotKeep as reason:
                place = run.origin.place()
                message = f"{run.name} cannot be kept: {reason}"
                file = place.file or scenario.file
                problems.append(Problem(message, file, place.line or None, mend=_MEND))
                continue
            _add(earlier, scenario, run, match)
            if not run.variant_of and (lost := [each for each in match.lost if each.real]):
                earlier.lost.append(f"{run.id} at {_departures(lost)}")
    if problems:
        raise InputError(list(dict.fromkeys(problems))[:_MOST_PROBLEMS])
    if start:
        same = unchanged_runs(scenario, start, planned_for) if planned_for else set()
        _add_start(earlier, scenario, start, same)
    return earlier


def _add_start(earlier: Earlier, scenario: Scenario, start: Result, unchanged: Set[str]) -> None:
    pasts = {
        run.id: past
        for run, past in _by_run(scenario, start, Carried(scenario, start, unchanged), unchanged)
    }
    trains = grouped(start.trains, lambda train: train.run)
    for key, run in scenario.runs.items():
        if key in earlier.held:
            continue
        if key in unchanged:
            earlier.real.update((train.key, train) for train in trains[key])
            earlier.trains += trains[key]
            pattern = pattern_of(
                run, trains[key], start.patterns.get(key, ()), scenario.freed_trains(run)
            )
            earlier.patterns[key] = pattern or ()
        elif key in pasts and (found := _nearest(scenario, run, pasts[key])):
            _add(earlier, scenario, run, found)


def _lost_runs(scenario: Scenario, keep: Result, carried: Carried) -> list[str]:
    """Those that the scenario lacks altogether, and then those that it lacks on some dates."""
    gone, dates = set(), defaultdict[str, Days](int)
    for train in keep.trains:
        name = carried.dates.name_of(train.run)
        if not carried.is_accounted_for(train):
            gone.add(name)
        elif days := carried.lost_days(train):
            dates[name] |= days
    dated = (f"{name} on {in_words(scenario.calendar, days)}" for name, days in dates.items())
    return [*sorted(gone - scenario.runs.keys()), *dated]


@dataclass
class _Past:
    """A run in the earlier timetable."""

    find_trains: Callable[[], list[EarlierTrain]]
    by_identity: Match | None = None

    @cached_property
    def trains(self) -> list[EarlierTrain]:
        """Under its id; none where their stops are no longer the run's. Most need not be asked."""
        return self.find_trains()


def _by_run(
    scenario: Scenario, result: Result, carried: Carried, skipped: Set[str] = frozenset()
) -> Iterator[tuple[Run, _Past]]:
    trains = grouped(result.trains, lambda train: train.run)
    cancelled = grouped(result.cancelled, lambda train: train.run)

    def under_id(run: Run, old: str) -> list[EarlierTrain]:
        pattern, has_stops = result.patterns.get(old), partial(pattern_times, run)
        if not all(map(has_stops, trains[old])) or (
            pattern is not None and len(pattern) != event_count(run)
        ):
            return []
        every, freed = result.periodicities.get(old), scenario.freed_trains(run)
        return earlier_trains(run, trains[old], cancelled[old], pattern, every, freed)

    for key, run in scenario.runs.items():
        if key in skipped:
            continue
        old = carried.dates.counterpart(run)
        pattern, known = result.patterns.get(old), carried.by_run.get(key)
        is_new = not trains[old] and not (pattern and cancelled[old])
        if not known and (is_new or run.lineage):
            continue
        past = _Past(partial(under_id, run, old))
        if known:
            number, first = next(iter(known.items()))
            own = () if all(map(carried.is_accounted_for, trains[old])) else past.trains
            lost = [each for each in own if each.real and not carried.is_accounted_for(each.real)]
            past.by_identity = Match(first.planned[0] - number * run.periodicity, known, lost)
        yield run, past


def _candidates(run: Run, past: _Past, window: Range, reach: Seconds) -> Iterator[Match]:
    """Times decide where ids do not: in a file with none, or once a run's hours have changed."""
    known = past.by_identity
    if known and (run.lineage or not known.lost):
        yield known
    if past.trains and not (known and run.lineage):
        yield from matches(run, past.trains, window, reach)


class _CannotKeep(Exception):
    """Says why a run cannot be held to its earlier times."""


def _kept(scenario: Scenario, run: Run, past: _Past, tolerance: Seconds) -> tuple[Match, Run]:
    trains = past.trains or (list(past.by_identity.trains.values()) if past.by_identity else [])
    if not trains:
        raise _CannotKeep("in that timetable, its stops differ")
    reason = "in that timetable, its times do not fit its slots and ranges"
    if not tolerance and any(time % scenario.resolution for time in trains[0].planned):
        grid = format_duration(scenario.resolution)
        raise _CannotKeep(f"in that timetable, its times lie off the resolution of {grid}")
    allowed = windows(run, scenario.resolution)
    if not allowed:
        raise _CannotKeep(reason)
    # Two trains that each move by the tolerance can make up for twice as much.
    for reach in sorted({0, 2 * tolerance}):
        for match in _candidates(run, past, allowed[0], reach):
            samples = _samples(run, match)
            held = held_run(run, samples, tolerance, scenario.resolution)
            if held and not replaces_a_train(run, trains, match):
                return match, held
            if held or len(samples) > 1:
                every = format_duration(run.periodicity)
                reason = f"its trains at {_departures(trains)} are no copies every {every}"
    raise _CannotKeep(reason)


def _nearest(scenario: Scenario, run: Run, past: _Past) -> Match | None:
    allowed, known = windows(run, scenario.resolution), past.by_identity
    if not allowed:
        return None
    is_as_it_was = known and allowed[0].least <= known.start <= allowed[0].most and not known.lost
    if is_as_it_was or (known and run.lineage) or not (trains := past.trains):
        return known
    match = next(matches(run, trains, allowed[0], 0))
    if replaces_a_train(run, trains, match):
        return next(matches(run, trains, allowed[0], run.periodicity))
    return match


def _samples(run: Run, match: Match) -> list[tuple[Seconds, ...]]:
    """The different times of recurrence 0 that the matched trains stand for."""
    shifted = (
        later(each.planned, -number * run.periodicity) for number, each in match.trains.items()
    )
    return list(dict.fromkeys(shifted))


def _add(earlier: Earlier, scenario: Scenario, run: Run, match: Match) -> None:
    grid, samples = scenario.resolution, _samples(run, match)
    middle = map(median_low, zip(*samples, strict=True)) if len(samples) > 1 else samples[0]
    pattern = earlier.patterns[run.id] = tuple(time - time % grid for time in middle)
    real = {k: _as_train_of(run, each.real) for k, each in match.trains.items() if each.real}
    model = next(iter(real.values()), Train(run.id, 0, ()))
    earlier.real |= {(run.id, number): train for number, train in real.items()}
    freed = scenario.freed_trains(run)
    for number in run.running:
        entry = freed.get(number)
        if entry and entry.cancel and number in match.trains and number not in real:
            continue
        if (run.is_loose or (entry and entry.moves)) and number in real:
            calls = real[number].stops
        else:
            calls = calls_at(run, pattern, number * run.periodicity)
        tracks = real.get(number, model).tracks
        earlier.trains.append(altered(model, recurrence=number, stops=calls, tracks=tracks))


def _as_train_of(run: Run, train: Train) -> Train:
    """It names a section only where the run still has a choice."""
    if train.vias:
        vias = tuple(train.via(index) if stop.via else None for index, stop in enumerate(run.stops))
        train = replace(train, vias=vias if any(vias) else ())
    return train if train.run == run.id else replace(train, run=run.id, turns_into=None)


def _departures(trains: Sequence[EarlierTrain]) -> str:
    times = [format_clock(each.planned[0]) for each in trains]
    if len(times) > _MOST_TIMES:
        return f"{', '.join(times[: _MOST_TIMES - 1])} and {len(times) - _MOST_TIMES + 1} more"
    return " and ".join(filter(None, [", ".join(times[:-1]), times[-1]]))

"""The day that planning starts from: every train where it would rather be."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from spi.compiler.rollout import calls_at
from spi.compiler.rules.preferences import Aims
from spi.compiler.rules.slack import published_times
from spi.files.collector import without_garbage_collection
from spi.local.holding import as_before
from spi.scenario.keep import held_run
from spi.scenario.model import Run, Scenario, Seconds
from spi.scenario.vias import first_vias
from spi.scenario.windows import steps, windows
from spi.timetable.memory import DayMemory, terms_of
from spi.timetable.model import Patterns, Train, TrainKey, event_times
from spi.timetable.patterns import patterns_of, preferred_times

_MOST_SOLVED_WHOLE = 100  # trains; so few are soonest solved all at once
_MOST_SOLVED_AGAIN = 40  # the same, where an earlier plan leaves little to do


@dataclass(frozen=True)
class Timetable:
    """It need not be valid."""

    trains: Mapping[TrainKey, Train]
    patterns: Patterns  # of every placed run

    @classmethod
    def of(cls, scenario: Scenario, trains: Sequence[Train], patterns: Patterns) -> "Timetable":
        return cls({train.key: train for train in trains}, patterns_of(scenario, trains, patterns))

    def as_stated(self, scenario: Scenario) -> tuple[tuple[Train, ...], Patterns]:
        """As a result has it."""
        patterns = {key: own for key, own in self.patterns.items() if scenario.freed_trains(key)}
        return tuple(self.trains.values()), patterns

    def only(self, trains: Collection[TrainKey]) -> "Timetable":
        runs = {run for run, _ in trains}
        return Timetable(
            {key: self.trains[key] for key in sorted(trains) if key in self.trains},
            {key: self.patterns[key] for key in sorted(runs) if key in self.patterns},
        )

    def of_runs(self, runs: Collection[str]) -> "Timetable":
        return Timetable(
            {key: train for key, train in self.trains.items() if key[0] in runs},
            {key: times for key, times in self.patterns.items() if key in runs},
        )


def _published(run: Run) -> tuple[Seconds, ...] | None:
    if "published" not in run.known:
        run.known["published"] = published_times(run)
    times: tuple[Seconds, ...] | None = run.known["published"]
    return times


def is_published(scenario: Scenario) -> bool:
    """Whether most of its trains have times that they prefer."""
    counts = [(len(run.running), _published(run)) for run in scenario.runs.values()]
    return sum(count if times else -count for count, times in counts) > 0


def is_worth_mending(scenario: Scenario, *, has_start: bool = False) -> bool:
    trains = sum(len(run.running) for run in scenario.runs.values())
    return trains > (_MOST_SOLVED_AGAIN if has_start else _MOST_SOLVED_WHOLE) and is_published(
        scenario
    )


def newcomers(scenario: Scenario) -> set[str]:
    """The runs that were added to a day: by edits, by the top file, or without published times."""
    added = {key for key, run in scenario.runs.items() if run.lineage and run.lineage.is_added}
    stated = [run for run in scenario.runs.values() if not run.lineage]
    on_top = {run.id for run in stated if run.origin.file is None}
    if 2 * len(on_top) <= len(stated):
        added |= on_top
    if is_published(scenario):
        added |= {run.id for run in stated if not _published(run)}
    return added


def aims_of(scenario: Scenario, day: Timetable) -> Aims:
    """The times of its patterns, and of the trains that slack lets differ from them."""
    aims = dict[str | TrainKey, Sequence[Seconds]](day.patterns.items())
    for (key, recurrence), train in day.trains.items():
        if (run := scenario.runs[key]).is_loose:
            shift = recurrence * run.periodicity
            aims[key, recurrence] = [time - shift for time in event_times(train)]
    return aims


@without_garbage_collection()
def home_day(
    scenario: Scenario, held: Mapping[str, Run], earlier: Timetable, memory: DayMemory | None = None
) -> Timetable:
    """Runs lie as they did earlier, or else at their preferred times, or else at their earliest."""
    trains: dict[TrainKey, Train] = {}
    patterns, shelf = {}, (memory or DayMemory()).shelf(scenario)
    for key, stated in scenario.runs.items():
        run = held.get(key, stated)
        pattern = earlier.patterns.get(key) or _published(run)
        if not pattern or (run.is_held and not held_run(run, [pattern], 0, scenario.resolution)):
            pattern = tuple(least for least, _ in windows(run, scenario.resolution) or ())
        if pattern:
            patterns[key] = pattern
            known = [earlier.trains[key, k] for k in run.running if (key, k) in earlier.trains]
            freed = scenario.freed_trains(run)
            facts = shelf.facts(("home", key), (terms_of(run), pattern, known, freed))
            trains |= facts.once(_trains, scenario, run, pattern, known)
    return Timetable(trains, patterns)


def _trains(
    scenario: Scenario, run: Run, pattern: Sequence[Seconds], known: Sequence[Train]
) -> dict[TrainKey, Train]:
    freed = scenario.freed_trains(run)
    calls = {each.recurrence: each.stops for each in known if each.recurrence in freed}
    sample = known[0] if known else Train(run.id, 0, ())
    usual = as_before(scenario, run, known)
    strays = {k for k, entry in freed.items() if entry.tracks}
    own_tracks = {each.recurrence: each.tracks for each in known if each.recurrence in strays}
    vias, trains = first_vias(scenario, usual), {}
    for recurrence in run.running:
        times = pattern
        if slots := run.held_trains.get(recurrence):
            times = [min(max(t, s.least), s.most) for t, s in zip(times, slots, strict=True)]
        own = calls.get(recurrence) or calls_at(run, times, recurrence)
        tracks = own_tracks.get(recurrence) or _first_tracks(scenario, usual, recurrence)
        train = Train(run.id, recurrence, own, sample.turns_into, tracks, vias=vias)
        trains[train.key] = train
    return trains


def _first_tracks(scenario: Scenario, run: Run, recurrence: int) -> tuple[str | None, ...]:
    """Of those that are open to each stop; under a rotation, in turn."""
    tracks: list[str | None] = [None] * len(run.stops)
    for index, stop in enumerate(run.stops):
        if stop.tracks:
            turn = recurrence % scenario.stations[stop.at].rotation
            tracks[index] = run.held_tracks.get((index, turn), stop.tracks[turn % len(stop.tracks)])
    return tuple(tracks) if any(tracks) else ()


def paying_trains(scenario: Scenario, day: Timetable, memory: DayMemory) -> Iterator[TrainKey]:
    """Those that may cost something by themselves."""
    shelf = memory.shelf(scenario)
    for key, pattern in day.patterns.items():
        run = scenario.runs[key]
        trains = [day.trains[key, recurrence] for recurrence in run.running]
        facts = shelf.facts(("paying", key), (terms_of(run), pattern, trains))
        yield from facts.once(_paying, run, pattern, trains)


def _paying(run: Run, pattern: Sequence[Seconds], trains: Sequence[Train]) -> list[TrainKey]:
    least = sum(step.least for step in steps(run))
    aims = {0: pattern[0], len(pattern) - 1: pattern[-1]} | preferred_times(run)

    def pays(train: Train) -> bool:
        times, shift = event_times(train), train.recurrence * run.periodicity
        is_off = any(times[event] - shift != time for event, time in aims.items())
        return is_off or bool(run.weight and times[-1] - times[0] > least)

    return [train.key for train in trains if pays(train)]

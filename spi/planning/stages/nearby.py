"""Lets a stage work on the trains that have changed, and takes in those that it runs into."""

from collections.abc import Callable, Iterable, Iterator

from spi.local.bundles import Bundles
from spi.local.excerpt import Excerpts
from spi.planning.gate import Candidate, Priced
from spi.planning.job import Job
from spi.timetable.check.verdict import all_violations
from spi.timetable.model import TrainKey
from spi.timetable.patterns import patterns_of

_MOST_SHARE = 0.25  # of the day's trains; with more, the whole day's folded model is as small
_MOST_ROUNDS = 8


def improve_nearby(job: Job, stage: Callable[[Job], None]) -> bool:
    """Whether that has done the stage's work. The best of an excerpt is the day's if it fits in."""
    best = job.gate.best
    assert best
    excerpts, bundles = Excerpts(job.scenario, job.held), Bundles(job.scenario, job.held)
    trains = _with_neighbours(job, bundles, _changed(job, best))
    for _ in range(_MOST_ROUNDS):
        if len(trains) > _MOST_SHARE * len(best.trains):
            return False
        own = job.excerpt(*excerpts.of(trains))
        if not (before := own.gate.best):
            return False
        stage(own)
        job.is_interrupted = own.is_interrupted
        if own.gate.best is before:
            return not own.gate.faults
        priced = job.gate.price(_merged(job, best, own, trains), is_trusted=False)
        if job.gate.offer(priced) or job.is_interrupted:
            return True
        if priced or (more := _with_neighbours(job, bundles, _in_trouble(job, bundles))) <= trains:
            return False
        trains |= more
    return False


def _changed(job: Job, best: Priced) -> Iterator[TrainKey]:
    now = {train.key: train for train in best.trains}
    for key, was in job.earlier.real.items():
        train = now.get(key)
        if not train or (train.stops, train.tracks, train.vias) != (
            was.stops,
            was.tracks,
            was.vias,
        ):
            yield key


def _with_neighbours(job: Job, bundles: Bundles, trains: Iterable[TrainKey]) -> set[TrainKey]:
    """With those that they cannot be planned without, and those that they have clashed with."""
    found = {each for train in trains for each in bundles.of(train)}
    parts = job.mending.parts if job.mending else ()
    return found.union(*(part.trains for part in parts if not found.isdisjoint(part.trains)))


def _in_trouble(job: Job, bundles: Bundles) -> Iterator[TrainKey]:
    assert job.gate.last_day
    for violation in all_violations(job.gate.last_day):
        yield from violation.trains
        for key in set(violation.runs).difference(key for key, _ in violation.trains):
            yield from bundles.whole(key)


def _merged(job: Job, best: Priced, own: Job, keys: set[TrainKey]) -> Candidate:
    found, runs = own.gate.best, job.scenario.runs
    assert found
    trains = [*(train for train in best.trains if train.key not in keys), *found.trains]
    place = {key: place for place, key in enumerate(runs)}
    trains.sort(key=lambda train: (place[train.run], train.recurrence))
    others = {key: times for key, times in best.patterns.items() if key not in own.scenario.runs}
    # A run may have freed trains in the day, and none in the excerpt.
    placed = patterns_of(own.scenario, found.trains, found.patterns)
    patterns = {key: times for key, times in placed.items() if job.scenario.freed_trains(key)}
    return Candidate(tuple(trains), others | patterns)

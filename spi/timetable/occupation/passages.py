"""The day's trains as passages over sections."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, pairwise
from operator import attrgetter
from typing import NamedTuple

from spi.scenario.model import DAY, EVERY_DAY, Calendar, Closure, Days, Run, Scenario, Seconds
from spi.timetable.day import Day, once_a_day, once_a_run
from spi.timetable.grouping import grouped
from spi.timetable.model import TrainKey
from spi.timetable.occupation.dates import with_later_dates

Track = tuple[int, str | None]  # a section, and unless it is single track the end entered from


class BlockStay(NamedTuple):
    """A train in a block, which may span several sections."""

    first_event: int
    last_event: int
    before: Seconds  # by which it has entered the block before this section
    after: Seconds  # and leaves it after


class Passage(NamedTuple):
    """One train on one section. Passages sort by their entry."""

    entry: Seconds
    exit: Seconds
    run: str
    recurrence: int
    leg: int
    section: int
    start: str  # the station entered from
    headway: Seconds  # the longest that a train which follows may owe; see headway_between
    days: Days = EVERY_DAY
    lag: int = 0
    block: BlockStay | None = None

    @property
    def train(self) -> TrainKey:
        return self.run, self.recurrence

    def is_same_train(self, other: "Passage") -> bool:
        return self.train == other.train and self.lag == other.lag

    def seen_from(self, calendar: Calendar, lag: int) -> "Passage":
        entry, exit, days = self.entry + lag * DAY, self.exit + lag * DAY, self.days
        return self._replace(entry=entry, exit=exit, days=calendar.later(days, -lag), lag=lag)


def headway_behind(scenario: Scenario, run: Run, section: int) -> Seconds:
    """No train that goes the same way has to stay further behind one of this run."""
    own = scenario.sections[section]
    entries = (e for e in (*scenario.headways, *own.headways) if e.leader in (None, run.category))
    return max(own.headway, run.headway, *(entry.time for entry in entries))


def headway_between(scenario: Scenario, leader: Passage, follower: Passage) -> Seconds:
    """The section's last entry for their categories counts, or else the scenario's may raise it."""
    section = scenario.sections[leader.section]
    if not section.headways and not scenario.headways:
        return leader.headway
    run, headway = scenario.runs[leader.run], section.headway
    categories = run.category, scenario.runs[follower.run].category
    for entry in scenario.headways:
        if entry.matches(*categories):
            headway = max(section.headway, entry.time)
    for entry in section.headways:
        if entry.matches(*categories):
            headway = entry.time
    return max(headway, run.headway)


@once_a_day
def passages_by_train(day: Day) -> list[list[Passage]]:
    return [journeys_of(day, run)[recurrence] for run, recurrence in day.times]


@once_a_run
def journeys_of(day: Day, key: str) -> dict[int, list[Passage]]:
    """The passages of a run's trains, by recurrence."""
    scenario, run = day.scenario, day.runs[key]
    legs = [
        (leg, stop.section, before.at, headway_behind(scenario, run, stop.section))
        for leg, (before, stop) in enumerate(pairwise(run.stops))
        if stop.section is not None
    ]
    has_blocks = any(scenario.sections[section].block for _, section, _, _ in legs)
    journeys, days = {}, run.days
    for k in (train.recurrence for train in day.by_run[key]):
        times = day.times[key, k]
        journey = [
            Passage(times[2 * leg], times[2 * leg + 1], key, k, leg, section, start, headway, days)
            for leg, section, start, headway in legs
        ]
        journeys[k] = list(_in_blocks(scenario, journey)) if has_blocks else journey
    return journeys


def _in_blocks(scenario: Scenario, journey: list[Passage]) -> Iterator[Passage]:
    """A block ends at a station, unless that lies on plain line and the next section is one too."""
    blocks: list[list[Passage]] = []
    for passage in journey:
        last = blocks[-1][-1] if blocks else None
        if last and scenario.stations[passage.start].plain_line:
            one, other = (scenario.sections[each.section] for each in (last, passage))
            if one.block and other.block and one.id == other.id and last.start not in other.between:
                blocks[-1].append(passage)
                continue
        blocks.append([passage])
    for block in blocks:
        first, last = block[0], block[-1]
        for each in block:
            margins = each.entry - first.entry, last.exit - each.exit
            stay = BlockStay(2 * first.leg, 2 * last.leg + 1, *margins)
            yield each._replace(block=stay) if scenario.sections[each.section].block else each


@once_a_day
def passages_by_section(day: Day) -> dict[int, list[Passage]]:
    return grouped(chain.from_iterable(passages_by_train(day)), attrgetter("section"))


@once_a_day
def during_closures(day: Day) -> list[tuple[Closure, list[Passage]]]:
    """Each closure, with the passages that are on its section meanwhile, on its own clock."""
    calendar, found = day.scenario.calendar, []
    for closure in day.scenario.closures:
        ends = None, *day.scenario.sections[closure.section].between
        tracks = [(closure.section, end) for end in ends]
        users = ((key, track) for track in tracks for key in runs_by_track(day).get(track, ()))
        own = chain.from_iterable(_by_own_tracks(day, key)[track] for key, track in users)
        found.append((closure, sorted(p for each in own for p in _during(calendar, each, closure))))
    return found


def _during(calendar: Calendar, passage: Passage, closure: Closure) -> Iterator[Passage]:
    for lag in _lags_during(passage, closure):
        seen = passage.seen_from(calendar, lag) if lag else passage
        if days := seen.days & closure.days:
            yield seen._replace(days=days)


def _lags_during(passage: Passage, closure: Closure) -> range:
    """By how many days the passage's date can be later than the closure's, if they overlap."""
    first = (closure.start - passage.exit) // DAY + 1
    return range(first, (closure.end - passage.entry - 1) // DAY + 1)


def is_during(passage: Passage, closure: Closure) -> bool:
    is_there = passage.section == closure.section
    return is_there and passage.entry < closure.end and passage.exit > closure.start


def days_on_one_track(scenario: Scenario, one: Passage, other: Passage) -> Days:
    """Of two passages over one section: the dates on which one has to wait for the other."""
    if one.start == other.start or scenario.sections[one.section].tracks == 1:
        return one.days & other.days
    single_line = 0
    for closure in scenario.closures:
        if closure.single_track and closure.section == one.section:
            for lag in set(_lags_during(one, closure)).intersection(_lags_during(other, closure)):
                single_line |= scenario.calendar.later(closure.days, lag)
    return one.days & other.days & single_line


def by_track(day: Day) -> list[list[Passage]]:
    return [on_track(day, track) for track in runs_by_track(day)]


@once_a_day
def runs_by_track(day: Day) -> dict[Track, list[str]]:
    found = defaultdict(list)
    for key in day.runs:
        for track in _by_own_tracks(day, key):
            found[track].append(key)
    return dict(found)


def on_track(day: Day, track: Track) -> list[Passage]:
    """In time order."""
    own = (_by_own_tracks(day, key)[track] for key in runs_by_track(day)[track])
    return _through_the_night(day.scenario, sorted(chain.from_iterable(own)))


@once_a_run
def _by_own_tracks(day: Day, run: str) -> dict[Track, list[Passage]]:
    tracks: dict[Track, list[Passage]] = {}
    for alike in zip(*journeys_of(day, run).values(), strict=True):
        first = alike[0]
        is_single = day.scenario.sections[first.section].tracks == 1
        tracks.setdefault((first.section, None if is_single else first.start), []).extend(alike)
    return tracks


def _through_the_night(scenario: Scenario, track: list[Passage]) -> list[Passage]:
    if not scenario.calendar.is_stated:
        return track
    until = max(clear_from(scenario, each) for each in track) + _longest_approach(track)
    return with_later_dates(scenario.calendar, track, attrgetter("entry"), until)


def clear_from(scenario: Scenario, passage: Passage) -> Seconds:
    """It is in the way of no train that enters its track, or that track's block, from then on."""
    leaves = passage.exit + (passage.block.after if passage.block else 0)
    return leaves + max(passage.headway, scenario.sections[passage.section].clearance)


def _longest_approach(track: list[Passage]) -> Seconds:
    """By which a train enters the track's block before the track itself."""
    return max(each.block.before for each in track if each.block) if track and track[0].block else 0


def buffer(scenario: Scenario, leader: Passage, follower: Passage) -> Seconds:
    """How much later the follower comes than it must; negative if it may not follow so."""
    after_clearance = follower.entry - leader.exit - scenario.sections[leader.section].clearance
    if leader.start != follower.start:
        return after_clearance
    gap = min(follower.entry - leader.entry, follower.exit - leader.exit)
    after_headway = gap - headway_between(scenario, leader, follower)
    if leader.block and follower.block:
        return min(after_headway, after_clearance - leader.block.after - follower.block.before)
    return after_headway


def too_close(scenario: Scenario, track: list[Passage]) -> Iterator[tuple[Passage, Passage]]:
    """Of the passages over one track, in time order: the pairs in which neither may lead."""
    approach = _longest_approach(track)
    for index, one in enumerate(track):
        clear = clear_from(scenario, one) + approach
        for later in range(index + 1, len(track)):
            other = track[later]
            if other.entry >= clear:
                break
            if not one.days & other.days:
                continue
            is_behind = other.entry - one.entry >= one.headway <= other.exit - one.exit
            if is_behind and other.start == one.start and not one.block:
                continue  # nearly all pairs, so this saves the calls below
            is_clash = buffer(scenario, one, other) < 0 and buffer(scenario, other, one) < 0
            if is_clash and not one.is_same_train(other):
                yield one, other

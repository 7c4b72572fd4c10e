"""The day's trains as passages over sections."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

from spi.scenario.model import DAY, EVERY_DAY, Calendar, Closure, Days, Run, Scenario, Seconds
from spi.timetable.day import Day, once_a_day
from spi.timetable.grouping import grouped
from spi.timetable.model import TrainKey
from spi.timetable.occupation.dates import with_later_dates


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
    @cache
    def legs(key: str) -> list[tuple[int, int, str, Seconds, Days]]:
        """The last fields of a passage, which all of a run's trains share."""
        stops = (run := day.runs[key]).stops
        return [
            (
                leg,
                stop.section,
                stops[leg].at,
                headway_behind(day.scenario, run, stop.section),
                run.days,
            )
            for leg, stop in enumerate(stops[1:])
            if stop.section is not None
        ]

    journeys = [
        [
            Passage(times[2 * leg], times[2 * leg + 1], run, k, leg, section, start, headway, days)
            for leg, section, start, headway, days in legs(run)
        ]
        for (run, k), times in day.times.items()
    ]
    if any(section.block for section in day.scenario.sections):
        return [list(_in_blocks(day.scenario, journey)) for journey in journeys]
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
        own = passages_by_section(day)[closure.section]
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
    """A single track's passages together, a double track's by direction; each in time order."""
    tracks = defaultdict(list)
    for passage in chain.from_iterable(passages_by_train(day)):
        is_single = day.scenario.sections[passage.section].tracks == 1
        tracks[passage.section, None if is_single else passage.start].append(passage)
    return [_through_the_night(day.scenario, sorted(track)) for track in tracks.values()]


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

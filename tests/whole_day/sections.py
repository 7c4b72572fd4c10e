"""The three conflict rules, and closures."""

from itertools import combinations, product

from tests.whole_day.choices import ways
from tests.whole_day.dates import DAY, overlap
from tests.whole_day.model import REACH


def add_sections(day, only_headways, may_meet):
    for one, other in combinations(day.times, 2):
        if day.compares(one, other) and may_meet(one, other):
            _separate(day, one, other, only_headways)
    for train in (each for each in day.times if each.date in day.dates.own):
        _avoid_closures(day, train)


def _avoid_closures(day, train):
    run = day.scenario.runs[train.run]
    for stop in range(1, len(run.stops)):
        enters, leaves = _span(day, train, stop)
        for section, chosen in ways(day, run, stop).items():
            for start, end in _closed_hours(day, train, section, single_track=False):
                day.either(leaves <= start, enters >= end, [day.runs[train], *chosen])


def _closed_hours(day, train, section, single_track):
    """Those of any date that are near the train."""
    every = (
        (closure.start + date * DAY, closure.end + date * DAY)
        for closure in day.scenario.closures
        if (closure.section, closure.single_track) == (section, single_track)
        for date in day.dates.of(closure)
    )
    return [hours for hours in every if overlap(hours, day.hours[train], REACH)]


def _span(day, train, stop):
    """Its times on the section that leads to a stop."""
    return day.times[train][2 * stop - 2 : 2 * stop]


def _separate(day, one, other, only_headways):
    runs = [day.scenario.runs[train.run] for train in (one, other)]
    orders = {}  # by two stops and a section: whether `one` leads, and when a rule says so
    for i, j in product(*(range(1, len(run.stops)) for run in runs)):
        own, theirs = ways(day, runs[0], i), ways(day, runs[1], j)
        for index in (each for each in own if each in theirs):
            if only_headways is None or (frozenset((one.run, other.run)), index) in only_headways:
                binds = [day.runs[one], day.runs[other], *own[index], *theirs[index]]
                if order := _order(day, index, (one, i), (other, j), binds):
                    orders[i, j, index] = order
    for (i, j, index), (onward_i, onward_j, onward) in product(orders, orders):
        at = runs[0].stops[i].at
        is_through = onward_i == i + 1 and abs(onward_j - j) == 1 and onward != index
        is_through = is_through and runs[1].stops[min(j, onward_j)].at == at
        if is_through and not day.scenario.stations[at].passing:
            before, binds = orders[i, j, index]
            after, binds_too = orders[onward_i, onward_j, onward]
            day.require(before == after, binds + binds_too)


def _order(day, index, one, other, binds):
    """Of two trains, each with the stop that the section leads to."""
    section, spans = day.scenario.sections[index], (_span(day, *one), _span(day, *other))
    runs = [day.scenario.runs[train.run] for train, _ in (one, other)]
    is_following = runs[0].stops[one[1]].at == runs[1].stops[other[1]].at
    if not is_following and section.tracks == 2:
        if not (works := _closed_hours(day, one[0], index, single_track=True)):
            return None
        binds = [*binds, ~day.every([~_both_during(day, *hours, spans) for hours in works])]
    leads = day.flag()
    for way, case in ((1, leads), (-1, ~leads)):
        ahead, behind = spans[::way]
        if is_following:
            headway = _headway(day.scenario, section, *runs[::way])
            for end in (0, 1):
                day.require(behind[end] - ahead[end] >= headway, [*binds, case])
        if section.block or not is_following:
            day.require(behind[0] - ahead[1] >= section.clearance, [*binds, case])
    return leads, binds


def _headway(scenario, section, leader, follower):
    def matching(entries):
        return [
            entry.time
            for entry in entries
            if entry.leader in (None, leader.category)
            and entry.follower in (None, follower.category)
        ][-1:]

    times = matching(section.headways) or [section.headway, *matching(scenario.headways)]
    return max(*times, leader.headway)


def _both_during(day, start, end, spans):
    margins = [
        margin for enters, leaves in spans for margin in (end - enters - 1, leaves - start - 1)
    ]
    return day.every([day.truth(margin) for margin in margins])

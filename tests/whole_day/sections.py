"""The three conflict rules, and closures."""

from itertools import combinations, product

from tests.whole_day.dates import DAY, overlap
from tests.whole_day.model import REACH


def add_sections(day, only_headways, may_meet):
    for one, other in combinations(day.times, 2):
        if day.compares(one, other) and may_meet(one, other):
            _separate(day, one, other, only_headways)
    for train in (each for each in day.times if each.date in day.dates.own):
        for i, stop in enumerate(day.scenario.runs[train.run].stops):
            for start, end in _closed_hours(day, train, stop.section, single_track=False):
                enters, leaves = _span(day, train, i)
                day.either(leaves <= start, enters >= end, [day.runs[train]])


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
    scenario = day.scenario
    runs = [scenario.runs[train.run] for train in (one, other)]
    orders = {}  # by two stops: whether `one` leads, and the conditions under which a rule says so
    for i, j in product(*(range(1, len(run.stops)) for run in runs)):
        index = runs[0].stops[i].section
        if index != runs[1].stops[j].section:
            continue
        key = frozenset(run.id for run in runs), index
        if only_headways is not None and key not in only_headways:
            continue
        section, spans = scenario.sections[index], (_span(day, one, i), _span(day, other, j))
        is_following = runs[0].stops[i].at == runs[1].stops[j].at
        binds = [day.runs[one], day.runs[other]]
        if not is_following and section.tracks == 2:
            works = _closed_hours(day, one, index, single_track=True)
            if not works:
                continue
            binds.append(~day.every([~_both_during(day, *hours, spans) for hours in works]))
        leads = day.flag()
        orders[i, j] = leads, binds
        for run, (ahead, behind), case in zip(
            runs, (spans, spans[::-1]), (leads, ~leads), strict=True
        ):
            if is_following:
                headway = max(section.headway, run.headway)
                for end in (0, 1):
                    day.require(behind[end] - ahead[end] >= headway, [*binds, case])
            else:
                day.require(behind[0] - ahead[1] >= section.clearance, [*binds, case])
    for (i, j), onward in product(orders, (1, -1)):
        stop = runs[0].stops[i]
        if (i + 1, j + onward) in orders and not scenario.stations[stop.at].passing:
            is_through = stop.section != runs[0].stops[i + 1].section
            if is_through and runs[1].stops[min(j, j + onward)].at == stop.at:
                (before, binds), (after, binds_too) = orders[i, j], orders[i + 1, j + onward]
                day.require(before == after, binds + binds_too)


def _both_during(day, start, end, spans):
    margins = [
        margin for enters, leaves in spans for margin in (end - enters - 1, leaves - start - 1)
    ]
    return day.every([day.truth(margin) for margin in margins])

"""Each run's pattern, and its trains: copies, or moved by slack or an exception, or cancelled."""

from collections import defaultdict
from itertools import product

from tests.whole_day.bounds import bounds, can_hold, trips_and_dwells, window
from tests.whole_day.choices import add_choices, train_tracks
from tests.whole_day.dates import DAY, DatedTrain, overlap
from tests.whole_day.model import scaled


def add_trains(day):
    runs = day.scenario.runs.values()
    entries = {}
    for run in runs:
        early, late = _first_and_last(run, day.scenario.resolution)
        for date, recurrence in product(day.dates.of(run), run.running):
            train, shift = DatedTrain(run.id, recurrence, date), recurrence * run.periodicity
            entries[train] = entry = _exception(day, run, train)
            shift, (earlier, later) = shift + date * DAY, _freedom(entry)
            day.hours[train] = early + shift - earlier, late + shift + later
    day.kinds = [_kind_of_day(day, date) for date in day.dates.own]
    for run in runs:
        _add_run(day, run)
    alike = defaultdict(list)
    for train, entry in entries.items():
        is_freed = entry or day.scenario.runs[train.run].slack
        alike[train[:2], is_freed and day.kind(train.date)].append(train)
    for trains in alike.values():
        _add_alike(day, trains, entries[trains[0]])


def _first_and_last(run, resolution):
    if not can_hold(run, resolution):
        return run.first_recurrence, run.first_recurrence
    return window(run, 0, resolution)[0], window(run, 2 * len(run.stops) - 3, resolution)[1]


def _kind_of_day(day, date):
    """The exceptions of a date, and the closures that one of its trains may meet, by distance."""
    scenario, dates = day.scenario, day.dates
    own = [hours for train, hours in day.hours.items() if train.date == date]
    closures = (
        (index, other - date)
        for index, closure in enumerate(scenario.closures)
        for other in dates.of(closure)
        if any(overlap((closure.start + other * DAY, closure.end + other * DAY), h) for h in own)
    )
    return tuple(dates.has(entry, date) for entry in scenario.exceptions), tuple(closures)


def _add_run(day, run):
    placed = day.placed[run.id] = day.flag()
    if not run.optional:
        day.model.add(placed == 1)
    for key in dict.fromkeys(day.pattern_key(run.id, date) for date in day.dates.of(run)):
        day.patterns[key] = _pattern(day, run, placed)
    add_choices(day, run)


def _pattern(day, run, placed):
    times = [day.time() for _ in range(2 * len(run.stops) - 2)]
    # Bounds that can hold do no harm to a run that is left out, and CP-SAT is far quicker so.
    where = [] if can_hold(run, day.scenario.resolution) else [placed]
    for start, end, least, most in bounds(run, day.scenario.resolution):
        value = times[end] - (0 if start is None else times[start])
        day.between(value, least, most, where)
    day.model.add(times[0] + run.running[0] * run.periodicity >= 0)
    return times


def _exception(day, run, train):
    nominal = run.first_recurrence + train.recurrence * run.periodicity
    for entry in reversed(day.scenario.exceptions):
        is_named = entry.runs is None or run.id in entry.runs
        if is_named and entry.start <= nominal < entry.end and day.dates.has(entry, train.date):
            frees = entry.move or entry.cancel or entry.tracks or entry.earlier is not None
            return entry if frees else None
    return None


def _freedom(entry):
    """How much earlier an event may be, and how much later."""
    if not entry:
        return 0, 0
    return entry.move if entry.earlier is None else entry.earlier, entry.move


def _add_alike(day, trains, entry):
    """One recurrence on all the dates on which it must be the same."""
    run = day.scenario.runs[trains[0].run]
    shift = trains[0].recurrence * run.periodicity
    count = sum(train.date in day.dates.own for train in trains)
    times = planned = [time + shift for time in day.pattern(run.id, trains[0].date)]
    runs = day.placed[run.id]
    if entry and entry.cancel:
        runs = day.flag()
        day.model.add_implication(runs, day.placed[run.id])
    if run.optional or (entry and entry.cancel):
        day.losses.append(count * scaled(run.value) * (1 - runs))
    if run.slack:
        times = _own_times(day, run, shift, entry, runs)
    elif any(_freedom(entry)):
        times = _moved_times(day, run, planned, entry, runs)
    if any(_freedom(entry)):
        weight = count * entry.weight
        for event, aim in zip((0, -1), normal_ends(day, run, trains[0].date, shift), strict=True):
            day.pay_distance(weight, weight, times[event], aim, [runs])
    _add_costs(day, run, [time - shift for time in times], count, runs)
    tracks = train_tracks(day, run, trains[0].recurrence, entry)
    for train in trains:
        day.runs[train], day.tracks[train] = runs, tracks
        day.times[train] = [time + train.date * DAY for time in times]
        if entry or run.slack:
            day.freed[train] = entry


def normal_ends(day, run, date, shift):
    """The first departure and the last arrival where nothing disturbs a train."""
    if run.slack:
        return run.stops[0].preferred_departure + shift, run.stops[-1].preferred_arrival + shift
    return day.pattern(run.id, date)[0] + shift, day.pattern(run.id, date)[-1] + shift


def _moved_times(day, run, planned, entry, runs):
    times, (earlier, later) = [day.time() for _ in planned], _freedom(entry)
    day.model.add(times[0] >= 0)
    for time, own in zip(times, planned, strict=True):
        day.between(time - own, -earlier, later, [])
    for start, end, least, most in trips_and_dwells(run, entry.move):
        day.between(times[end] - times[start], least, most, [runs])
    return times


def _own_times(day, run, shift, entry, runs):
    """With slack, a train has the run's bounds to itself, and an exception widens them."""
    times, (earlier, move) = [day.time() for _ in range(2 * len(run.stops) - 2)], _freedom(entry)
    day.model.add(times[0] >= 0)
    for start, end, least, most in trips_and_dwells(run, move):
        day.between(times[end] - times[start], least, most, [runs])
    for start, end, least, most in bounds(run, day.scenario.resolution):
        if start is None:
            day.between(times[end] - shift, least - earlier, most + move, [runs])
    if travel := run.travel_time:
        day.between(times[-1] - times[0], travel.least, travel.most + move, [runs])
    if entry and entry.earlier is not None:
        for event, time in _preferred(run):
            day.require(times[event] - shift >= time - earlier, [runs])
    return times


def _add_costs(day, run, times, count, runs):
    """Of so many trains, with their times as if of recurrence 0."""
    quickest = sum(stop.trip.least for stop in run.stops[1:])
    quickest += sum(stop.dwell.least for stop in run.stops[1:-1])
    day.pay(count * run.weight, times[-1] - times[0] - quickest, [runs])
    early = run.preference if run.early_preference is None else run.early_preference
    for event, time in _preferred(run):
        day.pay_distance(count * early, count * run.preference, times[event], time, [runs])


def _preferred(run):
    for i, stop in enumerate(run.stops):
        for event, time in ((2 * i - 1, stop.preferred_arrival), (2 * i, stop.preferred_departure)):
            if time is not None:
                yield event, time

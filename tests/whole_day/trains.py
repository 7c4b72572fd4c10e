"""Each run's pattern, and its trains: copies, or moved by slack or an exception, or cancelled."""

from collections import defaultdict
from itertools import product

from tests.whole_day.bounds import bounds, can_hold, trips_and_dwells, window
from tests.whole_day.dates import DAY, DatedTrain, overlap
from tests.whole_day.model import scaled


def add_trains(day):
    runs = day.scenario.runs.values()
    for run in runs:
        _add_pattern(day, run)
    entries = {}
    for run in runs:
        early, late = _first_and_last(run, day.scenario.resolution)
        for date, recurrence in product(day.dates.of(run), run.running):
            train, shift = DatedTrain(run.id, recurrence, date), recurrence * run.periodicity
            entries[train] = entry = _exception(day, run, train)
            shift, move = shift + date * DAY, entry.move if entry else 0
            day.hours[train] = early + shift - move, late + shift + move
    kinds = {date: _kind_of_day(day, date) for date in day.dates.own}
    alike = defaultdict(list)
    for train, entry in entries.items():
        is_freed = entry or day.scenario.runs[train.run].slack
        alike[train[:2], is_freed and kinds[train.date % len(kinds)]].append(train)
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


def _add_pattern(day, run):
    placed = day.placed[run.id] = day.flag()
    if not run.optional:
        day.model.add(placed == 1)
    times = day.patterns[run.id] = [day.time() for _ in range(2 * len(run.stops) - 2)]
    # Bounds that can hold do no harm to a run that is left out, and CP-SAT is far quicker so.
    where = [] if can_hold(run, day.scenario.resolution) else [placed]
    for start, end, least, most in bounds(run, day.scenario.resolution):
        value = times[end] - (0 if start is None else times[start])
        day.between(value, least, most, where)
    day.model.add(times[0] + run.running[0] * run.periodicity >= 0)
    for index, stop in enumerate(run.stops):
        options = day.tracks[run.id, index] = {track: day.flag() for track in stop.tracks}
        if options:
            day.model.add_exactly_one(options.values())


def _exception(day, run, train):
    nominal = run.first_recurrence + train.recurrence * run.periodicity
    for entry in reversed(day.scenario.exceptions):
        is_named = entry.runs is None or run.id in entry.runs
        if is_named and entry.start <= nominal < entry.end and day.dates.has(entry, train.date):
            return entry if entry.move or entry.cancel else None
    return None


def _add_alike(day, trains, entry):
    """One recurrence on all the dates on which it must be the same."""
    run = day.scenario.runs[trains[0].run]
    shift = trains[0].recurrence * run.periodicity
    count = sum(train.date in day.dates.own for train in trains)
    times = planned = [time + shift for time in day.patterns[run.id]]
    runs = day.placed[run.id]
    if entry and entry.cancel:
        runs = day.flag()
        day.model.add_implication(runs, day.placed[run.id])
    if run.optional or (entry and entry.cancel):
        day.losses.append(count * scaled(run.value) * (1 - runs))
    if run.slack:
        times = _own_times(day, run, shift, entry, runs)
    elif entry and entry.move:
        times = _moved_times(day, run, planned, entry, runs)
    if entry and entry.move:
        for event, stated in (
            (0, run.stops[0].preferred_departure),
            (-1, run.stops[-1].preferred_arrival),
        ):
            aim = stated + shift if run.slack else planned[event]
            day.pay_distance(count * entry.weight, times[event], aim, [runs])
    _add_costs(day, run, [time - shift for time in times], count, runs)
    for train in trains:
        day.runs[train] = runs
        day.times[train] = [time + train.date * DAY for time in times]
        if entry or run.slack:
            day.freed[train] = entry


def _moved_times(day, run, planned, entry, runs):
    times = [day.time() for _ in planned]
    day.model.add(times[0] >= 0)
    for time, own in zip(times, planned, strict=True):
        day.between(time - own, -entry.move, entry.move, [])
    for start, end, least, most in trips_and_dwells(run, entry.move):
        day.between(times[end] - times[start], least, most, [runs])
    return times


def _own_times(day, run, shift, entry, runs):
    """With slack, a train has the run's bounds to itself, and an exception widens them."""
    times, move = [day.time() for _ in day.patterns[run.id]], entry.move if entry else 0
    day.model.add(times[0] >= 0)
    for start, end, least, most in trips_and_dwells(run, move):
        day.between(times[end] - times[start], least, most, [runs])
    for start, end, least, most in bounds(run, day.scenario.resolution):
        if start is None:
            day.between(times[end] - shift, least - move, most + move, [runs])
    if travel := run.travel_time:
        day.between(times[-1] - times[0], travel.least, travel.most + move, [runs])
    return times


def _add_costs(day, run, times, count, runs):
    """Of so many trains, with their times as if of recurrence 0."""
    quickest = sum(stop.trip.least for stop in run.stops[1:])
    quickest += sum(stop.dwell.least for stop in run.stops[1:-1])
    day.pay(count * run.weight, times[-1] - times[0] - quickest, [runs])
    for i, stop in enumerate(run.stops):
        for event, time in ((2 * i - 1, stop.preferred_arrival), (2 * i, stop.preferred_departure)):
            if time is not None:
                day.pay_distance(count * run.preference, times[event], time, [runs])

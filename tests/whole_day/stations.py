"""Platforms, tracks and conflicting moves."""

from itertools import combinations, product

import networkx as nx

from tests.whole_day.dates import DAY


class _Visit:
    """A train at a stop, and the holding that it is part of."""

    def __init__(self, day, train, index, number):
        stops, times = day.scenario.runs[train.run].stops, day.times[train]
        self.train, self.stop, self.runs = train, stops[index], day.runs[train]
        self.tracks = day.tracks[train][index]
        self.events = {}  # by kind: the time, and the neighbour
        if index > 0:
            self.events["arrival"] = times[2 * index - 1], stops[index - 1].at
        if index < len(stops) - 1:
            self.events["departure"] = times[2 * index], stops[index + 1].at
        self.number = self.holding = number  # a holding has the number of its earliest visit
        self.turns = []  # the other visit, and whether the two turn
        self.hours = day.hours[train]  # that its holding lies within


def add_stations(day):
    for station in day.scenario.stations.values():
        places = [
            (train, index)
            for train in day.times
            for index, stop in enumerate(day.scenario.runs[train.run].stops)
            if stop.at == station.id
        ]
        visits = {place: _Visit(day, *place, number) for number, place in enumerate(places)}
        if station.platforms or station.tracks:
            _form_holdings(day, visits)
        if station.platforms:
            _limit_platforms(day, station, visits.values())
        if station.tracks:
            for one, other in combinations(visits.values(), 2):
                if day.compares(one.train, other.train, (one.hours, other.hours)):
                    _share_track(day, station, one, other)
        for conflict, one, other in product(station.conflicts, visits.values(), visits.values()):
            _keep_moves_apart(day, conflict, one, other)


def _form_holdings(day, visits):
    """Visits share a holding's number just where a chain of turns joins them."""
    model = day.model
    for arriving, leaving, flag in day.turns:
        if (leaving, 0) in visits:
            one = visits[arriving, len(day.times[arriving]) // 2]
            other = visits[leaving, 0]
            one.turns.append((other, flag))
            other.turns.append((one, flag))
    chains = nx.Graph([(visit, other) for visit in visits.values() for other, _ in visit.turns])
    for chain in nx.connected_components(chains):
        hours = [time for visit in chain for time in visit.hours]
        for visit in chain:
            visit.hours = min(hours), max(hours)
    for visit in visits.values():
        times = [time for time, _ in visit.events.values()]
        visit.start, visit.end, visit.is_first = times[0], times[-1], visit.runs
        if visit.turns:
            visit.start, visit.end = day.time(*visit.hours), day.time(*visit.hours)
            visit.is_first = day.flag()
            visit.holding = model.new_int_var(0, len(visits), "")
            visit.steps = model.new_int_var(0, len(visits), "")  # from the first visit
            model.add(visit.start <= times[0])
            day.require(visit.start == times[0], [visit.is_first])
            model.add(visit.end >= times[-1])
    for visit in (each for each in visits.values() if each.turns):
        day.require(visit.holding == visit.number, [visit.is_first])
        reasons = [visit.is_first, ~visit.runs]
        for other, flag in visit.turns:
            for name in ("holding", "start", "end"):
                day.require(getattr(visit, name) == getattr(other, name), [flag])
            reasons.append(day.flag())
            model.add_implication(reasons[-1], flag)
            day.require(other.steps < visit.steps, [reasons[-1]])
        model.add_bool_or(reasons)


def _limit_platforms(day, station, visits):
    """A stand of no length lasts a second."""
    stands = []
    for visit in visits:
        stands_there = [visit.runs, visit.is_first]
        if visit.stop.passes:
            stands_there.append(~day.every([~flag for _, flag in visit.turns]))
        early, late = visit.hours[0], visit.hours[1] + 1
        start, end = (day.model.new_int_var(early, late, "") for _ in range(2))
        length = day.model.new_int_var(1, late - early, "")
        is_present = day.every(stands_there)
        day.require(start == visit.start, [is_present])
        day.require(end >= visit.end, [is_present])
        stands.append(day.model.new_optional_interval_var(start, length, end, is_present, ""))
    needs, spare = [1] * len(stands), 0
    if day.dates.is_week:  # beyond its ends, trains are missing that would join two stands
        spare = len(stands)
        stands.append(day.model.new_fixed_size_interval_var(0, 7 * DAY, ""))
        needs.append(spare)
    day.model.add_cumulative(stands, needs, station.platforms + spare)


def _share_track(day, station, one, other):
    least = station.reoccupation
    if common := [track for track in one.tracks if track in other.tracks]:
        are_one = day.flag()
        day.require(one.holding == other.holding, [are_one])
        day.require(one.holding != other.holding, [~are_one, one.runs, other.runs])
    for track in common:
        there = [one.runs, other.runs, one.tracks[track], other.tracks[track]]
        after, before = other.start - one.end >= least, one.start - other.end >= least
        day.either(after, before, [*there, ~are_one])
        for kind in (each for each in one.events if each in other.events):
            day.apart(one.events[kind][0], other.events[kind][0], least, [*there, are_one])


def _keep_moves_apart(day, conflict, one, other):
    if one.train == other.train or not day.compares(one.train, other.train):
        return
    if not (made := _moves_made(conflict.between, (one, other))):
        return
    (first, second), conditions = made
    back = conflict.time if conflict.back is None else conflict.back
    day.either(second - first >= conflict.time, first - second >= back, conditions)
    kinds = {move.kind for move in conflict.between}
    if len(kinds) == 1 and (swapped := _moves_made(conflict.between, (other, one))):
        day.apart(first, second, max(conflict.time, back), conditions + swapped[1])


def _moves_made(moves, visits):
    """The times at which each visit makes its move, and the conditions; None if one cannot."""
    times, conditions = [], []
    for move, visit in zip(moves, visits, strict=True):
        time, neighbour = visit.events.get(move.kind, (None, None))
        if neighbour != move.neighbour:
            return None
        times.append(time)
        conditions.append(visit.runs)
        if move.tracks:
            elsewhere = [flag for track, flag in visit.tracks.items() if track not in move.tracks]
            conditions += [~flag for flag in elsewhere]
    return times, conditions

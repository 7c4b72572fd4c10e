"""A naive model of the whole day in CP-SAT: every train against every other, no projection.

It is written straight from the format's rules (in tests/whole_day), and shares nothing with spi
but the scenario's and the timetable's plain data. Of a calendar it lays out every date, and it uses
spi's variants only to read and to write timetables.
"""

import math
from operator import itemgetter
from typing import NamedTuple

from ortools.sat.python import cp_model

from spi.timetable.model import Call, Train
from tests.random_pairings import scenario_of
from tests.whole_day.dates import DAY, DatedTrain
from tests.whole_day.links import add_links, add_symmetries
from tests.whole_day.model import SCALE, Day
from tests.whole_day.sections import add_sections
from tests.whole_day.stations import add_stations
from tests.whole_day.trains import add_trains
from tests.whole_day.units import add_units, forbid_extra_units
from tests.whole_day.upgrades import built, choices

MOST_WORK = math.inf  # of a solve; fuzzing sets it, to pass over the rare hard scenario


class Best(NamedTuple):
    lost: float  # the mean value of the trains that are left out or cancelled
    objective: float  # weighted minutes
    trains: tuple[Train, ...]
    patterns: dict[str, tuple[int, ...]]  # of the placed runs with freed trains


def optimum(scenario, only_headways=None, with_costs=True):
    """The value of the trains that do not run, and the objective; None if infeasible."""
    day = whole_day(scenario, only_headways)
    if not with_costs:
        return _minimise(day, 0) and (0, 0)
    best = _best(day, scenario)
    return best and best[:2]


def optima_by_upgrades(draft, most=math.inf):
    """For each set of a mapping's upgrades that has a timetable: its cost, and its optimum."""
    sets = ((cost, built(draft, ids)) for ids, cost in choices(draft) if cost <= most)
    optima = ((cost, optimum(scenario_of(each))) for cost, each in sets)
    return [(cost, best) for cost, best in optima if best]


def best_upgrades(optima, budget=None):
    """The value that is lost, the objective and the cost; None if no set has a timetable."""
    figures = [(*best, cost) for cost, best in optima if budget is None or cost <= budget]
    ranks = itemgetter(0, 2, 1) if budget is None else itemgetter(0, 1, 2)
    return min(figures, key=ranks, default=None)


def best_timetable(scenario):
    """One that loses the least value, and then costs least; None if there is none."""
    return _best(whole_day(scenario), scenario)


def judge(scenario, trains, patterns):
    """What `optimum` gives with this timetable as the only choice; None if it is not valid."""
    day = whole_day(scenario)
    model, runs = day.model, scenario.runs
    listed = {
        DatedTrain(runs[train.run].name, train.recurrence, date): train
        for train in trains
        for date in day.dates.of(runs[train.run])
    }
    placed = {runs[key].name for key in (*patterns, *(train.run for train in trains))}
    for key, flag in day.placed.items():
        model.add(flag == int(key in placed))
    for key, times in patterns.items():
        for date in day.dates.of(runs[key]):
            for variable, time in zip(day.pattern(runs[key].name, date), times, strict=True):
                model.add(variable == time)
    for key, flag in day.runs.items():
        model.add(flag == int(key in listed))
    for key, train in listed.items():
        _pin(day, key, train)
    best = _best(day, scenario)
    return best and best[:2]


def _pin(day, key, train):
    times = [time for call in train.stops for time in call[1:] if time is not None]
    for variable, time in zip(day.times[key], times, strict=True):
        day.model.add(variable == time + key.date * DAY)
    for stop in range(len(train.stops)):
        if options := day.tracks[key][stop]:
            day.model.add_bool_or([options.get(train.track(stop), False)])
        if options := _vias(day, key.run, stop):
            day.model.add_bool_or([options.get(train.via(stop), False)])
    if train.turns_into:
        day.model.add_bool_or([day.pairs.get((key.run, train.turns_into), False)])


def _vias(day, run, stop):
    return {day.scenario.sections[index].id: flag for index, flag in day.vias[run, stop].items()}


def whole_day(scenario, only_headways=None, may_meet=lambda one, other: True):
    """The benchmarks, whose days are long, say which two trains `may_meet`. No test does."""
    day = Day(scenario.undivided or scenario)
    add_trains(day)
    add_sections(day, only_headways, may_meet)
    add_links(day)
    add_stations(day)
    add_symmetries(day)
    add_units(day)
    forbid_extra_units(day)
    return day


def _minimise(day, cost):
    day.model.minimize(cost)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2  # the slowest proofs take a tenth as long
    # On models this small, these two cost more than they save.
    solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
    solver.parameters.max_deterministic_time = MOST_WORK
    status = solver.solve(day.model)
    if status in (cp_model.FEASIBLE, cp_model.UNKNOWN):
        raise TimeoutError
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return solver if status == cp_model.OPTIMAL else None


def _best(day, scenario):
    lost, dates = 0, len(day.dates.own)
    if day.losses:
        if not (solver := _minimise(day, sum(day.losses))):
            return None
        lost = round(solver.objective_value)
        day.model.add(sum(day.losses) == lost)
    if not (solver := _minimise(day, sum(day.costs))):
        return None
    freed = {(train.run, train.date) for train in day.freed}
    patterns = {
        run.id: tuple(map(solver.value, day.pattern(run.name, date)))
        for run, date in _variants(day, scenario)
        if (run.name, date) in freed and solver.value(day.placed[run.name])
    }
    return Best(
        round(lost / SCALE / dates, 6),
        round(round(solver.objective_value) / SCALE / 60 / dates, 6),
        trains_of(day, solver, scenario),
        patterns,
    )


def _variants(day, scenario):
    """The runs that a timetable names, each with its first date."""
    for run in scenario.runs.values():
        for date in [date for date in day.dates.own if day.dates.has(run, date)][:1]:
            yield run, date


def trains_of(day, solver, scenario):
    return tuple(
        _train(day, solver, run, train)
        for run, date in _variants(day, scenario)
        for train in (DatedTrain(run.name, recurrence, date) for recurrence in run.running)
        if solver.value(day.runs[train])
    )


def _train(day, solver, run, train):
    def chosen(options):
        return next((key for key, flag in options.items() if solver.value(flag)), None)

    clock = [None, *(solver.value(time) - train.date * DAY for time in day.times[train]), None]
    calls = tuple(map(Call, [stop.at for stop in run.stops], clock[::2], clock[1::2]))
    tracks = tuple(map(chosen, day.tracks[train]))
    vias = tuple(chosen(_vias(day, train.run, stop)) for stop in range(len(run.stops)))
    onward = chosen({b: flag for (a, b), flag in day.pairs.items() if a == train.run})
    tracks, vias = (each if any(each) else () for each in (tracks, vias))
    return Train(run.id, train.recurrence, calls, onward, tracks, vias=vias)

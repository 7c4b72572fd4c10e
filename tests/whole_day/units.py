"""What units cost, and exceptions that allow no extra ones."""

from itertools import product

import networkx as nx

from tests.whole_day.dates import DAY
from tests.whole_day.model import FAR, scaled
from tests.whole_day.trains import normal_ends


def add_units(day):
    """Those of the date that needs most are paid for on every date."""
    if day.scenario.unit_cost:
        most = day.model.new_int_var(0, FAR, "")
        for date in day.dates.own:
            day.model.add(most >= _new_units(day, date))
        day.costs.append(60 * len(day.dates.own) * scaled(day.scenario.unit_cost) * most)


def _turnarounds(day, date):
    """Those that hand units over on a date."""
    listed = (link for link in day.scenario.listed_turnarounds if not link.next_day)
    return [link for link in listed if date in day.dates.of_link(day.scenario, link)]


def _new_units(day, date):
    scenario = day.scenario
    units = {t: scenario.runs[t.run].units * runs for t, runs in day.runs.items() if t.date == date}
    given, taken = ({train: [] for train in units} for _ in range(2))
    for link, one, other in product(_turnarounds(day, date), units, units):
        if (one.run, other.run) == link.runs:
            most = min(scenario.runs[run].units for run in link.runs)
            count, can = day.model.new_int_var(0, most, ""), day.flag()
            day.model.add(count <= most * can)
            day.require(day.times[other][0] - day.times[one][-1] >= link.time.least, [can])
            day.require(day.times[other][0] > day.times[one][0], [can])
            given[one].append(count)
            taken[other].append(count)
    for train, own in units.items():
        day.model.add(sum(given[train]) <= own)
        day.model.add(sum(taken[train]) <= own)
    return sum(own - sum(taken[train]) for train, own in units.items())


def forbid_extra_units(day):
    """A stock is turnarounds that share runs. It lacks no more units than on the normal day."""
    strict = {(t.run, t.date) for t, entry in day.freed.items() if entry and not entry.extra_units}
    for date in day.dates.own if strict else ():
        links = _turnarounds(day, date)
        for ends in nx.connected_components(nx.Graph([link.events for link in links])):
            if any((end.run, date) in strict for end in ends):
                stock = [link for link in links if link.source in ends]
                real, normal = (_lack(day, date, stock, is_real) for is_real in (True, False))
                day.model.add(real <= normal)


def _lack(day, date, stock, is_real):
    """The most by which the units that have left exceed those that are ready."""
    brought, taken = [], []  # each a time, the units, and whether the train runs
    for train in (each for each in day.times if each.date == date):
        run = day.scenario.runs[train.run]
        times, runs = day.times[train], day.runs[train]
        if not is_real:
            times = normal_ends(day, run, date, train.recurrence * run.periodicity + date * DAY)
            runs = day.placed[run.id]
        if least := [link.time.least for link in stock if link.source.run == run.id]:
            brought.append((times[-1] + min(least), run.units, runs))
        if any(link.target.run == run.id for link in stock):
            taken.append((times[0], run.units, runs))

    def until(moment, moves):
        return sum(n * day.every([runs, day.truth(moment - time)]) for time, n, runs in moves)

    lack = day.model.new_int_var(0, FAR, "")
    day.model.add_max_equality(lack, [0, *(until(t, taken) - until(t, brought) for t, *_ in taken)])
    return lack

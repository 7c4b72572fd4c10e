"""On each date, an edited calendar has the trains that the same edits make of that date alone."""

import random
from collections import Counter
from dataclasses import replace

import spi
from spi.scenario.edits.apply import apply_edits
from spi.scenario.edits.history import History
from spi.scenario.identity import label, train_ids
from spi.scenario.model import EVERY_DAY
from spi.scenario.owed import Obligations
from spi.scenario.windows import steps, windows
from spi.timetable.dated import closures_on, on_date
from spi.timetable.model import Result
from tests.edits import days
from tests.edits.on_trips import Timetable, Trip

WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def trains_and_links(scenario, date):
    """A train is its id, number, calls, slots and ranges. An added one's id names its run."""
    ids, trains = train_ids(scenario), {}
    for key, run in scenario.runs.items():
        for k in run.running if run.days >> date & 1 else ():
            slots = (each.later(k * run.periodicity) for each in windows(run, scenario.resolution))
            calls = ((stop.at, stop.passes, stop.tracks) for stop in run.stops)
            name = "" if run.lineage and run.lineage.is_added else ids[key][k]
            trains[key, k] = name, label(run.numbers, k), *calls, *slots, *steps(run)
    owing, links = Obligations(scenario.runs, scenario.resolution), Counter()
    for link in scenario.links:
        if scenario.days_of(link) >> date & 1 and not link.next_day:
            for k in owing.owed(link):
                links[link.kind, trains[link.source.run, k], link.time, link.stabled] += 1
    return Counter(trains.values()), links


def alone(scenario, date):
    """None where the edits cannot be made on that date by itself."""
    stated, edits, closures = scenario.history.stated, [], []
    for edit in scenario.history.edits:
        own = replace(stated, closures=tuple(stated.closures[index] for index in edit.closed))
        closed = list(closures_on(own, date))
        if closed or (edit.days >> date & 1 and not edit.closed):
            places = tuple(range(len(closures), len(closures) + len(closed)))
            edits.append(replace(edit, days=EVERY_DAY, may_lapse=True, closed=places))
            closures += closed
    single, _ = on_date(stated, Result("unknown"), date)
    edited = apply_edits(History(replace(single, closures=tuple(closures)), (), tuple(edits)))
    lapsed = (edits[each.edit] for each in edited.history.remarks if "lapses" in each.message)
    lacks_a_model = any(not edit.verb.needs_trains_on_its_dates for edit in lapsed)
    is_refused = any(remark.is_fault for remark in edited.history.remarks)
    return None if lacks_a_model or is_refused else edited


def some_days(chance):
    return chance.sample(WEEKDAYS, chance.choice([1, 2, 4, 5]))


def random_week(chance, style):
    """Runs have other dates, one runs at night, and two have the same numbers on other dates."""
    week = {**days.random_day(chance, style), "calendar": {}}
    runs = week["runs"]
    for run in runs[1:]:
        run["days"] = ["Wed", *some_days(chance)]
    others = [day for day in WEEKDAYS if day not in runs[2]["days"]]
    runs.append({**runs[2], "id": "X-other", "days": others, "first_recurrence": "06:20"})
    runs.append(days.run("night", "ABCDE", 23 * 60 + 40, line="L", days=some_days(chance)))
    if chance.random() < 0.5:
        start = chance.choice([0, 20, 400, 1430])
        hours = {"from": days.clock(start), "until": days.clock(start + chance.choice([50, 500]))}
        works = {"between": ["C", "D"], "days": some_days(chance), "bridge": {"bus": 15}}
        week["closures"] = [works | hours]
    return week


def attempt(seed, style):
    """The keys of the edits that were compared."""
    chance = random.Random(seed)
    week = random_week(chance, style)
    numbered = [Trip("", "", (), False, str(n), 0) for n in (100, 101, 202, 300, 301, 400)]
    verbs = [*chance.choices(days.VERBS, k=chance.randrange(4)), days.VERBS[seed % len(days.VERBS)]]
    edits = [days.random_edit(chance, Timetable(numbered, days.PLACES), verb) for verb in verbs]
    edits = [
        edit | {"days": some_days(chance)} if chance.random() < 0.7 else edit for edit in edits
    ]
    try:
        scenario = spi.load({**week, "edits": edits})
    except spi.InputError:
        return []
    singles = {date: single for date in range(7) if (single := alone(scenario, date))}
    for date, single in singles.items():
        assert trains_and_links(scenario, date) == trains_and_links(single, 0), (seed, date, edits)
    return [key for edit in edits for key in edit] if singles else []


def test_each_date_has_the_trains_and_links_of_the_same_edits_on_that_date_alone():
    styles = ["fixed", "slack", "wide"]
    tested = {key for seed in range(44) for key in attempt(seed, styles[seed % 3])}
    assert tested >= {*days.VERBS, "days"}

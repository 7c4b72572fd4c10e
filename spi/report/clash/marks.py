"""Where and when the trains of a sketch clash. The checker finds that among the culprits."""

from collections.abc import Sequence
from typing import NamedTuple

from spi.local.excerpt import Excerpts
from spi.report.clash.sketch import Sketch, named_runs
from spi.report.numbering import Data, Numbers
from spi.report.places import stated_at
from spi.scenario.model import DAY, Days, Range, Scenario, Seconds
from spi.timetable.check.verdict import first_violations
from spi.timetable.check.violation import Violation
from spi.timetable.day import Day
from spi.timetable.explanation import Explanation, Scene
from spi.timetable.model import TrainKey

_MOST_FOUND = 5000
_MOST_MARKED = 1000
_NEAR = 3600
_ON_SECTIONS = ("headway", "block", "single_track", "single_line", "closure", "only")
_OF_TRACKS = ("platforms", "reoccupation")


class Clash(NamedTuple):
    """A broken rule, on the clock of its earliest train's date."""

    violation: Violation
    trains: list[tuple[TrainKey, int]]  # each with the days by which its date is later
    stations: tuple[str, ...]  # one, the two ends of a section, or none
    hours: Range
    days: Days


def clash_data(scenario: Scenario, clashes: Sequence[Clash], numbers: Numbers) -> list[Data]:
    kinds: dict[object, int] = {}
    return [
        {
            "kind": violation.kind,
            "message": violation.message,
            "where": stated_at(scenario, violation.file, violation.line),
            "alike": kinds.setdefault(_kind_of(violation), len(kinds)),
            "trains": [(*numbers.train(train), lag) for train, lag in trains],
            "stations": [numbers.station[at] for at in stations],
            "start": hours.least,
            "end": hours.most,
        }
        | numbers.dated(days)
        for violation, trains, stations, hours, days in clashes
    ]


def _kind_of(violation: Violation) -> object:
    """Two trains that follow too closely do so on many sections, and all day."""
    return violation.kind, frozenset(violation.runs)


def clashes_of(sketch: Sketch, why: Explanation) -> list[Clash]:
    """Those that the explanation speaks of come first."""
    day = _culprits_alone(sketch)
    scene, broken = why.scene or Scene(), first_violations(day, _MOST_FOUND)
    proven = [each for each in broken if scene.trains and scene.trains.issuperset(each.trains)]
    found = (_located(day, each) for each in proven or broken)
    findings = why.conflict or why.leftover
    places = {(each.file, each.line) for each in findings}
    windows = [each.window for each in findings if each.window]
    named = " ".join(each.message for each in findings)
    names = {at: each.name for at, each in day.scenario.stations.items()}

    def rank(clash: Clash) -> tuple[object, ...]:
        violation, hours = clash.violation, clash.hours
        return (
            (violation.file, violation.line) not in places,
            not all(at in named or names[at] in named for at in clash.stations),
            not clash.days & scene.days,
            sum(_apart(hours, window) for window in windows),
            hours,
        )

    return sorted(filter(None, found), key=rank)[:_MOST_MARKED]


def involved_trains(sketch: Sketch, why: Explanation, clash: Clash) -> list[TrainKey]:
    """The conflict's other trains, which keep those of its clash from giving way."""
    day, keys = sketch.day, sketch.culprits - {*clash.violation.runs}
    found = []
    for key in sorted(keys.intersection(named_runs(day.scenario, why))):
        trains = day.by_run[key] if day.runs[key].days & clash.days else []
        away = {t.key: _apart(_spells(day, t.key, clash.stations)[0], clash.hours) for t in trains}
        if away and min(away.values()) <= _NEAR:
            found.append(min(away, key=away.__getitem__))
    return found


def _culprits_alone(sketch: Sketch) -> Day:
    """The other trains were put anywhere, so what they break says nothing."""
    day, culprits = sketch
    trains = [each for each in day.trains if each.run in culprits]
    if not trains:
        return day
    scenario, _ = Excerpts(day.scenario, {}).of(each.key for each in trains)
    return Day(scenario, trains, {key: day.patterns[key] for key in scenario.runs})


def _apart(one: Range, other: Range) -> Seconds:
    return max(one.least - other.most, other.least - one.most, 0)


def _located(day: Day, violation: Violation) -> Clash | None:
    trains = violation.trains or _typical_trains(day, violation.runs)
    trains = [each for each in dict.fromkeys(trains) if each in day.times]
    if not trains:
        return None
    stations = _stations_of(day, violation, trains[0])
    spells, lags = _nearest_spells(day, [_spells(day, each, stations) for each in trains])
    hours = Range(min(each.least for each in spells), max(each.most for each in spells))
    if violation.kind in _OF_TRACKS:  # the stands may be long, and only their overlap clashes
        hours = _overlap(spells, hours)
    days = _dates(day, violation, list(zip(trains, lags, strict=True)), hours)
    return Clash(violation, list(zip(trains, lags, strict=True)), stations, hours, days)


def _typical_trains(day: Day, runs: Sequence[str]) -> list[TrainKey]:
    """For the fault of whole runs: the trains that leave nearest to the latest run's first."""
    own = [[train.key for train in day.by_run.get(key, ())] for key in runs]
    moment = max((day.times[each[0]][0] for each in own if each), default=0)
    return [min(each, key=lambda train: abs(day.times[train][0] - moment)) for each in own if each]


def _stations_of(day: Day, violation: Violation, train: TrainKey) -> tuple[str, ...]:
    stops = day.runs[train[0]].stops
    if violation.kind not in _ON_SECTIONS:
        return tuple({stop.at for stop in stops if stop.at == violation.place})
    sections = (day.scenario.sections[at] for stop in stops for at in stop.possible_sections)
    return next((s.between for s in sections if "-".join(s.between) == violation.place), ())


def _spells(day: Day, train: TrainKey, stations: Sequence[str]) -> list[Range]:
    """Each time that the train is at the station or on the section; or else its whole way."""
    times, ids = day.times[train], [stop.at for stop in day.runs[train[0]].stops]
    if len(stations) == 2:
        legs = (leg for leg in range(len(ids) - 1) if {*ids[leg : leg + 2]} == {*stations})
        found = [times[2 * leg : 2 * leg + 2] for leg in legs]
    else:
        found = [times[max(2 * n - 1, 0) : 2 * n + 1] for n, at in enumerate(ids) if at in stations]
    return [Range(own[0], own[-1]) for own in found or [times]]


def _nearest_spells(day: Day, choices: list[list[Range]]) -> tuple[list[Range], list[int]]:
    """One spell for each train. Under a calendar, 24:10 is near the next date's 00:12."""

    def beside(first: Range, spell: Range) -> tuple[Range, int]:
        lag = round((first.least - spell.least) / DAY) if day.scenario.calendar.is_stated else 0
        return spell.later(lag * DAY), lag

    def around(first: Range) -> list[tuple[Range, int]]:
        near = ([beside(first, spell) for spell in own] for own in choices[1:])
        return [(first, 0), *(min(own, key=lambda each: _apart(each[0], first)) for own in near)]

    best = min(map(around, choices[0]), key=lambda own: sum(_apart(s, own[0][0]) for s, _ in own))
    least = min(lag for _, lag in best)
    return [spell.later(-least * DAY) for spell, _ in best], [lag - least for _, lag in best]


def _overlap(spells: Sequence[Range], whole: Range) -> Range:
    """With a turnaround, a stand lies between two trains' spells, so all of it is marked."""
    if len(spells) != 2:
        return whole
    return Range(*sorted((max(s.least for s in spells), min(s.most for s in spells))))


def _dates(
    day: Day, violation: Violation, trains: Sequence[tuple[TrainKey, int]], hours: Range
) -> Days:
    """Of the earliest train. The checker gives a closure's own dates, which may be others."""
    calendar = day.scenario.calendar
    days = calendar.every
    for (run, _), lag in trains:
        days &= calendar.later(day.runs[run].days, -lag)
    lag = 0
    if violation.kind in ("closure", "single_line"):
        stated = (violation.file, violation.line)
        places = ((each, each.origin.place()) for each in day.scenario.closures)
        starts = [each.start for each, place in places if (place.file, place.line) == stated]
        lag = (min(starts, default=0) - hours.most) // DAY + 1
    return days & calendar.later(violation.days, lag) or days or day.runs[trains[0][0][0]].days

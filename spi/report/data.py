"""What the page's scripts read."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from spi.analysis.changes import Change, changes_since, preferences
from spi.analysis.delays import Simulation
from spi.analysis.edits import asked_for, is_edited
from spi.analysis.exceptions import cancellations, moved_trains
from spi.analysis.units import circulation
from spi.compiler.projection import Projection
from spi.report.capacity import capacity_data, pair_headways, places_without_passing
from spi.report.clash.marks import clash_data, clashes_of, involved_trains
from spi.report.clash.sketch import Sketch
from spi.report.colours import LineColour, line_colours
from spi.report.dates.data import calendar_data
from spi.report.numbering import Data, Numbers
from spi.report.passengers import passenger_data, perception
from spi.report.places import stated_at
from spi.scenario.dates.words import date_name
from spi.scenario.identity import made_id, train_ids
from spi.scenario.model import EVERY_DAY, Closure, Days, Run, Scenario, Section, Station
from spi.scenario.pattern import base_runs
from spi.scenario.positions import positions
from spi.scenario.windows import event_index, steps
from spi.timetable.check.violation import name_of
from spi.timetable.day import Day
from spi.timetable.grouping import grouped
from spi.timetable.linking.links import real_services
from spi.timetable.linking.transfers import Transfer
from spi.timetable.linking.turns import turns
from spi.timetable.model import Patterns, Result


def page_data(
    day: Day,
    result: Result,
    projection: Projection,
    colours: Mapping[str, LineColour],
    simulation: Simulation | None,
    date: int | None,
    earlier: Patterns,
) -> Data:
    scenario, numbers = day.scenario, Numbers(day.scenario, colours)
    has_calendar = scenario.calendar.is_stated and bool(day.patterns)
    data = _drawn(day, colours, numbers) | _planning(result, projection, numbers)
    data |= capacity_data(scenario, result, numbers) | {
        "links": _links(day, numbers),
        "units": [] if has_calendar else _units(day, numbers),
        "symmetries": [
            ([numbers.run[key] for key in each.runs], each.minute, each.tolerance)
            for each in scenario.symmetries
        ],
        "changes": [_change(scenario, each, numbers) for each in changes_since(day, earlier)],
        "cancellations": _reasons_for_cancelling(day, result, numbers),
        "passengers": passenger_data(day, numbers),
        "simulation": simulation and simulation._asdict(),
    }
    return data | {"calendar": calendar_data(day, numbers, date) if has_calendar else None}


def sketch_data(
    sketch: Sketch,
    result: Result,
    projection: Projection,
    colours: Mapping[str, LineColour],
    date: int | None,
) -> Data:
    """Of a day with no timetable. It opens on the date of its first clash."""
    day, numbers = sketch.day, Numbers(sketch.day.scenario, colours)
    why = result.explanation
    clashes = clashes_of(sketch, why)
    involved = involved_trains(sketch, why, clashes[0]) if clashes else []
    if clashes and date is None:
        proven = why.scene.days if why.scene else 0
        date = day.scenario.calendar.earliest(clashes[0].days & proven or clashes[0].days)
    data = _drawn(day, colours, numbers) | _planning(result, projection, numbers)
    data |= {"isSketch": True, "clashes": clash_data(day.scenario, clashes, numbers)}
    data |= {"involved": [numbers.train(train) for train in involved]}
    return _with_dates(data, day, numbers, date)


def diagram_data(day: Day, date: int | None = None) -> Data:
    """Only what `diagramOf` reads, in the script that `diagram_script` gives."""
    colours = line_colours(day.scenario)
    numbers = Numbers(day.scenario, colours)
    return _with_dates(_drawn(day, colours, numbers), day, numbers, date)


def _with_dates(data: Data, day: Day, numbers: Numbers, date: int | None) -> Data:
    is_dated = day.scenario.calendar.is_stated and day.patterns
    dates = calendar_data(day, numbers, date, with_units=False) if is_dated else None
    return data | {"calendar": dates}


def _drawn(day: Day, colours: Mapping[str, LineColour], numbers: Numbers) -> Data:
    """The track and the trains, which need not keep the rules; what follows from them is empty."""
    scenario = day.scenario
    named = {run.line for run in scenario.runs.values()}
    empty = "links", "units", "symmetries", "changes", "cancellations", "upgrades", "clashes"
    return dict.fromkeys(empty, ()) | {
        "name": scenario.name,
        "resolution": scenario.resolution,
        "period": scenario.period,
        "stations": _stations(scenario),
        "sections": [_section(each, numbers) for each in scenario.sections],
        "closures": [_closure(scenario, each, numbers) for each in scenario.closures],
        "lines": [
            {"name": name, "fill": colour.fill, "text": colour.text, "isNamed": name in named}
            for name, colour in colours.items()
        ],
        "runs": _runs(day, numbers),
        "turns": _turns(day, numbers),
        "asked": _asked(scenario, numbers),
        "perception": perception(scenario.demand),
        "passengers": None,
    }


def _planning(result: Result, projection: Projection, numbers: Numbers) -> Data:
    return {
        "projectedPeriod": projection.size.period,
        "classes": [
            (numbers.run[each.run], each.recurrences, each.departure) for each in projection.classes
        ],
        "decisions": projection.decisions,
        "progress": result.progress,
    }


def _section(section: Section, numbers: Numbers) -> Data:
    return (
        {"ends": [numbers.station[at] for at in section.between]}
        | {"headway": section.headway, "clearance": section.clearance}
        | _stated(single=section.tracks == 1, id=section.id, length=section.length)
        | _stated(block=section.block, headways=pair_headways(section.headways))
    )


def _closure(scenario: Scenario, closure: Closure, numbers: Numbers) -> Data:
    return {
        "section": closure.section,
        "start": closure.start,
        "end": closure.end,
        "single": closure.single_track,
        "where": stated_at(scenario, *closure.origin.place()),
    } | numbers.dated(closure.days)


def _stated(**values: object) -> Data:
    """Leaves out what is empty, so that a page does not grow by features that it does not use."""
    return {key: value for key, value in values.items() if value}


def _by_place(values: Iterable[object]) -> dict[int, object]:
    return {place: value for place, value in enumerate(values) if value}


def _stations(scenario: Scenario) -> list[Data]:
    halts = places_without_passing(scenario)
    placed = zip(scenario.stations.values(), positions(scenario), strict=True)
    return [_station(each, position, is_halt=each.id in halts) for each, position in placed]


def _station(station: Station, position: Sequence[float], *, is_halt: bool) -> Data:
    x, y = position
    return {"id": station.id, "name": station.name, "x": x, "y": y} | _stated(
        platforms=station.platforms,
        noPassing=is_halt,
        plainLine=station.plain_line,
        minTransfer=station.min_transfer,
        tracks=[(track.id, track.platform) for track in station.tracks],
        reoccupation=station.reoccupation if station.tracks else None,
    )


def _runs(day: Day, numbers: Numbers) -> list[Data]:
    """A run's pattern stands for all its trains but those that are listed as moved."""
    runs = day.runs
    history = day.scenario.history
    placed = {runs[train.run].stated_id for train in day.trains}
    as_stated = (history.stated if history else day.scenario).runs
    stated = {each.id for each in base_runs([as_stated[k] for k in as_stated if k in placed])}
    base = {key for key, run in runs.items() if run.stated_id in stated}
    if 3 * sum(train.run not in base for train in day.trains) > len(day.trains):
        base = set(runs)  # where so many trains are exceptions, marking them says nothing
    moved: dict[str, dict[int, list[int]]] = defaultdict(dict)
    for (key, recurrence), offsets in moved_trains(day).items():
        moved[key][recurrence] = offsets
    cancelled = grouped(cancellations(day), lambda train: train[0])
    ids = train_ids(day.scenario)
    return [
        _run(day, run, numbers)
        | _stated(ids=_unusual_ids(run, ids[key]))
        | _identity(day.scenario, run, numbers)
        | {"extra": key not in base}
        | _stated(moved=moved.get(key), cancelled=[k for _, k in cancelled[key]])
        for key, run in runs.items()
    ]


def _unusual_ids(run: Run, ids: Sequence[str]) -> dict[int, str]:
    """The page makes the others itself."""
    return {k: own for k, own in enumerate(ids) if own and own != made_id(run.id, run.nominal(k))}


def _identity(scenario: Scenario, run: Run, numbers: Numbers) -> Data:
    """Dates cut a run into many, which all show the id that the planner knows."""
    name = run.stated_id if scenario.calendar.is_stated else run.id
    others = _stated(
        key=run.id != name and run.id, statedId=run.stated_id != name and run.stated_id
    )
    return {"id": name} | others | numbers.dated(run.days)


def _is_bus_of_closure(day: Day, run: Run) -> bool:
    history = day.scenario.history
    if not (run.road and run.lineage and history):
        return False
    return any(history.edits[index].closed for index in run.lineage.edits)


def _run(day: Day, run: Run, numbers: Numbers) -> Data:
    trains, stops = day.by_run[run.id], run.stops
    return {
        "line": numbers.line[run.line_name],
        "first": run.first_recurrence,
        "every": run.periodicity,
        "running": [train.recurrence for train in trains],
        "stops": [numbers.station[stop.at] for stop in stops],
        "legs": [] if run.road else [stop.section for stop in stops[1:]],
        "passes": [index for index, stop in enumerate(stops) if stop.passes],
        "least": [step.least for step in steps(run)],
        "times": day.patterns.get(run.id, ()),
    } | _stated(
        units=run.units if run.units > 1 else None,
        takesNoUnit=not run.units,
        road=run.road,
        isLoose=run.is_loose,
        isEdited=is_edited(run),
        isBusOfClosure=_is_bus_of_closure(day, run),
        notPublic=not run.public,
        headway=run.headway,
        headsign=run.headsign,
        category=run.category,
        note=run.note,
        onRequest=[index for index, stop in enumerate(stops) if stop.on_request],
        numbers=run.numbers,
        hasPreferredTimes=run.id in preferences(day),
        tracks=_by_place(trains[0].tracks if trains else ()),
        ownTracks={
            train.recurrence: _by_place(train.tracks)
            for train in trains
            if train.tracks != trains[0].tracks
        },
        platforms=_by_place(stop.platform for stop in stops),
        supplements=_by_place(stop.supplement for stop in stops),
        noBoarding=[i for i, stop in enumerate(stops) if not (stop.public and stop.boarding)],
        noAlighting=[i for i, stop in enumerate(stops) if not (stop.public and stop.alighting)],
    )


def _links(day: Day, numbers: Numbers) -> list[Data]:
    def compact(transfers: list[Transfer]) -> list[tuple[int, int | None, int]]:
        return [(each.recurrence, each.partner, int(each.holds)) for each in transfers]

    return [
        {
            "kind": link.kind,
            "ends": [
                (numbers.run[end.run], event_index(end.stop, end.kind))
                for end in (link.source, link.target)
            ],
            "time": link.time,
            "weight": link.weight,
            "where": stated_at(day.scenario, *link.origin.place()),
            "owed": compact(owed),
            "trimmed": compact(trimmed),
        }
        | _stated(through=link.through, assumed=link.assumed, nextDay=link.next_day)
        | numbers.dated(day.scenario.days_of(link))
        for link, owed, trimmed in real_services(day)
        if not (link.stabled and link.recurrences == 0)
    ]


def _turns(day: Day, numbers: Numbers) -> list[Data]:
    """The recurrences that turn into each other, by pair of runs."""
    pairs = defaultdict(list)
    for link, arriving, leaving, _ in turns(day):
        marks = link.through, link.assumed, link.next_day, day.scenario.days_of(link)
        pairs[arriving[0], leaving[0], marks].append((arriving[1], leaving[1]))
    return [
        {"from": numbers.run[source], "to": numbers.run[target], "pairs": own}
        | _stated(through=through, assumed=assumed, nextDay=next_day)
        | numbers.dated(days)
        for (source, target, (through, assumed, next_day, days)), own in pairs.items()
    ]


def _units(day: Day, numbers: Numbers) -> list[list[tuple[int, int]]]:
    return [[numbers.train(train.key) for train in unit] for unit in circulation(day)]


def _asked(scenario: Scenario, numbers: Numbers) -> list[Data]:
    dates: dict[object, Days] = defaultdict(int)
    if history := scenario.history:
        for edit, days in zip(history.edits, history.days, strict=True):
            dates[edit.origin.place()] |= days
    return [
        {"message": each.message, "where": stated_at(scenario, each.file, each.line)}
        | numbers.dated(dates.get((each.file, each.line), EVERY_DAY))
        for each in asked_for(scenario)
    ]


def _reasons_for_cancelling(day: Day, result: Result, numbers: Numbers) -> list[Data]:
    """A finding names its train only in words. Variants share a name, and come in their order."""
    scenario, calendar = day.scenario, day.scenario.calendar
    namesakes = grouped(day.cancelled, lambda train: name_of(scenario, train))
    reasons = []
    for finding in result.explanation.cancellations:
        name, _, message = finding.message.partition(" is cancelled. ")
        if own := namesakes[name]:
            dates = [date_name(calendar, calendar.earliest(day.runs[run].days)) for run, _ in own]
            train = own.pop(next((n for n, date in enumerate(dates) if date in message), 0))
            where = stated_at(scenario, finding.file, finding.line)
            reasons.append(
                {"train": numbers.train(train), "message": f"{message}.", "where": where}
            )
    return reasons


def _change(scenario: Scenario, change: Change, numbers: Numbers) -> Data:
    return {
        "run": numbers.run[change.run],
        "recurrences": change.recurrences,
        "fromPreferred": change.measured_from == "preferred",
        "departure": change.departure,
        "offsets": dict(change.offsets),
        "largest": change.largest,
        "at": numbers.station[change.at],
        "causes": [
            {
                "kind": cause.kind,
                "message": cause.message,
                "where": stated_at(scenario, cause.file, cause.line),
                "others": [numbers.train(train) for train in cause.others],
            }
            for cause in change.causes
        ],
    }

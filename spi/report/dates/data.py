"""The calendar, as the page's scripts read it."""

from collections import Counter

from spi.report.dates.kinds import labelled_kinds
from spi.report.dates.units import dated_handovers
from spi.report.dates.works import works_of
from spi.report.numbering import Data, Numbers
from spi.report.places import stated_at
from spi.scenario.dates.words import spoken_names
from spi.timetable.day import Day


def calendar_data(
    day: Day, numbers: Numbers, opens: int | None, *, with_units: bool = True
) -> Data:
    """Call it last: it lists every set of dates that `numbers` has been asked for."""
    scenario, calendar = day.scenario, day.scenario.calendar
    kinds = labelled_kinds(day)
    place = {date: n for n, kind in enumerate(kinds) for date in calendar.indices(kind.days)}
    trains = Counter(day.runs[train.run].days for train in day.trains)
    counts = [sum(n for days, n in trains.items() if days & kind.days) for kind in kinds]
    has_units = with_units and scenario.possible_turnarounds
    data = {
        "first": calendar.first and calendar.first.isoformat(),
        "length": calendar.length,
        "opens": scenario.busiest_date if opens is None else opens,
        "demandDate": scenario.demand_date if scenario.demand else None,
        "kindByDate": [place[date] for date in range(calendar.length)],
        "kinds": [
            kind._asdict()
            | numbers.dated(kind.days)
            | {"dates": kind.days.bit_count(), "trains": n}
            for kind, n in zip(kinds, counts, strict=True)
        ],
        "works": [
            {"what": what, "where": stated_at(scenario, *place)} | numbers.dated(days)
            for what, days, place in works_of(scenario)
        ],
        "names": [
            {"name": name} | numbers.dated(days) for name, days in spoken_names(calendar).items()
        ],
        "handovers": _handovers(day, numbers) if has_units else None,
    }
    return data | {
        "sets": [f"{days:x}" for days in numbers.sets],
    }


def _handovers(day: Day, numbers: Numbers) -> list[Data]:
    return [
        {"from": numbers.train(giver), "to": numbers.train(taker), "units": units}
        | numbers.dated(days)
        for (giver, taker, units), days in dated_handovers(day).items()
    ]

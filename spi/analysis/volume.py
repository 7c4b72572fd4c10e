"""How much a timetable runs: its trains, their kilometres and hours, and their calls."""

from collections import Counter
from typing import NamedTuple

from spi.scenario.identity import first_half, train_ids
from spi.scenario.model import EVERY_DAY, Days, Run
from spi.timetable.day import Day


class Volume(NamedTuple):
    """Summed over dates. Buses count in `buses` alone."""

    trains: int  # the halves of a bridged train are one
    empty: int  # those of them that carry no passengers
    buses: int
    kilometres: float | None  # None where no section in use has a length
    unmeasured: int  # sections in use that have none
    hours: float
    calls: Counter[str]  # for passengers, by station


def volume(day: Day, among: Days = EVERY_DAY) -> Volume:
    scenario, sections = day.scenario, day.scenario.sections
    trains = empty = buses = seconds = 0
    uses: Counter[int] = Counter()
    calls: Counter[str] = Counter()
    for key, own in day.by_run.items():
        run = day.runs[key]
        dates = scenario.calendar.count(run.days & among)
        if not (count := dates * len(own)):
            continue
        if run.road:
            buses += count
            continue
        whole = count - dates * _later_halves(day, run)
        trains += whole
        empty += 0 if run.public else whole
        seconds += dates * sum(day.times[t.key][-1] - day.times[t.key][0] for t in own)
        for stop in run.stops:
            if sections and stop.section is not None:
                uses[stop.section] += count
            if run.public and stop.public and not stop.passes and (stop.boarding or stop.alighting):
                calls[stop.at] += count
    measured = [n * km for index, n in uses.items() if (km := sections[index].length) is not None]
    kilometres = sum(measured) if measured or (sections and not uses) else None
    unmeasured = len(uses) - len(measured)
    return Volume(trains, empty, buses, kilometres, unmeasured, seconds / 3600, calls)


def _later_halves(day: Day, run: Run) -> int:
    if not run.lineage:
        return 0
    ids = run.ids or train_ids(day.scenario)[run.id]
    own = (ids[train.recurrence] for train in day.by_run[run.id])
    return sum(first_half(each) != each for each in own)

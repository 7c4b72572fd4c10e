"""A run takes one of the sections that its `via` lists, and only such as are open to it."""

from collections.abc import Iterator

from spi.scenario.dates.leaders import track_leaders
from spi.scenario.model import Run
from spi.scenario.routes import why_barred
from spi.scenario.vias import via_choices
from spi.timetable.check.violation import Violation, by_runs
from spi.timetable.day import Day
from spi.timetable.grouping import grouped


def violations(day: Day) -> Iterator[Violation]:
    if not any(section.id or section.only for section in day.scenario.sections):
        return
    running = (run for run in day.runs.values() if day.by_run[run.id])
    leaders = track_leaders(day.scenario)
    for variants in grouped(running, lambda run: leaders[run.id]).values():
        facts = day.of_runs(("vias", variants[0].id), (run.id for run in variants))
        yield from facts.faults(_choices, day, variants)
        yield from facts.faults(_trespasses, day, variants[0])


def _choices(day: Day, variants: list[Run]) -> Iterator[Violation]:
    run, keys = variants[0], [each.id for each in variants]
    trains = [train for key in keys for train in day.by_run[key]]
    for stops, ids in via_choices(day.scenario, run):
        chosen = [index for index in stops if run.stops[index].via]
        used = dict.fromkeys(train.via(index) for train in trains for index in chosen)
        stop, allowed = run.stops[chosen[-1]], " or ".join(ids)
        wrong = [name for name in used if name not in ids]
        if None in wrong:
            message = f"{run.name} names no `via` to {stop.at}, where it needs {allowed}"
        elif wrong:
            message = f"{run.name} goes via {wrong[0]} to {stop.at}, but can use only {allowed}"
        elif len(used) > 1:
            message = (
                f"the trains of {run.name} go via {' and '.join(map(str, used))} to {stop.at}, "
                "but must all keep to one of them"
            )
        else:
            continue
        yield by_runs("via", message, stop.origin.place("via"), keys, stop.at)


def _trespasses(day: Day, run: Run) -> Iterator[Violation]:
    for index in dict.fromkeys(stop.section for stop in run.stops if stop.section is not None):
        section = day.scenario.sections[index]
        if not section.admits(run.category):
            message = why_barred(section, run.name, run.category)
            place = "-".join(section.between)
            yield by_runs("only", message, section.origin.place("only"), [run.id], place)

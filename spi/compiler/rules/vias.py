"""Parallel sections: where a stop lists several, the run takes one of them, on all its dates."""

from spi.compiler.model import Model, Via
from spi.scenario.vias import sections_by_id, via_choices
from spi.timetable.grouping import grouped


def add(model: Model) -> None:
    """Held runs narrow the options that are stated."""
    alike = grouped(model.patterns.values(), lambda each: model.track_leaders[each.id])
    for variants in alike.values():
        leader = variants[0]
        for stops, ids in via_choices(model.stated, model.stated.runs[leader.id]):
            allowed = [
                {n for n, name in enumerate(ids) if name in sections_by_id(model.stated, run, stop)}
                for run in (each.run for each in variants)
                for stop in stops
            ]
            options = frozenset(set.intersection(*allowed) or allowed[0])
            via = Via(model.add_choice(options, leader.event(2 * stops[0] - 2)), ids)
            model.vias |= {(each.id, stop): via for each in variants for stop in stops}

"""Runs with `slack`. Each train has the slots and ranges to itself, and the pattern only pairs."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain

import networkx as nx

from spi.compiler.classes import Span, reach
from spi.compiler.model import FAR, Model, PlacedLink
from spi.compiler.rules.links import holds_place
from spi.scenario.keep import held_run
from spi.scenario.model import ExceptionEntry, Link, Range, Run, Scenario, Seconds
from spi.scenario.owed import Obligations
from spi.scenario.windows import event_index, slots, steps, windows

Times = Sequence[Seconds]  # of recurrence 0, by event


def published_times(run: Run) -> tuple[Seconds, ...] | None:
    """Its preferred times, with least trips and dwells between them. Both ends must have one."""
    if run.stops[0].preferred_departure is None or run.stops[-1].preferred_arrival is None:
        return None
    times = [run.stops[0].preferred_departure]
    for event, step in enumerate(steps(run), 1):
        preferred = preferred_time(run, event)
        times.append(times[-1] + step.least if preferred is None else preferred)
    return tuple(times)


def preferred_time(run: Run, event: int) -> Seconds | None:
    stop = run.stops[(event + 1) // 2]
    return stop.preferred_arrival if event % 2 else stop.preferred_departure


def own_windows(
    model_run: Run,
    binding: Run,
    stated: Run,
    recurrence: int,
    entry: ExceptionEntry,
    resolution: Seconds,
) -> list[Range]:
    """Of one train. `binding` may be held, and `model_run` may have lifted some requirements."""
    if entry.moves or binding.is_held:
        own = binding.held_trains.get(recurrence) or [
            Range(least - entry.advance, most + entry.move)
            for least, most in windows(stated, resolution) or ()
        ]
        unlifted = slots(binding, resolution)
        left = {
            event: own[event] if slot == unlifted.get(event) else slot
            for event, slot in slots(model_run, resolution).items()
        }
        model_run = _alone(model_run, recurrence, left, entry.move)
    found = windows(model_run, resolution)
    assert found, "the times that a train is held to must fit its run"
    return found


def earliest_times(run: Run, entry: ExceptionEntry) -> dict[int, Seconds]:
    """By event. A stated `earlier` counts from the preferred times, whatever the slack."""
    events = () if entry.earlier is None else range(2 * len(run.stops) - 2)
    aims = {event: preferred_time(run, event) for event in events}
    return {event: aim - entry.advance for event, aim in aims.items() if aim is not None}


def never_early(
    run: Run, own: list[Range], recurrence: int, entry: ExceptionEntry, resolution: Seconds
) -> list[Range]:
    """A train's windows without the times before its earliest, unless that leaves none."""
    if not (earliest := earliest_times(run, entry)):
        return own
    left = {e: Range(max(w.least, earliest.get(e, w.least)), w.most) for e, w in enumerate(own)}
    return windows(_alone(run, recurrence, left, entry.move), resolution) or own


def _alone(run: Run, recurrence: int, own: Mapping[int, Range], move: Seconds) -> Run:
    def longer(span: Range) -> Range:
        return Range(span.least, span.most + move)

    stops = tuple(
        replace(
            stop,
            arrival=own.get(event_index(index, "arrival")),
            departure=own.get(event_index(index, "departure")),
            trip=stop.trip and longer(stop.trip),
            dwell=stop.dwell if stop.passes else longer(stop.dwell),
        )
        for index, stop in enumerate(run.stops)
    )
    return replace(
        run,
        stops=stops,
        routed=tuple(each._replace(trip=longer(each.trip)) for each in run.routed),
        travel_time=run.travel_time and longer(run.travel_time),
        recurrences=recurrence + 1,
        skip=frozenset(map(run.nominal, range(recurrence))),
    )


def resting_patterns(scenario: Scenario, runs: Mapping[str, Run]) -> dict[str, Times]:
    """The patterns that can stay at their published times, whatever their trains do.

    `runs` are as they bind. A pattern that may have to move takes along all that are tied to it.
    """
    if not any(run.is_loose for run in runs.values()):
        return {}
    grid = scenario.resolution
    homes = {key: times for key, run in runs.items() if (times := _home(run, grid))}
    graph: nx.Graph = nx.empty_graph(runs)
    restless = set(runs) - homes.keys()
    for tied, is_served in _bonds(scenario, homes):
        if runs.keys() >= set(tied):
            nx.add_path(graph, tied)
            restless.update(() if is_served else tied)
    calm = (each for each in nx.connected_components(graph) if restless.isdisjoint(each))
    return {key: homes[key] for key in chain.from_iterable(calm)}


def _home(run: Run, resolution: Seconds) -> Times | None:
    times = published_times(run)
    own = windows(run, resolution)
    if run.slack is None or not times or not own:
        return None
    if not run.is_loose:
        return times if own == list(map(Range, times, times)) else None
    return times if held_run(run, [times], 0, resolution) else None


def _bonds(scenario: Scenario, homes: Mapping[str, Times]) -> Iterator[tuple[Sequence[str], bool]]:
    """The runs of each item that binds patterns, and whether the published ones are as good."""
    for link in filter(scenario.days_of, scenario.links):
        if holds_place(scenario, link):
            yield link.runs, False  # the pattern also decides which other trains turn
        elif link.recurrences != 0 or link.through:
            yield link.runs, homes.keys() >= set(link.runs) and _serves_all(scenario, link)
    for tie in scenario.binding_ties:
        one, other = map(homes.get, tie.runs)
        gaps = ((other[j] - one[i], gap) for i, j, gap in tie.gaps) if one and other else ()
        yield tie.runs, all(gap.least <= time <= gap.most for time, gap in gaps)
    yield from ((each.runs, False) for each in scenario.shared)
    yield from ((each.runs, False) for each in scenario.symmetries)


def _serves_all(scenario: Scenario, link: Link) -> bool:
    obligations = Obligations(scenario.runs, scenario.resolution)
    if not obligations.has_windows(link):
        return False
    owed = obligations.owed(link)
    target = scenario.runs[link.target.run]
    found = list(_published_partners(scenario, link, owed))
    offered = link.offered(target)
    places = [place for place, _ in found]
    if len(found) < len(owed) or (link.kind == "turnaround" and len(set(places)) < len(places)):
        return False
    return all(
        link.time.least <= gap <= link.time.most or offered[place] not in target.running
        for place, gap in found
    )


def _published_gap(link: Link, source: Run, target: Run) -> Seconds | None:
    """From the link's one event to its other, for recurrences 0."""
    ready = preferred_time(source, event_index(link.source.stop, link.source.kind))
    onward = preferred_time(target, event_index(link.target.stop, link.target.kind))
    if source.slack is None or target.slack is None or ready is None or onward is None:
        return None
    return onward - ready


def _published_partners(
    scenario: Scenario, link: Link, owed: Sequence[int]
) -> Iterator[tuple[int, Seconds]]:
    """Of each owed train that has one: its place among those offered, and how much later it is."""
    source, target = (scenario.runs[key] for key in link.runs)
    if (gap := _published_gap(link, source, target)) is None:
        return
    offered = [gap + k * target.periodicity for k in link.offered(target)]
    for moment in (k * source.periodicity for k in owed):
        if (place := bisect_left(offered, moment + link.partner_after)) < len(offered):
            yield place, offered[place] - moment


def add(model: Model) -> None:
    for placed in model.links:
        is_stated = not any(model.terms.give(placed.requirement)) and placed not in model.pairs
        if is_stated and placed.source.run.slack is not None:
            _keep_partners(model, placed)


def _keep_partners(model: Model, placed: PlacedLink) -> None:
    """A train that has a partner at the published times keeps it."""
    link, target = placed.link, placed.target.run
    offered, least, most = link.offered(target), -FAR, FAR
    for place, gap in _published_partners(model.stated, link, placed.owed):
        if link.time.least <= gap <= link.time.most and offered[place] in target.running:
            least = max(least, model.steps(link.partner_after - gap))
            if place:
                before = gap - (offered[place] - offered[place - 1]) * target.periodicity
                most = min(most, model.steps(link.partner_after - before) - 1)
    if least == -FAR or (between := _published_gap(link, placed.source.run, target)) is None:
        return
    published = model.steps(between)
    possible = reach(*placed.events)
    allowed = Span(published + least, min(published + most, max(possible.most, published)))
    if possible.least < allowed.least or allowed.most < possible.most:
        model.require(placed.requirement, *placed.events, allowed)

"""A run's own bounds: slots, trips, dwells and travel time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from spi.compiler.classes import ZERO, Event, GridRun
from spi.compiler.model import Model, activity
from spi.compiler.requirements import Description, OfOneRun, RangeRequirement, Spoken, Stated, Terms
from spi.compiler.words import clock_range, duration_range, shifted
from spi.pesp.extras import NONE
from spi.pesp.network import Activity
from spi.scenario.model import DAY, Range, Run, Scenario, Seconds
from spi.scenario.times import format_duration, rounded_up
from spi.scenario.windows import slots

Key = Literal["arrival", "departure", "trip", "dwell", "travel_time"]
_SHORTEST_CALL: Seconds = 30  # to open and close the doors


@dataclass(frozen=True)
class RunRange(OfOneRun, RangeRequirement):
    """A slot or a range of one run."""

    stop: int  # 0 for the travel time
    key: Key

    @property
    def is_slot(self) -> bool:
        return self.key in ("arrival", "departure")

    def range(self, scenario: Scenario) -> Range:
        run = scenario.runs[self.run]
        holder = run if self.key == "travel_time" else run.stops[self.stop]
        return getattr(holder, self.key) or slots(run, scenario.resolution)[0]

    def events(self, run: GridRun) -> tuple[Event, Event]:
        """Those whose difference it limits; a slot counts from midnight."""
        if self.key == "travel_time":
            return run.event(0), run.event(-1)
        arrival, departure = run.events_at(self.stop)
        if self.key == "trip":
            return run.event(2 * self.stop - 2), arrival
        if self.key == "dwell":
            return arrival, departure
        return ZERO, arrival if self.key == "arrival" else departure

    def stated(self, scenario: Scenario) -> Stated | None:
        run = scenario.runs[self.run]
        value = self.range(scenario)
        if not may_be_widened(run):
            return None
        at = run.stops[self.stop].at
        name = {
            "arrival": f"the arrival slot of {run.id} at {at}",
            "departure": f"the departure slot of {run.id} at {at}",
            "trip": f"the trip of {run.id} to {at}",
            "dwell": f"the dwell of {run.id} at {at}",
            "travel_time": f"the travel time of {run.id}",
        }[self.key]
        stop = None if self.key == "travel_time" else self.stop
        # No repair makes a train faster, or a call too short to open the doors.
        shortest_call = min(value.least, rounded_up(_SHORTEST_CALL, scenario.resolution))
        floor = {"trip": value.least, "dwell": shortest_call}.get(self.key, 0)
        return Stated(run, stop, self.key, value, floor, name, self.is_slot)

    def describe(self, scenario: Scenario, spoken: Spoken) -> Description:
        run = scenario.runs[self.run]
        value = self.range(scenario)
        stop = run.stops[self.stop]
        place = (run if self.key == "travel_time" else stop).origin.place(self.key)
        if not self.is_slot:
            before = run.stops[self.stop - 1].at
            lasts = duration_range(value)
            doing = {
                "trip": f"takes {lasts} from {before} to {stop.at}",
                "dwell": f"stands {lasts} at {stop.at}",
                "travel_time": f"takes {lasts} from end to end",
            }[self.key]
            if self.key == "trip" and stop.supplement:
                doing += f", with a supplement of {format_duration(stop.supplement)}"
            return Description(place, f"{run.id} {doing}")
        verb = "leave" if self.key == "departure" else "reach"
        window = shifted(value, run, spoken.get(run.id, run.running[0]))
        text = f"{run.id} must {verb} {stop.at} {clock_range(window)}"
        if len(run.running) > 1:
            text += f", and likewise every {format_duration(run.periodicity)} while it runs"
        if run.is_held:
            text += " (it is kept)"
        elif getattr(stop, self.key) is None:
            place = run.origin.place()
            text += " (it has no slot, so it leaves within its periodicity)"
        text += _moves(scenario, run)
        return Description(place, text, f"{run.id}: {self.key} at {stop.at}", window)


def _moves(scenario: Scenario, run: Run) -> str:
    """How far its freed trains may leave their slots."""
    entries = [each for each in scenario.freed_trains(run).values() if each.moves]
    if not entries:
        return ""
    late, early = max(each.move for each in entries), max(each.advance for each in entries)
    text = f"; {len(entries)} of its trains may move by up to {format_duration(max(late, early))}"
    text += " more" if run.is_loose else ""
    if early == late:
        return text
    less, way = min((early, "earlier"), (late, "later"))
    return text + (f", but only {format_duration(less)} {way}" if less else f", but not {way}")


def may_be_widened(run: Run) -> bool:
    """Slack and edits make slots and ranges that do not stand in the text."""
    return not run.is_held and run.slack is None and run.lineage is None


def bounds_of(run: Run) -> Iterator[RunRange]:
    """Along the run's way. The parts of a routed trip are no requirements of their own."""
    routed = {stop for trip in run.routed for stop in range(trip.first + 1, trip.last + 1)}
    has_slot = any(stop.arrival or stop.departure for stop in run.stops)
    for index, stop in enumerate(run.stops):
        if index and index not in routed:
            yield RunRange(run.id, index, "trip")
        if stop.arrival:
            yield RunRange(run.id, index, "arrival")
        if 0 < index < len(run.stops) - 1 and not stop.passes:
            yield RunRange(run.id, index, "dwell")
        if stop.departure or not (index or has_slot):
            yield RunRange(run.id, index, "departure")
    if run.travel_time:
        yield RunRange(run.id, 0, "travel_time")


def lifted_range(resolution: Seconds) -> Range:
    """A trip or a dwell that is lifted may last up to a day."""
    return Range(0, rounded_up(DAY, resolution))


def loosened(run: Run, terms: Terms, horizon: Seconds) -> Run:
    """The run as it binds under these terms. With no slot left, it leaves by the horizon."""
    stops, travel_time = list(run.stops), run.travel_time
    for bound in bounds_of(run):
        value = terms.loosened(bound, bound.range(terms.scenario))
        if bound.key == "travel_time":
            travel_time = value
            continue
        if value is None and not bound.is_slot:
            value = lifted_range(terms.scenario.resolution)
        stops[bound.stop] = replace(stops[bound.stop], **{bound.key: value})  # type: ignore[arg-type]
    if not any(stop.arrival or stop.departure for stop in stops):
        stops[0] = replace(stops[0], departure=Range(0, horizon))
    return replace(run, stops=tuple(stops), travel_time=travel_time)


def add(model: Model) -> None:
    """The events of every class, with its trips and dwells, weighted by its trains."""
    for run in model.grid_runs:
        _add_classes(model, run)
        if run.run.travel_time and (run.run.is_loose or not run.exception):
            allowed = run.widened(model.span(run.run.travel_time))
            model.builder.add_plain(activity(run.event(0), run.event(-1), allowed))
    if model.terms.elastic:
        for key in model.patterns:
            for bound in bounds_of(model.scenario.runs[key]):
                _charge_excess(model, bound)


def _add_classes(model: Model, run: GridRun) -> None:
    builder, lead = model.builder, run.classes[0]
    priority = model.priority(run)
    group = model.groups.get(run, NONE)
    for each in run.classes:
        for window in run.windows:
            builder.add_event(*window.shifted(each.shift), priority, group)
        weight = model.weight(run.run.weight, run.run.days) * len(each.recurrences)
        for event, step in enumerate(run.steps, each.first_event):
            builder.add_plain(Activity(event, event + 1, *step, weight))
        model.dearest += weight * sum(step.most - step.least for step in run.steps)
        if each is not lead:
            tie = each.shift - lead.shift
            for i in range(len(run.windows)):
                builder.add_plain(Activity(lead.first_event + i, each.first_event + i, tie, tie))
    copies = max(len(run.recurrences) - len(run.classes), 0)
    model.activities_saved += copies * (len(run.steps) + len(run.windows))


def _charge_excess(model: Model, bound: RunRange) -> None:
    stated = model.span(bound.range(model.scenario))
    freed = model.freed[bound.run].values() if bound.key in ("trip", "dwell") else ()
    for run in (model.patterns[bound.run], *freed):
        model.charge_excess(bound, *bound.events(run), run.widened(stated))

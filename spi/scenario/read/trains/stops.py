"""Reads a run's stops: its own, those that it takes from other runs, and changes to them."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from spi.scenario.limits import MOST_STOPS
from spi.scenario.model import Run
from spi.scenario.read.feed import read_calls
from spi.scenario.read.infrastructure.network import Leg, NetworkReader
from spi.scenario.read.parsing import Fields, read_id
from spi.scenario.read.trains import drafts
from spi.scenario.read.trains.clock import RunClock
from spi.scenario.read.trains.drafts import PREFERRED, SLOTS, DraftStop, Written
from spi.scenario.routes import Step
from spi.scenario.text import ListNode, Scalar, listing, quote, scalars_of

_NOT_ON_FIRST = ("trip", "via", "arrival", "preferred_arrival")
_NOT_ON_LAST = ("departure", "preferred_departure")
_FLAGS = ("pass", "public", "boarding", "alighting", "request")

_FindWay = Callable[[Fields, str | None, frozenset[int]], tuple[Step, ...]]


class DraftRun(NamedTuple):
    """A run as it is written, before the resolution is known."""

    run: Run  # with no stops yet
    stops: list[DraftStop]
    fields: Fields
    supplement: Fraction | None  # None leaves it to the scenario


class StopReader:
    """Reads the stops of one run. Its methods give nothing where a fault has been reported."""

    def __init__(
        self,
        network: NetworkReader,
        find_model: Callable[[Fields], DraftRun | None],
        clock: RunClock,
        run: Fields,
    ) -> None:
        self.run, self.is_by_road = run, bool(run.flag("road"))
        self.network, self.reading = network, network.reading
        self.find_model, self.clock = find_model, clock
        self.barred = network.routes.barred(run.text("category"))

    def read(self, base: DraftRun | None) -> list[DraftStop]:
        run = self.run
        stops: list[DraftStop] = []
        if "stops" in run:
            stops = self._listed(run)
        elif base and self._can_follow(run, base):
            stops = self._inherited(run, base)
        for node in run.items("changes"):
            self._change(stops, Fields(self.reading, node, "change"))
        if self.is_by_road:
            stops = [s._replace(section=None, via=()) for s in stops if not s.is_way_point]
        if stops and "published" in run.values:
            self._publish(stops, run)
        self._check_way_points(stops)
        return stops

    def _can_follow(self, fields: Fields, base: DraftRun) -> bool:
        if base.run.road and not self.is_by_road:
            message = f"{quote(base.run.id)} goes by road, so a train cannot take its stops"
            fields.fault("like", message, "Write this run's `stops` out, or add `road: true`.")
        return self.is_by_road or not base.run.road

    def _listed(self, run: Fields) -> list[DraftStop]:
        nodes = run.items("stops")
        stops: list[DraftStop] = []
        previous: str | None = None
        is_whole = bool(nodes)
        for index, node in enumerate(nodes):
            first, last = index == 0, index == len(nodes) - 1
            if node.get("like") is not None:
                taken = self._stretch(Fields(self.reading, node, "stretch"), previous, first, last)
                if taken and previous is not None:
                    onward = taken.pop(0)
                    if stops[-1].is_way_point:
                        self._report_no_trip(stops[-1], "A stretch goes on from a stop with one.")
                        is_whole = False
                    elif len(stops) > 1:
                        stops[-1] = drafts.joint(stops[-1], onward)
            else:
                taken = self._stop(Fields(self.reading, node, "stop"), previous, first, last)
            stops += taken
            previous = taken[-1].at if taken else None
            if not taken:
                is_whole = False
            if len(stops) > MOST_STOPS:
                self.reading.refuse(node, f"more than the limit of {MOST_STOPS:,} stops")
        if is_whole and len(stops) < 2:
            run.fault("stops", "a run needs at least two stops")
            return []
        has_way = all(
            (self.is_by_road or s.section is not None) and (s.is_way_point or s.get("trip"))
            for s in stops[1:]
        )
        return stops if is_whole and has_way else []

    def _inherited(self, run: Fields, base: DraftRun) -> list[DraftStop]:
        stops = drafts.with_ends(self._cut(run, base, None), "from" in run, "to" in run)
        if "published" in run.keys:
            stops = [stop.without(*PREFERRED) for stop in stops]
        shift = 0 if self.clock.start is None else self.clock.start - base.run.first_recurrence
        return [drafts.shifted(stop, shift) for stop in stops]

    def _change(self, stops: list[DraftStop], fields: Fields) -> None:
        station = self.network.station(fields.scalar("at"))
        if not stops or station is None:
            return
        visits = [index for index, stop in enumerate(stops) if stop.at == station]
        if not visits:
            mend = f"It visits {listing(stop.at for stop in stops)}."
            fields.fault("at", f"this run does not visit {quote(station)}", mend)
            return
        index = choose_visit(fields, "visit", visits, "this run visits", "at")
        if index is None:
            return
        if "via" in fields and index > 0:
            self._change_section(stops, index, fields)
        stated = self._stated(fields, index == 0, index == len(stops) - 1)
        if "trip" in stated or not stops[index].stating(stated).get("pass"):
            drafts.cut_trip_at(stops, index, self.network.sections)
        stops[index] = stops[index].stating(stated)

    def _change_section(self, stops: list[DraftStop], index: int, fields: Fields) -> None:
        """Both halves of one that a new station has split."""
        start = index - 1
        while stops[start].is_way_point and stops[start].at in self.network.new_stations:
            start -= 1
        if not self.network.ways_between(stops[start].at, stops[index].at):
            start = index - 1
        find = partial(self.network.steps_via, stops[start].at, stops[index].at)
        for place, (_, section, via) in enumerate(self._legs(fields, find), start + 1):
            stops[place] = stops[place]._replace(section=section, via=via)

    def _legs(self, fields: Fields, find: _FindWay) -> list[Leg]:
        """The way over each of the sections that `via` lists, which must run side by side."""
        names = [read_id(self.reading, node) for node in fields.scalars("via")] or [None]
        ways = [find(fields, name, self.barred) for name in dict.fromkeys(names)]
        if not all(ways):
            return []
        if len({tuple(step.at for step in way) for way in ways}) > 1:
            mend = "List sections that run side by side, or state a run for each way."
            fields.fault("via", "these sections lead over different stations", mend)
            return []
        legs = []
        for steps in zip(*ways, strict=True):
            sections = sorted({step.section for step in steps})
            legs.append((steps[0].at, sections[0], tuple(sections) if sections[1:] else ()))
        return legs

    def _way(self, fields: Fields, previous: str, station: str) -> list[Leg]:
        """Most stops are reached as in many another run. A fault is reported for each."""
        known, key = self.network.plain_ways, (previous, station, self.barred)
        if "via" not in fields.keys and key in known:
            return known[key]
        faults = self.reading.faults
        way = self._legs(fields, partial(self.network.way, previous, station))
        if way and "via" not in fields.keys and self.reading.faults == faults:
            known[key] = way
        return way

    def _stop(
        self, fields: Fields, previous: str | None, first: bool, last: bool
    ) -> list[DraftStop]:
        """The stop, after the stations that its trip passes."""
        station = self.network.station(fields.scalar("at"))
        way: list[Leg] = []
        if previous and station and (previous == station or not self.is_by_road):
            way = self._way(fields, previous, station)
        stated = self._stated(fields, first, last)
        _, section, via = way[-1] if way else (None, None, ())
        stop = DraftStop(station or "", fields.node, section, stated, via=via)
        if not first and "trip" not in fields and fields.is_well_formed:
            if stop.get("pass") and not last:
                stop = stop._replace(is_way_point=True)
            else:
                fields.missing("trip")
        passing = {"pass": Written(True, fields.node)}
        passed = [DraftStop(at, fields.node, leg, passing, True, via) for at, leg, via in way[:-1]]
        return [*passed, stop] if station else []

    def _stated(self, fields: Fields, first: bool, last: bool) -> dict[str, Written]:
        """The keys that are written here."""
        self._check_end(fields, first, last)
        values: dict[str, Any] = dict.fromkeys(fields.cleared - {"trip"})
        for key in fields.values:
            if (value := self._value(fields, key)) is not None:
                values[key] = value
        stated = {key: Written(value, fields.keys[key]) for key, value in values.items()}
        dwell, passes = values.get("dwell"), values.get("pass")
        if dwell and dwell.most and (first or last):
            mend = "Remove it. The time between two runs is a turnaround."
            fields.fault("dwell", "only intermediate stops have a `dwell`", mend)
        elif dwell and dwell.most and passes:
            fields.fault("dwell", "a train that passes has no `dwell`", "Remove `dwell` or `pass`.")
        # In a change, each takes the place of the other.
        if dwell and passes is None:
            stated["pass"] = Written(False, fields.keys["dwell"])
        elif passes and not dwell:
            stated["dwell"] = Written(None, fields.keys["pass"])
        return stated

    def _value(self, fields: Fields, key: str) -> Any:
        if key in ("trip", "dwell"):
            return fields.range(key)
        if key in _FLAGS:
            return fields.flag(key)
        if key in SLOTS:
            return self.clock.slot(fields, key)
        if key in PREFERRED:
            return self.clock.time(fields.scalars(key)[0])
        if key == "track":
            return fields.scalars(key)
        if key == "platform":
            return fields.text(key)
        return read_calls(fields) if key == "gtfs" else None

    def _check_end(self, fields: Fields, first: bool, last: bool) -> None:
        for key in _NOT_ON_FIRST if first else _NOT_ON_LAST if last else ():
            if key not in fields:
                continue
            mend = f"`{key}` goes on the stop that it leads to."
            if key not in ("trip", "via"):
                pair = SLOTS if key in SLOTS else PREFERRED
                mend = f"Use `{pair[1] if first else pair[0]}`, or remove it."
            message = f"the {'first' if first else 'last'} stop has no `{key}`"
            fields.key_fault(key, message, mend)

    def _check_way_points(self, stops: list[DraftStop]) -> None:
        for first, last in drafts.trips(stops):
            if all(stop.at in self.network.new_stations for stop in stops[first + 1 : last]):
                continue
            sections = (self.network.sections[s.section or 0] for s in stops[first + 1 : last + 1])
            if bare := ["-".join(each.between) for each in sections if each.length is None]:
                mend = f"Add `trip`, or state the `length` of {listing(bare)} to share one out."
                self._report_no_trip(stops[first + 1], mend)

    def _report_no_trip(self, stop: DraftStop, mend: str) -> None:
        self.reading.fault(stop.node, "this stop has no `trip`", mend)

    def _publish(self, stops: list[DraftStop], run: Fields) -> None:
        """Gives each stop with a trip of its own the preferred times that it does not state."""
        written = [index for index, stop in enumerate(stops) if not stop.is_way_point]
        entries = run.items("published")
        if len(entries) != len(written):
            run.fault(
                "published",
                f"`published` has {len(entries)} entries, but the run has {len(written)} stops",
                f"Give a time or null for each of {listing((stops[i].at for i in written), 40)}.",
            )
            return
        for index, entry in zip(written, entries, strict=True):
            nodes = scalars_of(entry)
            is_pair = isinstance(entry, ListNode) and len(entry.items) == len(nodes) == 2
            if not (is_pair or isinstance(entry, Scalar)):
                mend = "Write one time, [arrival, departure] or null."
                self.reading.fault(entry, "this is no published time", mend)
                continue
            times = dict(zip(PREFERRED, (nodes[0], nodes[-1]), strict=True))
            if index in (0, len(stops) - 1):
                del times["preferred_arrival" if index == 0 else "preferred_departure"]
            for key, node in times.items():
                if not node.is_null and key not in stops[index].keys:
                    stops[index] = stops[index].stating({key: Written(self.clock.time(node), node)})

    def _stretch(
        self, fields: Fields, previous: str | None, first: bool, last: bool
    ) -> list[DraftStop]:
        base = self.find_model(fields)
        if base is None or not (first or previous) or not self._can_follow(fields, base):
            return []
        stops = drafts.without_times(self._cut(fields, base, previous))
        return drafts.with_ends(stops, first, last)

    def _cut(self, fields: Fields, base: DraftRun, previous: str | None) -> list[DraftStop]:
        """The stops of `base` that `reverse`, `from` and `to` select, going on from `previous`."""
        stops, route = list(base.stops), quote(base.run.id)
        if fields.flag("reverse"):
            stops = drafts.backwards(stops)
            route += ", reversed,"
        start, end = (self.network.station(fields.scalar(key)) for key in ("from", "to"))
        if ("from" in fields and start is None) or ("to" in fields and end is None):
            return []
        if previous and start and start != previous:
            message = f"this stretch starts at {quote(start)}, but the run is at {quote(previous)}"
            fields.fault("from", message, "Remove `from`, or add the stops between.")
            return []
        start = start or previous
        visited = [stop.at for stop in stops]
        mend = f"It visits {listing(visited, most=40)}."
        if start and start not in visited[:-1]:
            key = "from" if "from" in fields else "like"
            fields.fault(key, f"{route} does not go on from {quote(start)}", mend)
            return []
        first = visited.index(start) if start else 0
        if end and end not in visited[first + 1 :]:
            mend = "For the other direction, use `reverse`." if end in visited[:first] else mend
            message = f"{route} does not reach {quote(end)} after {quote(visited[first])}"
            fields.fault("to", message, mend)
            return []
        last = visited.index(end, first + 1) if end else len(stops) - 1
        for index in (first, last):
            drafts.cut_trip_at(stops, index, self.network.sections)
        return stops[first : last + 1]


def choose_visit(
    fields: Fields, key: str, visits: Sequence[int], subject: str, station_key: str
) -> int | None:
    """The one of a run's visits to a station that `key` picks."""
    visit = fields.count(key)
    if visit is None and key in fields:
        return None
    times = {1: "once", 2: "twice"}.get(len(visits), f"{len(visits)} times")
    message = f"{subject} {quote(fields.text(station_key) or '')} {times}"
    if visit is None and len(visits) > 1:
        fields.fault(station_key, message, f"Say which with `{key}`: 1 to {len(visits)}.")
    elif visit and visit > len(visits):
        fields.fault(key, f"`{key}` is {visit}, but {message}")
    else:
        return visits[(visit or 1) - 1]
    return None

"""Turns a Netzgrafik's hour into a day's service intention."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from math import lcm
from pathlib import Path
from typing import NamedTuple

from spi.errors import InputError, Problem
from spi.exchange.folding import Recurrence
from spi.exchange.netzgrafik.chains import Hop, chains, joints_of, port_pairs, sections_by_trainrun
from spi.exchange.netzgrafik.document import Entry, Netzgrafik, read_netzgrafik
from spi.exchange.published import Imported, Service, Timing, plain_text, resolution_of, unique_ids
from spi.exchange.tracks import lay_tracks
from spi.scenario.model import DAY, Link, LinkKind, Range, RunEvent, Scenario, Seconds, Station

_HOUR = 3600


class _Direction(NamedTuple):
    service: Service
    hops: list[Hop]
    turnaround: Seconds  # the least, into the opposite direction


def import_netzgrafik(path: Path, hours: Range, slack: Seconds) -> Imported:
    """Trains run if their first departure lies within `hours`."""
    return _Importer(read_netzgrafik(path), hours, slack).imported(path)


def _seconds(minutes: float | None) -> Seconds:
    return round(60 * (minutes or 0))


class _Importer:
    def __init__(self, netzgrafik: Netzgrafik, hours: Range, slack: Seconds) -> None:
        self._netzgrafik, self._hours, self._slack = netzgrafik, hours, slack
        self._joints, self._losses = joints_of(netzgrafik), Counter[str]()
        nodes = netzgrafik.nodes
        ids = unique_ids(node["betriebspunktName"] or "" for node in nodes.values())
        self._stations = {
            number: Station(
                key,
                plain_text(node.get("fullName") or node["betriebspunktName"] or "") or key,
                min_transfer=_seconds(node.get("connectionTime")),
                x=node.get("positionX"),
                y=node.get("positionY"),
            )
            for key, (number, node) in zip(ids, nodes.items(), strict=True)
        }

    def imported(self, path: Path) -> Imported:
        groups = list(self._trainruns())
        ids = iter(unique_ids(each.service.id for group in groups for each in group))
        groups = [
            [d._replace(service=d.service._replace(id=next(ids))) for d in group]
            for group in groups
        ]
        directions = [each for group in groups for each in group]
        if not directions:
            message, mend = (
                "no train runs within the service hours",
                "Draw a trainrun, or widen --from and --until.",
            )
            raise InputError(Problem(message, str(path), mend=mend))
        links = list(self._connections(directions))
        for group in groups:
            for one, other in zip(group, group[::-1], strict=True) if len(group) == 2 else ():
                links += self._link("turnaround", one, len(one.hops), other, 0, one.turnaround)
        services = [each.service for each in directions]
        sections, runs, comments = lay_tracks(services, self._slack)
        stations = {each.id: each for each in self._stations.values()}
        others = [each.min_transfer for each in stations.values()] + [
            link.time.least for link in links
        ]
        resolution = resolution_of(services, self._slack, *others)
        scenario = Scenario(
            plain_text(path.stem), stations, sections, runs, tuple(links), resolution=resolution
        )
        losses = [f"{count} {what}" for what, count in self._losses.items() if count]
        losses.append(
            "platform counts, headways at nodes, default dwells, labels, notes and colours"
        )
        return Imported(scenario, f"the Netzgrafik {path.name}", comments, losses)

    def _trainruns(self) -> Iterator[list[_Direction]]:
        """The one or two directions of each."""
        for key, sections in sections_by_trainrun(self._netzgrafik).items():
            trainrun = self._netzgrafik.trainruns[key]
            unnamed = sum(bool(section.get("numberOfStops")) for section in sections.values())
            self._losses["sections' unnamed intermediate stops; their time is in the trips"] += (
                unnamed
            )
            for chain in chains(sections, self._joints):
                back = [Hop(hop.section, not hop.forward) for hop in reversed(chain)]
                ways = [chain] if trainrun.get("direction") == "one_way" else [chain, back]
                yield [each for hops in ways if (each := self._direction(trainrun, hops))]

    def _direction(self, trainrun: Entry, hops: list[Hop]) -> _Direction | None:
        category = self._netzgrafik.categories[trainrun["categoryId"]]
        recurrence = self._recurrence(trainrun, hops[0].section[f"{hops[0].sides[0]}Departure"])
        if not recurrence.starts:
            self._losses["directions with no train in the service hours"] += 1
            return None
        kind, timings = plain_text(category.get("shortName") or ""), self._timings(hops)
        line = plain_text(f"{kind} {trainrun.get('name') or ''}")
        name = f"{line.replace(' ', '')} {timings[0].at} {timings[-1].at}"
        headway = _seconds(category.get("sectionHeadway", 2))
        service = Service(name, line, kind, timings, recurrence, headway)
        return _Direction(service, hops, _seconds(category.get("minimalTurnaroundTime")))

    def _recurrence(self, trainrun: Entry, departure: Entry) -> Recurrence:
        frequency = self._netzgrafik.frequencies[trainrun["frequencyId"]]
        periodicity, start = _seconds(frequency["frequency"]), _seconds(departure["time"])
        # The consecutive time tells the hour, which matters to trains that skip every other.
        if (consecutive := _seconds(departure.get("consecutiveTime"))) % _HOUR == start % _HOUR:
            start = consecutive
        start += _seconds(frequency.get("offset"))
        first, last = self._hours
        starts = list(range(first + (start - first) % periodicity, last + 1, periodicity))
        category = self._netzgrafik.time_categories.get(
            trainrun.get("trainrunTimeCategoryId", -1), {}
        )
        if intervals := category.get("dayTimeInterval"):
            spans = [
                (_seconds(each["from"]), _seconds(each["to"] - each["from"])) for each in intervals
            ]
            starts = [
                t
                for t in starts
                if any((t - a) % DAY <= (n if n >= 0 else n + DAY) for a, n in spans)
            ]
        if "weekday" in category and len(category["weekday"]) < 7:
            self._losses["directions' days of operation; they are taken to run"] += 1
        return Recurrence(periodicity, starts)

    def _timings(self, hops: list[Hop]) -> tuple[Timing, ...]:
        timings, now = [Timing(self._stations[hops[0].start].id, 0, 0)], 0
        for hop, onward in zip(hops, [*hops[1:], None], strict=True):
            section, (near, far) = hop.section, hop.sides
            travel = (
                section["travelTime"]
                if hop.forward
                else section.get("backwardTravelTime") or section["travelTime"]
            )
            stated, arrival = _seconds(travel["time"]), _seconds(section[f"{far}Arrival"]["time"])
            trip = (arrival - _seconds(section[f"{near}Departure"]["time"])) % _HOUR
            trip += _HOUR * max(round((stated - trip) / _HOUR), 0)
            self._losses["travel times that differ from their minutes; the minutes count"] += (
                abs(trip - stated) > 1
            )
            now += trip
            dwell, passes = 0, False
            if onward:
                dwell = (
                    _seconds(onward.section[f"{onward.sides[0]}Departure"]["time"]) - arrival
                ) % _HOUR
                passes = self._joints[hop.end, section["id"]][1]
            at = self._stations[hop.end].id
            timings.append(Timing(at, now + dwell * passes, now + dwell, passes))
            now += dwell
        return tuple(timings)

    def _connections(self, directions: list[_Direction]) -> Iterator[Link]:
        arriving, leaving = {}, {}
        for each in directions:
            for stop, hop in enumerate(each.hops):
                arriving[hop.end, hop.section["id"]] = each, stop + 1
                leaving[hop.start, hop.section["id"]] = each, stop
        for key, node in self._netzgrafik.nodes.items():
            least = self._stations[key].min_transfer
            for one, other, _ in port_pairs(node, "connections"):
                links = [
                    link
                    for a, b in ((one, other), (other, one))
                    if (key, a) in arriving and (key, b) in leaving
                    for link in self._link("connection", *arriving[key, a], *leaving[key, b], least)
                ]
                self._losses["connections at which no two trains call in turn"] += not links
                yield from links

    def _link(
        self,
        kind: LinkKind,
        source: _Direction,
        arrival: int,
        target: _Direction,
        departure: int,
        least: Seconds,
    ) -> Iterator[Link]:
        """Owed to those trains that have the shortest published wait."""
        one, other = source.service, target.service
        if one.timings[arrival].passes or other.timings[departure].passes:
            return
        offered = [start + other.timings[departure].departure for start in other.recurrence.starts]
        waits = {}
        for start in one.recurrence.starts:
            time = start + one.timings[arrival].arrival
            if (place := bisect_left(offered, time + least)) < len(offered):
                waits[start] = offered[place] - time
        shortest = min(waits.values(), default=DAY)
        if shortest >= least + other.recurrence.periodicity:
            return
        owed = [start for start, wait in waits.items() if wait == shortest]
        every = lcm(one.recurrence.periodicity, other.recurrence.periodicity)
        yield Link(
            kind,
            RunEvent(one.id, arrival, "arrival"),
            RunEvent(other.id, departure, "departure"),
            Range(least, shortest + self._slack),
            weight=float(kind == "connection"),
            first_recurrence=owed[0],
            periodicity=every if every != one.recurrence.periodicity and len(owed) > 1 else None,
            last_recurrence=owed[-1],
            skip=frozenset(range(owed[0], owed[-1], every)).intersection(one.recurrence.starts)
            - set(owed),
        )

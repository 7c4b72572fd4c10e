"""`bridge`: a stretch is taken out of a train, and a bus may run in its place."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from math import lcm
from operator import or_

from spi.scenario.edits.buses import chain_buses
from spi.scenario.edits.closures import in_the_works
from spi.scenario.edits.day import Editor, PartTrain, WholeTrip, names_of
from spi.scenario.edits.day.parts import USUAL_TURN, Feeders, Moment, RunPart, event_times
from spi.scenario.edits.edit import Refused, Verb
from spi.scenario.edits.retiming import nothing_to_do
from spi.scenario.edits.shortening import take_out
from spi.scenario.edits.stretches import Corridor, Traversal, shares_of
from spi.scenario.identity import first_half
from spi.scenario.model import Range, Run, Seconds, Stop
from spi.scenario.text import quote
from spi.scenario.times import format_duration
from spi.scenario.windows import windows

_TRANSFER = 3 * 60  # from the train to its bus, where the edit states none


@dataclass(frozen=True)
class Bridge(Verb):
    """Trains turn on either side of a stretch. With `bus`, one takes that long over it."""

    between: tuple[str, str]
    bus: Seconds | None = None
    turn: Seconds | None = None
    transfer: Seconds | None = None

    @property
    def words(self) -> str:
        how = "replaced by buses" if self.bus else "taken out"
        return f"{how} between {' and '.join(self.between)}"

    def apply(self, editor: Editor, trips: Sequence[WholeTrip]) -> list[str]:
        passages = self._passages(editor, trips)
        if not passages:
            raise nothing_to_do(trips, f"runs between {' and '.join(map(quote, self.between))}")
        gone = {
            trip: {leg for first, last, _ in own for leg in range(first, last)}
            for trip, own in passages.items()
        }
        buses = list(self._buses(editor, passages)) if self.bus else []
        take_out(editor, gone, editor.on_grid(USUAL_TURN) if self.turn is None else self.turn)
        editor.add((bus, f"{bus.added_as or bus.family}-bus-") for bus in buses)
        chain_buses(editor, self._transfer(editor))
        if not editor.parts:
            raise Refused("this takes out every train", "Add a `bus`, or pick fewer trains.")
        return names_of(passages)

    def _transfer(self, editor: Editor) -> Seconds:
        return editor.on_grid(_TRANSFER) if self.transfer is None else self.transfer

    def _passages(
        self, editor: Editor, trips: Sequence[WholeTrip]
    ) -> dict[WholeTrip, list[Traversal]]:
        """With those of the trips that are coupled to a picked one on the stretch."""
        stretch = Corridor(editor.scenario, self.between)
        days = reduce(or_, (trip.days for trip in trips))
        on_rails = (trip for trip in editor.trips if trip.days & days and not trip.run.road)
        every = {
            trip: in_the_works(editor, trip, own)
            for trip in on_rails
            if (own := stretch.passages(trip.stations))
        }

        def trains(trip: WholeTrip) -> set[PartTrain]:
            return {trip.train_on(leg) for a, b, _ in every.get(trip, ()) for leg in range(a, b)}

        picked = {train for trip in trips for train in trains(trip)}
        return {trip: own for trip, own in every.items() if not picked.isdisjoint(trains(trip))}

    def _buses(
        self, editor: Editor, passages: dict[WholeTrip, list[Traversal]]
    ) -> Iterator[RunPart]:
        """One for each train, however many trips are coupled in it."""
        alike: dict[tuple[object, Traversal], list[WholeTrip]] = defaultdict(list)
        served = set()
        for trip, own in passages.items():
            for passage in own if trip.run.public else ():
                train = trip.train_on(passage.first)
                ride = train, trip.model.asked(2 * passage.first), trip.stations[passage.last]
                if ride not in served:
                    served.add(ride)
                    alike[train.part if len(trip.pieces) == 1 else trip, passage].append(trip)
        transfer = self._transfer(editor)
        for (_, passage), trips in alike.items():
            bus = self._bus(editor, trips[0], passage, transfer if passage.first else 0)
            if passage.first:
                feeding = {t.model.recurrence: t.train_on(passage.first - 1).id for t in trips}
                ids = tuple(feeding.get(k, "") for k in range(bus.run.recurrences))
                bus = replace(bus, feeders=Feeders(ids, transfer))
            names = {
                t.model.recurrence: (first_half(t.trains[0].id), *names_of([t]), *t.names)
                for t in trips
            }
            replaces = tuple(names.get(k, ()) for k in range(bus.run.recurrences))
            yield replace(bus, replaces=replaces).only(names)
        for at in dict.fromkeys(
            t.stations[p.first] for t, own in passages.items() for p in own if p.first
        ):
            if (least := editor.scenario.stations[at].min_transfer) > transfer:
                editor.warn(
                    f"a change at {quote(at)} takes {format_duration(least)}, but the buses leave "
                    f"after {format_duration(transfer)}; state a longer `transfer`"
                )

    def _bus(self, editor: Editor, trip: WholeTrip, passage: Traversal, wait: Seconds) -> RunPart:
        """It follows the train's arrival, or its departure where the train started there."""
        model, event = trip.model.part, max(2 * passage.first - 1, 0)
        start = model.moments[event].later(wait)
        stops = self._calls(editor, model, passage)
        times = event_times(start.asked, stops[1:])
        own = windows(model.run, editor.resolution) if len(trip.pieces) == 1 else None
        slack = model.run.slack or 0
        slot = own[event].later(wait) if own else Range(-slack, slack).later(times[0])
        stops[0] = replace(stops[0], departure=slot)
        if model.is_published:
            stops[0] = replace(stops[0], preferred_departure=times[0])
            stops[-1] = replace(stops[-1], preferred_arrival=times[-1])
        train = model.run
        directions = (portion.get("direction_id") for portion in train.gtfs[:1])
        run = Run(
            "",
            tuple(stops),
            train.first_recurrence + start.asked - model.moments[0].asked,
            train.periodicity,
            train.recurrences,
            line=trip.line,
            category="bus",
            road=True,
            headsign=editor.scenario.stations[stops[-1].at].name,
            colour=train.colour,
            optional=train.optional,
            value=train.value,
            slack=train.slack,
            gtfs=tuple({"direction_id": way} for way in directions if way),
            units=0,  # it takes no train unit
            days=train.days,
        )
        moments = start, *(Moment(time, None, 0, None) for time in times[1:])
        return RunPart(
            run,
            model.family,
            moments,
            model.is_fixed,
            added_as=model.added_as,
            within=model.within,
            aliases=model.all_aliases,
        )

    def _calls(self, editor: Editor, model: RunPart, passage: Traversal) -> list[Stop]:
        assert self.bus
        stops = model.run.stops[passage.first : passage.last + 1]
        inner = (i for i, stop in enumerate(stops[1:-1], 1) if stop.public and not stop.passes)
        calling = [0, *inner, len(stops) - 1]
        step = lcm(60, editor.resolution)
        trips = shares_of(self.bus, [passage.shares[index] for index in calling], step)
        calls = [Stop(stops[0].at, origin=editor.origin)]
        for index, time in zip(calling[1:], trips, strict=True):
            stop = Stop(stops[index].at, trip=Range(time, time), origin=editor.origin)
            if index < len(stops) - 1:
                own = stops[index]
                stop = replace(stop, boarding=own.boarding, alighting=own.alighting)
            calls.append(stop)
        return calls

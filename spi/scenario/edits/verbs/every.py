"""`every`: copies fill the gaps between the trains of each direction."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import accumulate, pairwise
from math import lcm
from operator import itemgetter

from spi.scenario import limits
from spi.scenario.edits.adding import Copy, add_copies
from spi.scenario.edits.day import Editor, WholeTrip
from spi.scenario.edits.edit import NoTrain, Refused, Verb
from spi.scenario.edits.picking import ways_of
from spi.scenario.edits.stretches import shares_of
from spi.scenario.model import Days, Seconds
from spi.scenario.text import listing
from spi.scenario.times import format_duration
from spi.scenario.windows import windows

_Leg = tuple[str, str]


@dataclass
class _Findings:
    """Of all dates."""

    copies: list[Copy] = field(default_factory=list)
    unsure: list[str] = field(default_factory=list)  # runs whose slots leave a gap open
    unfilled: list[list[WholeTrip]] = field(default_factory=list)  # directions with no copy
    longest: Seconds = 0  # gap


@dataclass(frozen=True)
class Every(Verb):
    """Copies fill each gap, so that a train runs about once in each interval."""

    interval: Seconds
    within: Seconds | None = None

    @property
    def words(self) -> str:
        return f"added, for a train every {format_duration(self.interval)}"

    def apply(self, editor: Editor, trips: Sequence[WholeTrip]) -> list[str]:
        found = _Findings()
        for days in editor.calendar.kinds(trip.days for trip in trips):
            self._fill(editor, [trip for trip in trips if trip.days & days], days, found)
        if not found.copies:
            raise self._nothing_added(found.longest)
        filled = {copy.model.trains[0].id for copy in found.copies}
        if unfilled := [trip for own in found.unfilled if _none_of(own, filled) for trip in own]:
            editor.warn(f"this adds no train {ways_of(unfilled)}, as no gap is long enough there")
        if found.unsure:
            editor.warn(
                f"the slots of {listing(dict.fromkeys(found.unsure), 4)} leave open how far apart "
                "their trains run, so the gaps are measured from their earliest times; narrow the "
                "slots, or fill each run's gaps by itself, with `runs`"
            )
        return add_copies(editor, found.copies)

    def _fill(self, editor: Editor, trips: list[WholeTrip], days: Days, found: _Findings) -> None:
        """On dates that have just these trains."""
        copies: list[Copy] = []
        step = lcm(60, editor.resolution)
        for own, others in _directions(trips):
            station = _first_common_station(own, others)
            times = [(_time_at(trip, station), trip) for trip in (*others, *own)]
            times += [
                (_time_at(c.model, station) + c.later, c.model) for c in copies if c.model in others
            ]
            for (start, model), (end, following) in pairwise(sorted(times, key=itemgetter(0))):
                if model in own:
                    found.unsure += self._unsure(editor, model, following)
                    found.longest = max(found.longest, end - start)
                    copies += self._filling(model, end - start, step, days)
            if not others and all(copy.model not in own for copy in copies):
                found.unfilled.append(list(own))
            if len(copies) > limits.MOST_RECURRENCES:
                message = f"this adds more than the limit of {limits.MOST_RECURRENCES:,} trains"
                raise Refused(message, "Pick fewer trains, or state a longer interval.")
        found.copies += copies

    def _unsure(self, editor: Editor, *trips: WholeTrip) -> list[str]:
        """The runs of two trains, if their slots could change the number of copies between."""
        parts = [trip.trains[0].part for trip in trips]
        slots = (windows(part.run, editor.resolution) for part in parts if not part.is_fixed)
        play = sum(own[0].most - own[0].least for own in slots if own)
        families = [part.family for part in parts]
        return families if 2 * play >= self.interval and len(set(families)) > 1 else []

    def _filling(self, model: WholeTrip, gap: Seconds, step: Seconds, days: Days) -> list[Copy]:
        spaces = (2 * gap + self.interval) // (2 * self.interval)
        if spaces < 2:
            return []
        within = gap // (3 * spaces) if self.within is None else self.within
        shares = [Fraction(number, spaces) for number in range(spaces)]
        offsets = dict.fromkeys(accumulate(shares_of(gap, shares, step)))
        return [Copy(model, by, within, follows=True, days=days) for by in offsets if 0 < by < gap]

    def _nothing_added(self, longest: Seconds) -> Refused:
        if longest < 120:
            mend = "Pick two trains or more of one direction, or use `copy`."
            return NoTrain("`every` adds no train, as it only fills gaps between picked ones", mend)
        return NoTrain(
            f"`every` adds no train: the longest gap is {format_duration(longest)}",
            f"`every: {2 * longest // 180}` or less would add some. To thin a line out, `cancel`.",
        )


def _none_of(trips: Sequence[WholeTrip], ids: set[str]) -> bool:
    return ids.isdisjoint(trip.trains[0].id for trip in trips)


def _directions(
    trips: Sequence[WholeTrip],
) -> Iterator[tuple[dict[WholeTrip, None], dict[WholeTrip, None]]]:
    """The trains over the busiest leg, again and again; and those over it that came before.

    Those serve a short working's stretch too, so they count when its gaps are measured.
    """
    over: dict[_Leg, list[WholeTrip]] = defaultdict(list)
    for trip in trips:
        for leg in dict.fromkeys(pairwise(trip.stations)):
            over[leg].append(trip)
    waiting = Counter({leg: len(own) for leg, own in over.items()})
    done: set[WholeTrip] = set()
    while waiting:
        leg = max(waiting, key=lambda each: (waiting[each], -len(over[each])))
        own = dict.fromkeys(trip for trip in over[leg] if trip not in done)
        yield own, dict.fromkeys(trip for trip in over[leg] if trip in done)
        done.update(own)
        waiting -= Counter(leg for trip in own for leg in set(pairwise(trip.stations)))


def _first_common_station(own: dict[WholeTrip, None], others: dict[WholeTrip, None]) -> str:
    """The first at which all call, as a time of passing is only worked out."""
    every = [trip.model.part.run.stops for trip in (*own, *others)]
    calling = set.intersection(*({s.at for s in stops if not s.passes} for stops in every))
    passing = set.intersection(*({stop.at for stop in stops} for stops in every))
    return next(stop.at for stop in every[0] if stop.at in (calling or passing))


def _time_at(trip: WholeTrip, station: str) -> Seconds:
    train = trip.model
    return train.asked(min(2 * trip.stations.index(station), len(train.part.moments) - 1))

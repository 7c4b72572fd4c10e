"""Changes each picked train on its way, and lets its later times, or its earlier ones, follow."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, partial, reduce
from itertools import pairwise

from networkx.utils import UnionFind

from spi.scenario.edits.buses import following_buses
from spi.scenario.edits.day import Editor, PartTrain, RunPart, WholeTrip, names_of
from spi.scenario.edits.edit import NoTrain, Refused
from spi.scenario.edits.picking import count_of, ways_of
from spi.scenario.model import Origin, Seconds
from spi.scenario.text import quote
from spi.scenario.times import format_duration

_StopChange = Callable[[Editor, RunPart, int], RunPart]


def change_stops(
    editor: Editor,
    trips: Sequence[WholeTrip],
    stops: Callable[[RunPart], list[int]],
    change: _StopChange,
    needs: str,
) -> list[str]:
    """Makes a change at some stops of each train. `needs` ends "none of the picked trains ..."."""

    @cache
    def changed_part(part: RunPart) -> RunPart:
        return reduce(partial(change, editor), stops(part), editor.ready(part))

    changed = {t: changed_part(t.part) for trip in trips for t in trip.trains if stops(t.part)}
    if not changed:
        raise nothing_to_do(trips, needs)
    return put_changes(editor, changed)


def change_calls(
    editor: Editor, trips: Sequence[WholeTrip], station: str, change: _StopChange
) -> list[str]:
    """Of trains on their way. Between two pieces of a trip lies a turnaround, and no call."""

    def calls(part: RunPart) -> list[int]:
        inner = enumerate(part.run.stops[1:-1], 1)
        return [index for index, stop in inner if stop.at == station and not stop.passes]

    if cut := [t for t in trips if any(part.stations[-1] == station for part, _ in t.trains[:-1])]:
        editor.warn(f"trains that divide or join at {quote(station)} keep their call there", cut)
    return change_stops(editor, trips, calls, change, f"calls at {quote(station)} on its way")


def put_changes(editor: Editor, changed: dict[PartTrain, RunPart], by: Seconds = 0) -> list[str]:
    """`by` shifts them too. Coupled trips are one train, so they all follow."""
    coupled: UnionFind[PartTrain] = UnionFind(changed)
    for trip in editor.trips:
        if len(trip.pieces) > 1:
            coupled.union(*trip.trains)
    moving = {coupled[train] for train in changed}
    trips = [trip for trip in editor.trips if coupled[trip.trains[0]] in moving]
    shifts = _following(trips, changed)
    held = {coupled[train]: shift for train, shift in _at_hold(editor, changed, shifts).items()}
    shifted = cache(lambda part, shift: editor.ready(part).delayed(0, shift, editor.origin))
    exact = cache(lambda part: part.exact(editor.origin) if editor.edit.is_exact else part)
    results = {}
    for train, following in shifts.items():
        shift = following + by - held.get(coupled[train], 0)
        if shift or train in changed:
            results[train] = [exact(shifted(changed.get(train, train.part), shift))]
    for bus, shift in list(following_buses(editor, results)):
        results[bus] = [shifted(results.get(bus, [bus.part])[0], shift)]
    editor.put(results.items())
    return names_of(trip for trip in trips if any(train in results for train in trip.trains))


def nothing_to_do(trips: Sequence[WholeTrip], needs: str) -> NoTrain:
    count = count_of(trips)
    subject = f"none of the {count:,} picked trains" if count > 1 else "no picked train"
    return NoTrain(f"this changes no train: {subject} {needs}", f"They go {ways_of(trips)}.")


def quicker(
    part: RunPart, legs: Sequence[int], saving: Seconds, step: Seconds, origin: Origin
) -> RunPart:
    """Takes the time off the trips to these stops in turn, as far as each keeps one step."""
    left = saving
    for index in legs:
        trip = part.run.stops[index].trip
        assert trip
        taken = min(left, max(trip.least - step, 0))
        part, left = part.with_longer_trip(index, -taken, origin), left - taken
    if left:
        ends = f"from {quote(part.stations[min(legs) - 1])} to {quote(part.stations[max(legs)])}"
        raise Refused(
            f"{quote(part.run.id)} cannot save {format_duration(saving)} {ends}",
            f"It can save at most {format_duration(saving - left)} there. Ask for less, or pick "
            "the other trains.",
        )
    return part


def call_to_call(part: RunPart, index: int) -> list[int]:
    """This stop, and then the others whose trips lie between the same two calls."""
    calls = [i for i, stop in enumerate(part.run.stops) if not stop.passes]
    first = max([0, *(i for i in calls if i < index)])
    last = min([len(part.run.stops) - 1, *(i for i in calls if i >= index)])
    return [*range(index, last + 1), *range(index - 1, first, -1)]


def _following(
    trips: Sequence[WholeTrip], changed: dict[PartTrain, RunPart]
) -> dict[PartTrain, Seconds]:
    """How much later each piece leaves, as it waits for all the portions that make it up."""
    before = defaultdict(list)
    for trip in trips:
        for earlier, later in pairwise(trip.trains):
            before[later].append(earlier)

    @cache
    def shift(train: PartTrain) -> Seconds:
        return max((shift(each) + delay(each) for each in before[train]), default=0)

    def delay(train: PartTrain) -> Seconds:
        return changed.get(train, train.part).moments[-1].asked - train.part.moments[-1].asked

    return {train: shift(train) for trip in trips for train in trip.trains}


def _at_hold(
    editor: Editor, changed: dict[PartTrain, RunPart], shifts: dict[PartTrain, Seconds]
) -> dict[PartTrain, Seconds]:
    """How far each train would move at the station that is held. Its departure there counts."""
    hold, moves = editor.edit.hold, {}
    if hold is None:
        return {}
    for train in sorted(shifts, key=lambda each: each.asked(0)):
        old, new = train.part, changed.get(train, train.part)
        if hold in old.stations and hold in new.stations:
            was, now = (
                each.moments[min(2 * each.stations.index(hold), len(each.moments) - 1)].asked
                for each in (old, new)
            )
            moves[train] = shifts[train] + now - was
    if not moves:
        mend = "Name a station on their way, or leave `hold` out."
        raise Refused(f"none of the changed trains visits {quote(hold)}", mend, "hold")
    return moves

"""New ways for units and passengers: from and to added trains, and where trains now end."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import chain, product
from operator import or_

from spi.scenario.edits.assembly.links import Families, days_between, ends_of
from spi.scenario.edits.day import Editor, PartTrain, trains_of
from spi.scenario.edits.day.parts import USUAL_TURN, RunPart
from spi.scenario.identity import first_half
from spi.scenario.limits import MOST_SECONDS
from spi.scenario.model import (
    EVERY_DAY,
    Days,
    KeptPairs,
    Link,
    Origin,
    Range,
    RunEvent,
    Scenario,
    Seconds,
)
from spi.scenario.owed import owed_to, unowed

_LONGEST_STAND = 3600  # at a platform, of a train that is turned short


def new_links(editor: Editor, families: Families, edited: Scenario) -> list[Link]:
    """Beside those that the edited scenario has already."""
    known = defaultdict(list)
    for link in edited.listed_turnarounds:
        known[link.runs].append(link)
    dates = dict.fromkeys(_to_buses(editor), EVERY_DAY)
    for link in (*_of_copies(editor, families), *_at_new_ends(editor)):
        days = edited.days_of(link)
        if link.stabled:
            as_quick = (
                each.days for each in known[link.runs] if each.time.least <= link.time.least
            )
            days &= ~reduce(or_, as_quick, 0)
        if days:
            known[link.runs].append(link)
            undated = replace(link, days=EVERY_DAY)
            dates[undated] = dates.get(undated, 0) | days
    return [
        replace(link, days=days) if edited.days_of(link) & ~days else link
        for link, days in dates.items()
    ]


def _arrival(part: RunPart) -> RunEvent:
    return RunEvent(part.run.id, len(part.run.stops) - 1, "arrival")


def _departure(part: RunPart) -> RunEvent:
    return RunEvent(part.run.id, 0, "departure")


def _turnaround(source: RunPart, target: RunPart, time: Range, origin: Origin) -> Link:
    """It is owed to no train, and only hands units over."""
    events = _arrival(source), _departure(target)
    return Link("turnaround", *events, time, 0.0, recurrences=0, origin=origin)


def _only(partner: PartTrain, time: Range) -> KeptPairs:
    """No other train is offered, however early this one comes."""
    return KeptPairs((partner.recurrence,), -time.least - MOST_SECONDS)


def _to_buses(editor: Editor) -> Iterator[Link]:
    buses = [part for part in editor.parts.values() if part.feeders]
    arriving = defaultdict(list)
    for train in trains_of(editor.parts.values()) if buses else ():
        arriving[train.ending].append(train)
    for bus in buses:
        assert bus.feeders
        ids, transfer = bus.feeders
        for own in trains_of([bus]):
            feeding = arriving[first_half(ids[own.recurrence]), bus.stations[0]]
            for train in (each for each in feeding if each.days & own.days):
                time = Range(transfer, max(transfer, own.asked(0) - train.asked(-1)))
                events, kept = (_arrival(train.part), _departure(bus)), _only(own, time)
                link = Link("connection", *events, time, 0.0, kept=kept, origin=bus.run.origin)
                yield owed_to(link, train.part.run, [train.recurrence])


def _of_copies(editor: Editor, families: Families) -> Iterator[Link]:
    """Copies turn into copies as their models do, and hand units to and from the other trains."""
    copied = {part.family for part in editor.parts.values() if part.added_as}
    plain = set(map(id, editor.scenario.links))
    for link in editor.scenario.listed_turnarounds:
        if copied.isdisjoint(link.runs):
            continue
        is_plain = id(link) in plain
        ends = (list(ends_of(families, link, event)) for event in link.events)
        for source, target in product(*ends):
            added = [end.part for end in (source, target) if end.part.added_as]
            if not added or not days_between(editor, link, source.part, target.part):
                continue
            own = replace(unowed(link), source=source.event, target=target.event)
            if len(added) < 2 or not is_plain or source.moment.offset != target.moment.offset:
                own = replace(own, through=False, stabled=True, kept=None)  # only a unit goes on
            yield replace(own, origin=added[0].run.origin)


def _at_new_ends(editor: Editor) -> Iterator[Link]:
    """Pairs the trains anew wherever an edit has left one with no stated turnaround."""
    (turns,) = editor.kept.each("turn times", [None], lambda _: _TurnTimes(editor)).values()
    ending: dict[str, list[RunPart]] = defaultdict(list)
    starting: dict[str, list[RunPart]] = defaultdict(list)
    ends = product(editor.parts.values(), (-1, 0))
    open_on = editor.kept.each("open ends", ends, lambda end: turns.open_on(*end))
    for (part, end), days in open_on.items():
        if days:
            (ending if end else starting)[part.stations[end]].append(part)
    stations = ((tuple(own), tuple(starting[station])) for station, own in ending.items())
    paired = editor.kept.each("turns", stations, lambda own: list(_paired(editor, turns, *own)))
    return chain.from_iterable(paired.values())


def _paired(
    editor: Editor, turns: "_TurnTimes", ending: Sequence[RunPart], starting: Sequence[RunPart]
) -> Iterator[Link]:
    """At one station, on each kind of day on which an edited train ends or starts there."""
    sides = [
        [(p, turns.open_on(p, end)) for p in own] for end, own in ((-1, ending), (0, starting))
    ]
    dated = [*sides[0], *sides[1]]
    edited = reduce(or_, (days for part, days in dated if part.edits), 0)
    for kind in editor.calendar.kinds((days for _, days in dated), edited) if edited else ():
        arriving, leaving = ([part for part, days in side if days & kind] for side in sides)
        for pair_up in (_by_times, _by_lines):
            yield from (replace(k, days=kind) for k in pair_up(editor, turns, arriving, leaving))


class _TurnTimes:
    """How soon a part may turn at each end, where no stated turnaround settles that."""

    def __init__(self, editor: Editor) -> None:
        self._usual, self._stated_parts = editor.on_grid(USUAL_TURN), editor.stated
        self._every = editor.calendar.every
        self._least: dict[tuple[str, int], Seconds] = {}
        self._stated: dict[tuple[str, int], Days] = defaultdict(int)
        for link in editor.scenario.listed_turnarounds:
            for key in ((link.source.run, -1), (link.target.run, 0)):
                self._least[key] = min(link.time.least, self._least.get(key, link.time.least))
                if not link.assumed:
                    self._stated[key] |= editor.scenario.days_of(link)
        assumed = (link for link in editor.scenario.listed_turnarounds if link.assumed)
        self._guessed_at = {editor.scenario.station_of(link.source) for link in assumed}

    def open_on(self, part: RunPart, end: int) -> Days:
        """The dates on which it is to be paired there."""
        if self.least(part, end) is None:
            return 0
        is_settled = part.turns[end] is None and self._is_old(part, end) and not part.added_as
        return part.run.days & self._every & ~(self._stated[part.family, end] if is_settled else 0)

    def _is_old(self, part: RunPart, end: int) -> bool:
        return part.moments[end].stated == self._stated_parts[part.family].moments[end].stated

    def least(self, part: RunPart, end: int) -> Seconds | None:
        if part.turns[end] is not None:
            return part.turns[end]
        if part.run.road:
            return None
        key, is_old = (part.family, end), self._is_old(part, end)
        if part.stations[end] in self._guessed_at or (self._guessed_at and not is_old):
            return self._usual
        return None if is_old else self._least.get(key)

    def between(self, arriving: RunPart, leaving: RunPart) -> Seconds:
        return max(self.least(arriving, -1) or 0, self.least(leaving, 0) or 0)


def _by_times(
    editor: Editor, turns: _TurnTimes, arriving: Sequence[RunPart], leaving: Sequence[RunPart]
) -> Iterator[Link]:
    """Each departure takes the unit that came last, from its own line if there is one."""
    free = sorted(trains_of(p for p in arriving if p.is_fixed), key=lambda train: -train.asked(-1))
    waiting = sorted(trains_of(p for p in leaving if p.is_fixed), key=lambda train: train.asked(0))
    for fleet in (lambda run: run.line_name, lambda run: run.category):
        fleets = defaultdict(list)
        for source in free:
            fleets[fleet(source.part.run)].append(source)
        for target in list(waiting):
            own, departure = fleets[fleet(target.part.run)], target.asked(0)
            for source in own[bisect_left(own, -departure, key=lambda train: -train.asked(-1)) :]:
                least = turns.between(source.part, target.part)
                if source.asked(-1) + least <= departure:
                    own.remove(source)
                    free.remove(source)
                    waiting.remove(target)
                    yield _turn(editor, source, target, least)
                    break


def _turn(editor: Editor, source: PartTrain, target: PartTrain, least: Seconds) -> Link:
    """A train that is turned short stays on its track, unless that is for long."""
    wait, edits = target.asked(0) - source.asked(-1), (*source.part.edits, *target.part.edits)
    time = Range(least, wait + 2 * max(each.part.run.slack or 0 for each in (source, target)))
    origin = editor.origin_of(max(edits)) if edits else source.part.run.origin
    link = _turnaround(source.part, target.part, time, origin)
    if wait <= _LONGEST_STAND and _turn_short_on_a_track(source.part, target.part):
        return replace(link, kept=_only(target, time))
    return replace(link, stabled=True, assumed=True)


def _turn_short_on_a_track(arriving: RunPart, leaving: RunPart) -> bool:
    is_short = arriving.turns[1] is not None and leaving.turns[0] is not None
    ending, starting = arriving.run.stops[-1].tracks, leaving.run.stops[0].tracks
    return is_short and (not ending or not set(ending).isdisjoint(starting))


def _by_lines(
    editor: Editor, turns: _TurnTimes, arriving: Sequence[RunPart], leaving: Sequence[RunPart]
) -> Iterator[Link]:
    """Where slots are wide, only the timetable can tell which train takes which unit."""
    loose = [part for part in leaving if not part.is_fixed]
    pairs = [(one, other) for one in arriving for other in (loose if one.is_fixed else leaving)]
    alike = [(one, other) for one, other in pairs if one.run.line_name == other.run.line_name]
    matched = {part for pair in alike for part in pair}
    pairs = alike + [pair for pair in pairs if matched.isdisjoint(pair)]
    for source, target in pairs:
        if edits := (*source.edits, *target.edits):
            least = turns.between(source, target)
            most = min(least + target.run.periodicity - editor.resolution, _LONGEST_STAND)
            is_alone = sum(source is one or target is other for one, other in pairs) == 1

            time, origin = Range(least, max(least, most)), editor.origin_of(max(edits))
            stays = is_alone and _turn_short_on_a_track(source, target)
            yield replace(_turnaround(source, target, time, origin), stabled=not stays)

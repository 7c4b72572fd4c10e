"""Carries the stated links over to the edited trains, with the pairs that they had."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from spi.scenario.edits.day import Editor
from spi.scenario.edits.day.parts import Moment, RunPart
from spi.scenario.edits.history import Remark
from spi.scenario.model import Days, KeptPairs, Link, Range, RunEvent, Seconds, SharedTurnaround
from spi.scenario.owed import Obligations, owed_to, surely_served, unowed
from spi.scenario.text import listing
from spi.scenario.windows import event_index

Families = Mapping[str, Sequence[RunPart]]  # by stated run

_UNCOUPLED = (
    "this takes only one direction of a line out of a shared turnaround, so its `return` now "
    "chooses its own pairs"
)


class LinkEnd(NamedTuple):
    """Where a part has the event that a link names."""

    part: RunPart
    event: RunEvent
    moment: Moment


def ends_of(families: Families, link: Link, event: RunEvent) -> Iterator[LinkEnd]:
    """A turnaround needs trains that still end or start there, and a connection a call."""
    source = event_index(event.stop, event.kind)
    for part in families.get(event.run, ()):
        index = next((i for i, each in enumerate(part.moments) if each.stated == source), None)
        if index is None or part.replaces:
            continue
        stop = (index + 1) // 2
        if link.kind == "turnaround" and 0 < index < len(part.moments) - 1:
            continue
        if not (link.kind == "connection" and part.run.stops[stop].passes):
            yield LinkEnd(part, RunEvent(part.run.id, stop, event.kind), part.moments[index])


def days_between(editor: Editor, link: Link, source: RunPart, target: RunPart) -> Days:
    """On which the link would hold from one part to another."""
    return link.days & source.run.days & editor.calendar.later(target.run.days, -link.next_day)


class Relinker:
    """Restates each link and shared turnaround for the parts of its runs."""

    def __init__(self, editor: Editor, families: Families) -> None:
        self._editor, self._scenario, self._families = editor, editor.scenario, families
        self._owing = Obligations(editor.scenario.runs, editor.resolution)
        self.handovers: list[Link] = []  # `shared` leaves these of pairs that are no choice

    def links(self, link: Link) -> Iterator[Link]:
        """Those that take the place of a stated one."""
        return filter(self._days_of, self._restated(link))

    def _days_of(self, link: Link) -> Days:
        return days_between(self._editor, link, *(self._editor.parts[key] for key in link.runs))

    def _restated(self, link: Link) -> Iterator[Link]:
        """For each two parts, whatever their dates."""
        if self._is_untouched(link):
            yield link
            return
        partners = self._partners(link)
        for source, target in product(*self._ends(link)):
            if self._is_whole(source.part) and self._is_whole(target.part):
                yield replace(link, source=source.event, target=target.event)
                continue
            offered = set(target.part.run.running)
            owed = [k for k in source.part.run.running if offered & partners.get(k, set())]
            if owed or link.kind == "turnaround":
                yield from self._between(link, source, target, owed)

    def warn_of_lone_portions(self) -> None:
        """Of trains that are left without one that they ran through from or into."""
        lone: dict[int, list[str]] = defaultdict(list)
        for link in self._scenario.links:
            if link.through and not self._is_untouched(link):
                for gone, train in self._lone_portions(link):
                    lone[self._editor.touched[gone]].append(train)
        for edit, trains in lone.items():
            message = "these trains now run without one that they ran through from or into"
            names = listing(dict.fromkeys(trains), 5)
            self._editor.remarks.append(Remark(edit, f"{message}: {names}"))

    def _lone_portions(self, link: Link) -> Iterator[tuple[str, str]]:
        """The run that has lost a train there, and the id of the train that is left."""
        calendar = self._editor.calendar
        sides = [
            [(end.part.run, calendar.later(end.part.run.days, -lag)) for end in ends]
            for ends, lag in zip(self._ends(link), (0, link.next_day), strict=True)
        ]
        dated = (days for side in sides for _, days in side)
        for kind in calendar.kinds(dated, self._scenario.days_of(link)):
            arriving, leaving = (
                {k: run.ids[k] for run, days in side if days & kind for k in run.running}
                for side in sides
            )
            yield from self._unpaired(link, arriving, leaving)

    def _unpaired(
        self, link: Link, arriving: Mapping[int, str], leaving: Mapping[int, str]
    ) -> Iterator[tuple[str, str]]:
        for recurrence, own in self._partners(link).items():
            if recurrence in arriving and own.isdisjoint(leaving):
                yield link.target.run, arriving[recurrence]
            elif recurrence not in arriving and leaving.keys() >= own:
                yield link.source.run, leaving[min(own)]

    def _ends(self, link: Link) -> list[list[LinkEnd]]:
        return [
            [end for end in ends_of(self._families, link, event) if not end.part.added_as]
            for event in link.events
        ]

    def shared(self) -> list[SharedTurnaround]:
        """A `return` stays coupled while both directions have lost the same lines."""
        stated = self._scenario.shared
        touched = {
            index
            for index, each in enumerate(stated)
            if not self._editor.touched.keys().isdisjoint(each.runs)
        }
        for index, each in enumerate(stated):
            if each.reverses is not None and not touched.isdisjoint((index, each.reverses)):
                touched |= {index, each.reverses}
        found = {
            index: edited
            for index, each in enumerate(stated)
            if (edited := self._shared(each) if index in touched else each)
        }
        places = {index: place for place, index in enumerate(found)}
        family_of = {part.run.id: key for key, own in self._families.items() for part in own}

        def places_left(index: int) -> list[list[int]]:
            was, now = stated[index], found[index]
            return [
                [before.index(family_of[key]) for key in after]
                for before, after in ((was.sources, now.sources), (was.targets, now.targets))
            ]

        def way_out(index: int) -> int | None:
            there = stated[index].reverses
            if there is None or there not in found:
                return None
            if places_left(there) == places_left(index)[::-1]:
                return places[there]
            runs = stated[index].runs + stated[there].runs
            edit = max(self._editor.touched.get(key, 0) for key in runs)
            self._editor.remarks.append(Remark(edit, _UNCOUPLED))
            return None

        return [replace(each, reverses=way_out(index)) for index, each in found.items()]

    def _shared(self, stated: SharedTurnaround) -> SharedTurnaround | None:
        """One part of each run stands in the lists, and the others follow its pair.

        With fewer runs, a pair that was no choice may be the only one, so all are offered.
        """
        if all(
            key in self._editor.parts and self._is_whole(self._editor.parts[key])
            for key in stated.runs
        ):
            return self._still_shared(stated)
        pairs = []
        followers: list[tuple[tuple[str, str], Link]] = []
        arriving, leaving = {}, {}  # the part that stands for each stated run
        for link in (*stated.pairs, *filter(self._scenario.days_of, stated.unowed)):
            if links := list(self._restated(link)):
                pairs.append(links[0])
                pair = links[0].runs
                followers += ((pair, each) for each in links[1:] if self._days_of(each))
                arriving[link.source.run], leaving[link.target.run] = pair
        edited = replace(
            stated,
            sources=tuple(arriving[key] for key in stated.sources if key in arriving),
            targets=tuple(leaving[key] for key in stated.targets if key in leaving),
            pairs=tuple(pairs),
            unowed=(),
            followers=tuple(followers),
        )
        return edited if pairs else None

    def _still_shared(self, stated: SharedTurnaround) -> SharedTurnaround:
        """Each of its runs is as stated on some dates, so it offers the same choices."""

        def others(link: Link) -> Iterator[Link]:
            return (each for each in self.links(link) if each.runs != link.runs)

        self.handovers += (each.handing_over() for link in stated.unowed for each in others(link))
        followers = ((link.runs, each) for link in stated.pairs for each in others(link))
        return replace(stated, followers=tuple(followers))

    def _is_whole(self, part: RunPart) -> bool:
        """Whether it is its stated run, but for the dates."""
        return not part.edits and part.run.skip == self._scenario.runs[part.family].skip

    def _is_untouched(self, link: Link) -> bool:
        return self._editor.touched.keys().isdisjoint(link.runs)

    def _partners(self, link: Link) -> dict[int, set[int]]:
        """By owed train, those that can be its partner in some timetable of the stated runs."""
        owing, (source, target) = self._owing, self._owing.ends(link)
        owed: Sequence[int] = owing.owed(link)
        if not owing.has_windows(link):
            return {k: set(target.running) for k in owed}
        if link.through:  # passengers stay aboard, so an edit may not part any such pair
            owed = surely_served(link, source, target, owed, owing.reach(link))
        return {
            k: set(target.running[places.start : places.stop] or target.running)
            for k, places in owing.partners(link, owed).items()
        }

    def _between(
        self, stated: Link, source: LinkEnd, target: LinkEnd, owed: list[int]
    ) -> Iterator[Link]:
        growth = target.moment.offset - source.moment.offset
        offered = tuple(self._scenario.runs[stated.target.run].running)
        is_as_stated = not growth and offered == tuple(target.part.run.running)
        link = replace(
            stated,
            source=source.event,
            target=target.event,
            kept=None if is_as_stated else KeptPairs(offered, growth),
            stabled=stated.kind == "turnaround" and self._is_shunted(stated, source, target),
        )
        edits = (*source.part.edits, *target.part.edits)
        if stated.assumed and edits:
            if stated.kind == "turnaround":
                yield unowed(link)
            return
        if growth:
            link = replace(link, origin=self._editor.origin_of(max(edits)))
        longer = _most_growth(source.moment, target.moment)
        binding = owed_to(link, source.part.run, owed)
        if longer <= 0 or not (owed or link.through):
            yield binding
            return
        binding = replace(binding, time=Range(link.time.least, link.time.most + longer))
        station = self._scenario.stations[self._scenario.station_of(stated.source)]
        if link.holds_track and not link.through and (station.tracks or station.platforms):
            yield replace(binding, stabled=True)
            if link.partner_after <= link.time.most:  # it may still turn within the stated time
                yield unowed(link)
        else:
            yield binding

    def _is_shunted(self, stated: Link, source: LinkEnd, target: LinkEnd) -> bool:
        """A unit changes tracks, sooner than take the other trains of its run to the new one."""
        return not stated.through and any(
            end.moment.source in end.part.shunted
            and (stated.assumed or len(self._families[end.part.family]) > 1)
            for end in (source, target)
        )


def _most_growth(source: Moment, target: Moment) -> Seconds:
    if source.gap and target.gap:
        return target.gap.most - source.gap.least
    return target.offset - source.offset

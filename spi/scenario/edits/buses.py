"""Keeps a bridge's buses with the trains, and the other buses, for which they wait."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from operator import or_

from spi.scenario.edits.day import Editor, PartTrain
from spi.scenario.edits.day.parts import Feeders, RunPart
from spi.scenario.edits.history import Remark
from spi.scenario.identity import first_half
from spi.scenario.model import Days, Seconds
from spi.scenario.text import listing

_Place = tuple[str, str, Days]  # a train's id before any bridge, a station, and its dates


def following_buses(
    editor: Editor, results: Mapping[PartTrain, Sequence[RunPart]]
) -> Iterator[tuple[PartTrain, Seconds]]:
    """Each with the shift by which it follows the arrival for which it waits."""

    def later(train: PartTrain, event: int) -> Seconds:
        (part,) = results.get(train, [train.part])
        return part.moments[event].asked - train.part.moments[event].asked

    delays = {_ending(editor, train): later(train, -1) for train in results}
    for bus in _buses(editor):
        if feeders := bus.part.feeders:
            delay = delays.get(_starting(editor, bus, first_half(feeders.ids[bus.recurrence])))
            if delay and (shift := delay - later(bus, 0)):
                delays[_ending(editor, bus)] = later(bus, -1) + shift
                yield bus, shift


def chain_buses(editor: Editor, transfer: Seconds) -> None:
    """Where two bridges of a train meet, its second bus waits for the first."""
    on_rails = {_ending(editor, train) for train in editor.trains if not train.part.replaces}
    arriving: dict[_Place, tuple[str, Seconds]] = {}
    changes = []
    for bus in _buses(editor):
        part, start = bus.part, _starting(editor, bus, _replaced(bus))
        if start in arriving and start not in on_rails:
            key, arrival = arriving[start]
            if not part.feeders or part.feeders.ids[bus.recurrence] != key:
                part = part.delayed(0, arrival + transfer - bus.asked(0), editor.origin)
                part = replace(part, feeders=Feeders((key,) * part.run.recurrences, transfer))
                changes.append((bus, [part]))
            elif late := max(arrival + part.feeders.transfer - bus.asked(0), 0):
                part = part.delayed(0, late, editor.origin)
                changes.append((bus, [part]))
        end = _replaced(bus), part.stations[-1], start[-1]
        arriving[end] = bus.id, part.asked(-1, bus.recurrence)
    editor.put(changes)


def warn_of_stranded_passengers(editor: Editor) -> None:
    """Their train went on beyond the bus, but the day's last one has left by then."""
    if not any(part.replaces for part in editor.parts.values()):
        return
    buses = [bus for bus in _buses(editor) if bus.part.is_fixed]
    onward, ends = {}, {bus.part.stations[-1] for bus in buses}
    departures: dict[tuple[str, str], list[tuple[Seconds, Days]]] = defaultdict(list)
    for train in editor.trains:
        stops = train.part.run.stops
        onward[_starting(editor, train, _replaced(train) or first_half(train.id))] = stops[1].at
        for index, stop in enumerate(stops[:-1] if train.part.run.public else ()):
            if stop.at in ends and not stop.passes:
                leg = stop.at, stops[index + 1].at
                departures[leg].append((train.asked(2 * index), train.days))
    stranded = defaultdict(list)
    for bus in buses:
        end = bus.part.stations[-1]
        own, arrival = bus.days & editor.calendar.every, bus.asked(-1)
        toward = onward.get((_replaced(bus), end, own), "")
        served = (days for time, days in departures[end, toward] if time >= arrival)
        if toward and own & ~reduce(or_, served, 0):
            stranded[bus.part.edits[0]].append(f"{bus.part.replaces[bus.recurrence][1]} at {end}")
    for edit, names in stranded.items():
        message = (
            f"the buses for these trains arrive after the last train on from there: "
            f"{listing(dict.fromkeys(names), 5)}; bridge them to their end, or `shift` the last "
            "train"
        )
        editor.remarks.append(Remark(edit, message))


def _starting(editor: Editor, train: PartTrain, key: str) -> _Place:
    return key, train.part.stations[0], train.days & editor.calendar.every


def _ending(editor: Editor, train: PartTrain) -> _Place:
    return *train.ending, train.days & editor.calendar.every


def _buses(editor: Editor) -> list[PartTrain]:
    """Those of one train come in the order of its way."""
    found = (train for train in editor.trains if _replaced(train))
    return sorted(found, key=lambda bus: bus.asked(0) - bus.part.moments[0].offset)


def _replaced(train: PartTrain) -> str:
    """The id of the train that this bus replaces; empty for any other."""
    return next(iter(train.part.replaces[train.recurrence]), "") if train.part.replaces else ""

"""Reads edits, and reports what goes wrong when they are made."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from spi.scenario.edits.edit import Edit, Picks, Verb
from spi.scenario.edits.history import History
from spi.scenario.edits.verbs.add_call import AddCall
from spi.scenario.edits.verbs.bridge import Bridge
from spi.scenario.edits.verbs.cancel import Cancel
from spi.scenario.edits.verbs.copy import CopyAt
from spi.scenario.edits.verbs.cut import CutShort
from spi.scenario.edits.verbs.drop_call import DropCall
from spi.scenario.edits.verbs.dwell import Dwell
from spi.scenario.edits.verbs.every import Every
from spi.scenario.edits.verbs.extend import Extend
from spi.scenario.edits.verbs.retime import Retime
from spi.scenario.edits.verbs.shift import Shift
from spi.scenario.edits.verbs.track import UseTrack
from spi.scenario.model import Days, Seconds
from spi.scenario.read.calendar import read_days
from spi.scenario.read.infrastructure.network import NetworkReader
from spi.scenario.read.layers.overlay import as_mapping
from spi.scenario.read.parsing import Fields
from spi.scenario.text import Node, Reading, listing

_PICKS = ("line", "category", "runs", "trains", "way", "from", "until", "days")
# The verbs that each of these keys goes with.
_OPTIONS = {
    "hold": ("add_call", "drop_call", "dwell", "retime"),
    "within": ("copy", "every"),
    "exact": ("shift", "dwell"),
}


class StatedEdit(NamedTuple):
    """An edit, with the keys at which its faults are reported."""

    edit: Edit
    fields: Fields
    verb: str  # its key


def read_edit(fields: Fields, network: NetworkReader, *, may_lapse: bool) -> StatedEdit | None:
    """None also for a new station, which the network has by now."""
    faults = fields.reading.faults
    key = _verb_key(fields)
    if key is None or key == "new_station":
        return None
    verb = _VERBS[key](_VerbReader(fields, network))
    hold = network.called(fields.scalar("hold"))
    picks, days = _picks(fields, network), read_days(fields)
    is_exact = bool(fields.flag("exact"))
    if verb is None or not fields.is_well_formed or fields.reading.faults > faults:
        return None
    if not days:  # a later file's calendar lacks them
        return None
    edit = Edit(verb, picks, hold, may_lapse, is_exact=is_exact, days=days, origin=fields.origin)
    return StatedEdit(edit, fields, key)


def read_bridge(
    closure: Fields,
    network: NetworkReader,
    between: Sequence[str],
    closed: Sequence[int],
    days: Days,
) -> StatedEdit | None:
    """Of a closure between these stations, which has these indices in the scenario."""
    faults = closure.reading.faults
    verb = _VerbReader(closure, network).bridge(between)
    if verb is None or closure.reading.faults > faults:
        return None
    origin = replace(closure.origin, line=closure.origin.of("bridge"))
    return StatedEdit(Edit(verb, closed=tuple(closed), days=days, origin=origin), closure, "bridge")


def report_remarks(reading: Reading, history: History, stated: Sequence[StatedEdit]) -> None:
    for remark in history.remarks:
        _, fields, verb = stated[remark.edit]
        if remark.is_fault:
            reading.fault(fields.place(remark.key or verb), remark.message, remark.mend)
        else:
            reading.warn(fields.place(verb), remark.message)


def _verb_key(fields: Fields) -> str | None:
    verbs = [key for key in fields.keys if key in _VERBS or key == "new_station"]
    if not verbs and fields.is_well_formed:
        mend = f"Add one of {listing([*_VERBS, 'new_station'], 20)}."
        fields.reading.fault(fields.node, "this edit does not say what to change", mend)
    elif len(verbs) > 1:
        message = f"an edit has one verb, but this has `{verbs[0]}` and `{verbs[1]}`"
        fields.key_fault(verbs[1], message, "Write an edit for each, in order.")
    if len(verbs) != 1:
        return None
    (verb,) = verbs
    for key, verbs_of_key in _OPTIONS.items():
        if key in fields and verb not in verbs_of_key:
            mend = f"Remove it. It goes with {listing(verbs_of_key)}."
            fields.key_fault(key, f"`{key}` does nothing with `{verb}`", mend)
    for key in _PICKS if verb == "new_station" else ():
        if key in fields:
            mend = "To let trains call there, write a second edit with `add_call`."
            fields.key_fault(key, "`new_station` picks no trains", mend)
    if verb in fields.cleared:
        fields.missing(verb)
    return verb


def _picks(fields: Fields, network: NetworkReader) -> Picks:
    for key in _PICKS:
        if key in fields.cleared:  # it would pick every train
            fields.key_fault(key, f"`{key}` has no value", "Give one, or remove it.")
    start, end = fields.clock("from"), fields.clock("until")
    if start is not None and end is not None:
        fields.interval()
    return Picks(
        lines=fields.texts("line"),
        categories=fields.texts("category"),
        runs=fields.texts("runs"),
        trains=fields.texts("trains"),
        way=tuple(filter(None, map(network.called, fields.scalars("way")))),
        start=start,
        end=end,
    )


class _VerbReader:
    """Each method reads the verb of its name, and gives None where a fault has been reported."""

    def __init__(self, edit: Fields, network: NetworkReader) -> None:
        self._edit, self._network = edit, network

    def shift(self) -> Verb | None:
        edit = self._edit
        by = edit.signed_duration("shift") if edit.flag("exact") else _change(edit, "shift")
        return None if by is None else Shift(by)

    def cancel(self) -> Verb | None:
        if self._edit.flag("cancel") is False:
            self._edit.fault("cancel", "`cancel: false` changes nothing", "Remove this edit.")
        return Cancel()

    def copy(self) -> Verb | None:
        departures = self._edit.clocks("copy")
        if "copy" in self._edit.values and not self._edit.scalars("copy"):
            self._edit.fault("copy", "`copy` has no time", "List departures, such as [07:15].")
        return CopyAt(tuple(sorted(departures)), self._edit.duration("within"))

    def every(self) -> Verb | None:
        interval = self._edit.positive_duration("every")
        return Every(interval, self._edit.duration("within")) if interval else None

    def add_call(self) -> Verb | None:
        fields = self._keys("add_call", short_for="at")
        at, dwell, costs = self._station(fields), fields.range("dwell"), fields.duration("costs")
        return AddCall(at, dwell, costs or 0) if at else None

    def drop_call(self) -> Verb | None:
        fields = self._keys("drop_call", short_for="at")
        at, saves = self._station(fields), fields.duration("saves")
        return DropCall(at, saves or 0) if at else None

    def dwell(self) -> Verb | None:
        fields = self._keys("dwell")
        at, time = self._station(fields), fields.range("time")
        return Dwell(at, time) if at and time else None

    def retime(self) -> Verb | None:
        fields = self._keys("retime")
        between, by = self._between(fields), _change(fields, "by")
        return Retime(between, by) if between and by else None

    def cut(self) -> Verb | None:
        fields = self._keys("cut")
        start, end = self._station(fields, "from"), self._station(fields, "to")
        if fields.is_well_formed and not fields.keys:
            fields.missing("to", "Write {from: A, to: B}, or one of the two.")
        self._differ(fields, "to", start, end)
        return CutShort(start, end)

    def extend(self) -> Verb | None:
        fields = self._keys("extend")
        at, to = self._station(fields), self._station(fields, "to")
        trip, dwell = fields.range("trip"), fields.range("dwell")
        self._differ(fields, "to", at, to)
        return Extend(at, to, trip, dwell, fields.text("via")) if at and to and trip else None

    def track(self) -> Verb | None:
        fields = self._keys("track", kind="track_use")
        at, use = self._station(fields), fields.text("use")
        if use == "":
            fields.fault("use", "`use` is empty", "Name the track or the platform.")
        return UseTrack(at, use) if at and use else None

    def bridge(self, closed: Sequence[str] = ()) -> Verb | None:
        fields = self._keys("bridge")
        if not closed:
            fields.require("between")
        between = self._between(fields) if "between" in fields or not closed else closed
        times = fields.positive_duration("bus"), *map(fields.duration, ("turn", "transfer"))
        if "transfer" in fields and "bus" not in fields:
            fields.fault("transfer", "`transfer` does nothing without `bus`", "Add the bus's time.")
        return Bridge((between[0], between[1]), *times) if between else None

    def _keys(self, verb: str, short_for: str | None = None, kind: str | None = None) -> Fields:
        node: Node = self._edit.place(verb)
        node = as_mapping(node, short_for) if short_for and verb in self._edit.values else node
        return Fields(self._edit.reading, node, kind or verb)

    def _station(self, fields: Fields, key: str = "at") -> str | None:
        return self._network.called(fields.scalar(key))

    def _between(self, fields: Fields) -> tuple[str, str] | None:
        ends = [at for node in fields.scalars("between") if (at := self._network.called(node))]
        is_sound = len(ends) == 2 and self._differ(fields, "between", *ends)
        return (ends[0], ends[1]) if is_sound else None

    def _differ(self, fields: Fields, key: str, one: str | None, other: str | None) -> bool:
        if one is not None and one == other:
            fields.fault(key, "this names the same station twice", "Name two different ones.")
        return one != other


def _change(fields: Fields, key: str) -> Seconds | None:
    change = fields.signed_duration(key)
    if change == 0:
        fields.fault(key, f"`{key}: 0` changes nothing", "Give minutes, such as 5 or -10.")
    return change


_VERBS = {name: read for name, read in vars(_VerbReader).items() if not name.startswith("_")}

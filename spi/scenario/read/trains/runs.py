"""Reads runs, each after those that it is `like`."""

import re
from copy import copy
from fractions import Fraction

from spi.scenario import limits, schema
from spi.scenario.model import Run
from spi.scenario.read.calendar import read_days
from spi.scenario.read.feed import by_recurrence, read_trips
from spi.scenario.read.infrastructure.network import NetworkReader
from spi.scenario.read.layers.overlay import Overlay
from spi.scenario.read.parsing import Fields, read_id
from spi.scenario.read.trains.clock import RunClock
from spi.scenario.read.trains.finish import finished
from spi.scenario.read.trains.labels import with_labels_in_place
from spi.scenario.read.trains.recurrences import read_recurrences
from spi.scenario.read.trains.stops import DraftRun, StopReader
from spi.scenario.text import ListNode, MapNode, Scalar, did_you_mean, listing, quote

_ROUTE_KEYS = ("reverse", "from", "to")
_NEVER_INHERITED = {
    "id",
    "like",
    "stops",
    "changes",
    "remove",
    "published",
    "numbers",
    "gtfs",
    *_ROUTE_KEYS,
}
# A key is not inherited by a run that states any of these.
_DISPLACED_BY = {
    "recurrences": ("last_recurrence",),
    "last_recurrence": ("recurrences",),
    "skip": ("first_recurrence", "periodicity"),
    "travel_time": ("stops", "from", "to"),
    "headsign": ("stops", "reverse", "to"),
}
_PERCENT = re.compile(r"\+?([0-9]{1,9}(?:\.[0-9]{0,9})?|\.[0-9]{1,9})\s?%|0")
_COLOUR = re.compile("#?([0-9A-Fa-f]{6})")


class Runs:
    """Reads all runs, and finds them for the items that name them."""

    def __init__(self, network: NetworkReader, overlay: Overlay) -> None:
        self.network, self.reading = network, network.reading
        self._overlay = overlay
        self._draft_all()

    def again(self, overlay: Overlay) -> "Runs":
        """These finished runs, for another reading in which all that they rest on is the same."""
        runs = copy(self)
        runs.network, runs._overlay = copy(self.network), overlay
        runs.reading = runs.network.reading = overlay.reading
        overlay.removals = self._overlay.removals
        return runs

    def _draft_all(self) -> None:
        overlay, top = self._overlay, self._overlay.top
        self.sound: dict[str, Run] = {}  # filled by `finish`
        self._supplement = _supplement(top) or Fraction(0)
        self._preferences = _preferences(top)
        self._fields: dict[str, Fields] = {}
        self._drafts: dict[str, DraftRun | None] = {}
        self._under_way: list[str] = []
        self._stops = self._train_stops = 0
        self._has_all_ids = "runs" in top.values
        nameless = [
            fields
            for node in top.items("runs")
            if not self._register(fields := Fields(self.reading, node, "run"))
        ]
        self._removed = {name for name, fields in self._fields.items() if fields.flag("remove")}
        for name, fields in self._fields.items():
            if name not in self._removed:
                self._draft(name)
            elif "stops" not in fields and "like" not in fields:
                offer = did_you_mean(name, self._fields.keys() - {name})
                message = f"there is no run {quote(name)} to remove{offer}"
                fields.fault("id", message, "Name a run of a file that this one includes.")
        for name, draft in self._drafts.items():
            if draft and not draft.run.days:  # a later file has cut its dates from the calendar
                self._removed.add(name)
                overlay.removals[name] = limits.MOST_FILES
        if self._fields and self._removed == self._fields.keys():
            top.fault("runs", "every run is removed", "Keep at least one.")
        for fields in nameless:
            if fields.is_mapping:
                self._read_run("", fields)

    def finish(self) -> None:
        """To be called once every time of the scenario has been read."""
        for name in self._fields:
            if name not in self._removed and (draft := self._drafts[name]):
                usual = Fraction(0) if draft.run.road else self._supplement
                share = usual if draft.supplement is None else draft.supplement
                self.sound[name] = finished(draft, self.network, share)

    def is_dropped(self, node: Scalar) -> bool:
        """Whether this mention of a run goes with it, as it is no later than its removal."""
        return node.source.rank <= self._overlay.removals.get(node.text, -1)

    def named(self, node: Scalar) -> Run | None:
        """None where the name or that run is at fault."""
        name = self._known(node)
        if name in self._removed:
            place = self._fields[name].place("remove").seen_from(node)
            message = f"run {quote(name)} is removed on {place}"
            self.reading.fault(node, message, "Name another, or give it `remove: false`.")
        return None if name is None else self.sound.get(name)

    def _register(self, fields: Fields) -> bool:
        name = fields.text("id")
        if name is None:
            self._has_all_ids = False
        elif name in self._fields:
            place = self._fields[name].place("id").seen_from(fields.place("id"))
            message = f"run {quote(name)} is repeated: it is also on {place}"
            fields.fault("id", message, "Give each run its own id.")
        else:
            self._fields[name] = fields
            return True
        return False

    def _known(self, node: Scalar) -> str | None:
        name = read_id(self.reading, node)
        if name is None or name in self._fields:
            return name
        if self._has_all_ids:
            lines = {run.text("line") or other: other for other, run in self._fields.items()}
            offer = did_you_mean(name, self._fields, lines)
            mend = None if offer else f"The runs are {listing(self._fields)}."
            self.reading.fault(node, f"unknown run {quote(name)}{offer}", mend)
        return None

    def _model(self, fields: Fields) -> DraftRun | None:
        """The run that `like` names. One that is removed still serves as a model."""
        node = fields.scalar("like")
        if not node or (name := self._known(node)) is None:
            return None
        if name in self._under_way:
            circle = " -> ".join([*self._under_way[self._under_way.index(name) :], name])
            fields.fault("like", f"`like` goes in a circle: {circle}", "Write one of them out.")
            return None
        if len(self._under_way) > limits.MOST_LIKE_DEPTH:
            message = f"`like` leads through more than the limit of {limits.MOST_LIKE_DEPTH} runs"
            self.reading.refuse(node, message, "Put each run after its model.")
        return self._draft(name)

    def _draft(self, name: str) -> DraftRun | None:
        if name not in self._drafts:
            self._under_way.append(name)
            self._drafts[name] = self._read_run(name, self._fields[name])
            self._under_way.pop()
        return self._drafts[name]

    def _read_run(self, name: str, fields: Fields) -> DraftRun | None:
        faults = self.reading.faults
        base = self._model(fields)
        if base is not None:
            _inherit(fields, base.fields)
        is_complete = fields.is_well_formed and (base is not None or "like" not in fields)
        _check_keys(fields, is_complete)
        start, periodicity, trains, skip = read_recurrences(fields)
        clock = RunClock(self.reading, start, periodicity)
        stops = StopReader(self.network, self._model, clock, fields).read(base)
        early, late = _preferences(fields) if "preference" in fields else self._preferences
        run = Run(
            id=name,
            stops=(),
            first_recurrence=start or 0,
            periodicity=periodicity,
            recurrences=trains,
            skip=skip,
            line=fields.text("line"),
            category=fields.text("category"),
            priority=fields.count("priority"),
            weight=fields.weight(default=1.0),
            headway=fields.duration("headway") or 0,
            travel_time=fields.range("travel_time"),
            optional=bool(fields.flag("optional")),
            value=fields.number("value", 0.001, limits.MOST_WEIGHT) or 1.0,
            units=fields.count("units", most=limits.MOST_UNITS) or 1,
            public=fields.flag("public") is not False,
            preference=late,
            early_preference=None if early == late else early,
            headsign=fields.text("headsign"),
            colour=fields.parsed("colour", _colour),
            numbers=by_recurrence(self.reading, fields.values.get("numbers")),
            gtfs=read_trips(fields),
            slack=fields.duration("slack"),
            road=bool(fields.flag("road")),
            days=read_days(fields),
            note=fields.text("note"),
            origin=fields.origin,
        )
        run = with_labels_in_place(run, fields, self._overlay.statements, self._overlay.files)
        supplement = _supplement(fields)
        self._count(len(stops), trains, fields)
        is_sound = is_complete and stops and self.reading.faults == faults
        return DraftRun(run, stops, fields, supplement) if is_sound else None

    def _count(self, stops: int, trains: int, fields: Fields) -> None:
        self._stops += stops
        self._train_stops += stops * trains
        for count, limit, whose in (
            (self._stops, limits.MOST_STOPS, "runs"),
            (self._train_stops, limits.MOST_TRAIN_STOPS, "day's trains"),
        ):
            if count > limit:
                message = f"the {whose} have more than the limit of {limit:,} stops in all"
                self.reading.refuse(fields.node, message, "Split the network or the day.")


def _preferences(run: Fields) -> tuple[float, float]:
    """The weights of being early, and of being late."""
    if isinstance(node := run.values.get("preference"), MapNode):
        both = Fields(run.reading, node, "preference")
        return both.weight(default=1.0, key="early"), both.weight(default=1.0, key="late")
    if isinstance(node, ListNode):
        run.fault("preference", f"`preference` must be {schema.expected('run', 'preference')}")
    weight = run.weight(default=1.0, key="preference")
    return weight, weight


def _colour(text: str) -> str | None:
    match = _COLOUR.fullmatch(text)
    return f"#{match[1].upper()}" if match else None


def _supplement(fields: Fields) -> Fraction | None:
    percent = fields.parsed("supplement", _percent)
    if percent is not None and percent > limits.MOST_PERCENT:
        message = f"`supplement` is beyond the limit of {limits.MOST_PERCENT:,}%"
        fields.fault("supplement", message, "It is the share that is added, such as 7%.")
        return None
    return None if percent is None else percent / 100


def _percent(text: str) -> Fraction | None:
    match = _PERCENT.fullmatch(text)
    return Fraction(match[1] or 0) if match else None


def _inherit(fields: Fields, base: Fields) -> None:
    own = set(fields.keys)
    for key in base.values:
        is_displaced = not own.isdisjoint((key, *_DISPLACED_BY.get(key, ())))
        if key not in _NEVER_INHERITED and not is_displaced:
            fields.take(key, base)
            fields.inherited.add(key)


def _check_keys(fields: Fields, is_complete: bool) -> None:
    for key in _ROUTE_KEYS:
        if key in fields and ("like" not in fields or "stops" in fields):
            message = f"`{key}` needs `like`, and a run with no `stops` of its own"
            mend = "Within `stops`, take a stretch with {like: RUN, from: ..., to: ...}."
            fields.key_fault(key, message, mend)
    if not is_complete:
        return
    if "first_recurrence" not in fields:
        fields.missing("first_recurrence")
    if "stops" not in fields and "like" not in fields:
        fields.missing("stops")
    if "periodicity" not in fields:
        step = fields.reading.stated_resolution or 1
        if "recurrences" in fields or "last_recurrence" in fields:
            fields.missing("periodicity")
        elif 3600 % step:
            message = "the default `periodicity` of 60 min is off the resolution"
            fields.fault("periodicity", message, "State a `periodicity`.")

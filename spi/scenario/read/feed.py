"""Reads the `gtfs` keys: what an export needs, and the ids of an imported feed."""

from spi.scenario.limits import MOST_SECONDS
from spi.scenario.model import DatedTrip, Gtfs, GtfsCall, GtfsTrip, Row
from spi.scenario.read.calendar import read_days
from spi.scenario.read.parsing import Fields, read_label
from spi.scenario.text import ListNode, MapNode, Node, Reading, Scalar, quote

TABLES = ("agency", "routes", "stops", "transfers", "left_out")


def read_gtfs(top: Fields) -> Gtfs:
    if "gtfs" not in top.values:
        return Gtfs()
    fields = Fields(top.reading, top.values["gtfs"], "gtfs")
    start, end = fields.day("start_date"), fields.day("end_date")
    if start and end and end < start:
        fields.fault("end_date", "`end_date` is before `start_date`")
    return Gtfs(
        agency_name=fields.text("agency_name"),
        agency_url=fields.text("agency_url"),
        timezone=fields.text("timezone"),
        start_date=start,
        end_date=end,
        fingerprint=fields.text("fingerprint"),
        tables={
            name: tuple(_row(top.reading, node) for node in nodes)
            for name in TABLES
            if (nodes := fields.items(name))
        },
        trips=tuple(_dated_trip(top.reading, node) for node in fields.items("trips")),
        origin=fields.origin,
    )


def _dated_trip(reading: Reading, node: Node) -> DatedTrip:
    fields = Fields(reading, node, "dated_trip")
    columns = _row(reading, fields.values["as"]) if "as" in fields.values else {}
    return DatedTrip(fields.text("for") or "", read_days(fields), columns)


def read_trips(run: Fields) -> tuple[GtfsTrip, ...]:
    return tuple(
        {
            column: by_recurrence(run.reading, value)
            if isinstance(value, ListNode)
            else _cell(run.reading, value)
            for column, value in _columns(run.reading, node).items()
        }
        for node in run.entries("gtfs")
    )


def read_calls(stop: Fields) -> tuple[GtfsCall, ...]:
    return tuple(_call(stop.reading, node) for node in stop.entries("gtfs"))


def by_recurrence(reading: Reading, node: Node | None) -> tuple[str, ...]:
    """One text for each train, which is empty where null is written."""
    return tuple(_cell(reading, entry) for entry in node.entries) if node else ()


def _call(reading: Reading, node: Node) -> GtfsCall:
    if isinstance(node, Scalar):
        return GtfsCall(_cell(reading, node))
    fields = Fields(reading, node, "call")
    return GtfsCall(
        stop_id=fields.text("stop_id") or "",
        portion=fields.count("portion", least=0) or 0,
        stands=fields.count("stands", least=0, most=MOST_SECONDS) or 0,
        pickup_type=fields.text("pickup_type") or "",
        drop_off_type=fields.text("drop_off_type") or "",
        stop_headsign=fields.text("stop_headsign") or "",
    )


def _row(reading: Reading, node: Node) -> Row:
    return {column: _cell(reading, value) for column, value in _columns(reading, node).items()}


def _columns(reading: Reading, node: Node) -> dict[str, Node]:
    if not isinstance(node, MapNode):
        reading.fault(node, "this must be a mapping of columns to values", "Write {route_id: R1}.")
        return {}
    columns: dict[str, Node] = {}
    for key, value in node.effective:
        if key.text in columns:
            reading.fault(key, f"the column {quote(key.text)} is repeated", "Keep one.")
        elif isinstance(value, Scalar) and value.is_blank:
            mend = 'Write "" for an empty one, and put text with a comma in quotes.'
            reading.fault(key, f"the column {quote(key.text)} has no value", mend)
        columns.setdefault(read_label(reading, key) or "", value)
    return columns


def _cell(reading: Reading, node: Node) -> str:
    if not isinstance(node, Scalar):
        reading.fault(node, "this must be one value", "Put text with brackets in quotes.")
        return ""
    return "" if node.is_null else read_label(reading, node) or ""

"""The rows of other tables that name a replaced trip."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress

from spi.errors import InputError
from spi.exchange.gtfs.write.into.changes import Changes
from spi.exchange.gtfs.write.into.trips import Call
from spi.exchange.gtfs.write.versions import Version
from spi.exchange.published import plain_text
from spi.scenario.identity import free_name
from spi.scenario.model import Row

_OF_TRIPS = ("trips", "stop_times", "frequencies")  # whose `record_id` is a trip's id


def write_mentions(
    changes: Changes, calls: Mapping[Version, Sequence[Call]], gone_services: Collection[str]
) -> None:
    renamed = _write_attributions(changes)
    table = changes.source.files.table("translations.txt")
    for record in table.find("record_id"):
        row, key = record.row, record.row["record_id"]
        if row["table_name"] == "attributions" and key in renamed:
            table.replace([record], [{**row, "record_id": own} for own in renamed[key]])
        elif row["table_name"] in _OF_TRIPS and (trip := changes.source.trips.get(key)):
            rows = [] if key in changes.gone else [row]
            for version in changes.successors.get(trip, ()):
                rows += _translated(row, trip.row, version, calls[version])
            table.replace([record], rows)
    _clear_unknown_tables(changes, gone_services)


def _write_attributions(changes: Changes) -> dict[str, list[str]]:
    """Returns the ids that stand for each old one."""
    table, renamed = changes.source.files.table("attributions.txt"), {}
    taken = {row["attribution_id"] for _, row in table.find("attribution_id")}
    for record in table.find("trip_id", {trip.id for trip in changes.lost}):
        row, key = record.row, record.row.get("attribution_id", "")
        trip = changes.source.trips[row["trip_id"]]
        rows = [] if trip.id in changes.gone else [row]
        for version in changes.successors.get(trip, ()):
            own = {"attribution_id": free_name(key, taken)} if key and rows else {}
            rows.append({**row, "trip_id": version.id, **own})
        table.replace([record], rows)
        renamed[key] = [each.get("attribution_id", "") for each in rows]
    return renamed


def _translated(row: Row, trip: Row, version: Version, calls: Sequence[Call]) -> Iterator[Row]:
    """Only where the text is still the one that was translated."""
    field, place = row.get("field_name", ""), row.get("record_sub_id")
    if row["table_name"] == "stop_times":
        for was, now in calls:
            if was and was["stop_sequence"] == place and was.get(field, "") == now.get(field, ""):
                yield {**row, "record_id": version.id, "record_sub_id": now["stop_sequence"]}
    elif row["table_name"] == "frequencies":
        for window in version.frequencies:
            if window["start_time"] == (place or "").zfill(len(window["start_time"])):
                yield {**row, "record_id": version.id}
    elif field not in version.row or plain_text(trip.get(field, "")) == version.row[field]:
        yield {**row, "record_id": version.id}


def _clear_unknown_tables(changes: Changes, gone_services: Collection[str]) -> None:
    """Such a row is never copied, as its meaning is unknown. It goes only if it would dangle."""
    files, notes = changes.source.files, changes.plan.notes
    replaced = {trip.id for trip in changes.successors if trip}
    gone = {
        "trip_id": changes.gone - {each.id for each in changes.new},
        "service_id": gone_services,
    }
    for name in files.others() if changes.lost else ():
        with suppress(InputError):  # it need not be text
            table = files.table(name, "_id")
            for title, keys in gone.items():
                table.replace(list(table.find(title, keys)) if keys else [])
            if next(table.find("trip_id", replaced), None):
                what = (
                    "files that spi does not know, whose rows on changed trips it left as they are"
                )
                notes[what].append(name)

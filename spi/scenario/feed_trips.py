"""Which trip of an imported feed a train is on each date."""

from collections import defaultdict
from dataclasses import replace

from spi.scenario.identity import label
from spi.scenario.model import Days, Gtfs, GtfsTrip, Run


def with_trips_of(run: Run, gtfs: Gtfs, index: int) -> Run:
    """With its `gtfs` columns as they are on the date with this index."""
    if not gtfs.trips or not run.gtfs:
        return run
    portions = tuple(_on_date(portion, run.recurrences, gtfs, index) for portion in run.gtfs)
    return run if portions == run.gtfs else replace(run, gtfs=portions)


def _on_date(portion: GtfsTrip, recurrences: int, gtfs: Gtfs, index: int) -> GtfsTrip:
    changed: dict[str, dict[int, str]] = defaultdict(dict)
    for recurrence in range(recurrences):
        for dated in gtfs.trips_by_id.get(label(portion.get("trip_id", ""), recurrence), ()):
            if dated.days >> index & 1:
                for column, value in dated.columns.items():
                    changed[column][recurrence] = value
    return {**portion} | {
        column: tuple(own.get(k, label(portion.get(column, ""), k)) for k in range(recurrences))
        for column, own in changed.items()
    }


def other_ids(gtfs: Gtfs) -> dict[str, list[tuple[str, Days]]]:
    """By a trip's id, those that runs state in its place, and on which dates."""
    found = defaultdict(list)
    for dated in gtfs.trips:
        if key := dated.columns.get("trip_id"):
            found[key].append((dated.trip_id, dated.days))
    return dict(found)

"""The keys of `demand`."""

from collections.abc import Mapping
from dataclasses import replace

from spi.scenario.dates.typed import DateError, parse_one_day
from spi.scenario.limits import MOST_HOURS, MOST_SECONDS, MOST_WAIT_WEIGHT
from spi.scenario.model import DAY, Scenario, Seconds, Station, TravelDemand
from spi.scenario.read.demand.flows import read_flows
from spi.scenario.read.layers.includes import Files
from spi.scenario.read.parsing import Fields, past_midnight
from spi.scenario.text import Reading
from spi.scenario.times import format_clock

_USUAL = TravelDemand(())  # has the default of each key
_MARGIN = 2 * 3600  # by which passengers may appear outside the trains' hours without a warning


def read_demand(top: Fields, files: Files, stations: Mapping[str, Station]) -> TravelDemand | None:
    if "demand" not in top.values:
        return None
    fields = Fields(top.reading, top.values["demand"], "demand")
    fields.require("file")
    start, end = _hours(fields)
    demand = TravelDemand(
        (),
        start,
        end,
        origin_wait=_wait_weight(fields, "origin_wait", _USUAL.origin_wait),
        change_wait=_wait_weight(fields, "change_wait", _USUAL.change_wait),
        change_penalty=_time(fields, "change_penalty", _USUAL.change_penalty),
        no_journey=_time(fields, "no_journey", _USUAL.no_journey),
        weight=fields.weight(default=_USUAL.weight),
        assumed=bool(fields.flag("assumed")),
        date=_date(fields),
        origin=fields.origin,
    )
    if demand.no_journey == 0:
        fields.fault("no_journey", "`no_journey` must be more than zero")
    entry = fields.scalar("file")
    source = files.table(entry) if entry else None
    if source is None or not stations:
        return None
    flows = read_flows(top.reading, source, stations, (start, end))
    return replace(demand, flows=flows, file=source.file)


def warn_of_hours(reading: Reading, scenario: Scenario) -> None:
    """Passengers who appear when no train runs would outweigh all others."""
    demand, runs = scenario.demand, scenario.runs.values()
    if not demand or not demand.flows or not runs:
        return
    first = min(run.nominal(run.running[0]) for run in runs)
    last = max(run.nominal(run.running[-1]) for run in runs)
    start, end = min(flow.start for flow in demand.flows), max(flow.end for flow in demand.flows)
    if start < first - _MARGIN or end > last + _MARGIN:
        reading.warn(
            demand.origin.place("file"),
            f"passengers appear from {format_clock(start)} until {format_clock(end)}, but trains "
            f"start only from {format_clock(first)} until {format_clock(last)}; see the hours in "
            "the table, and the demand's `from` and `until`",
        )


def _date(fields: Fields) -> int | None:
    calendar = fields.reading.calendar
    if (node := fields.scalar("date")) is None:
        return None
    if not calendar.is_stated:
        fields.key_fault("date", "`date` needs a calendar", "Leave it out, or add a `calendar`.")
        return None
    try:
        return parse_one_day(node.text, calendar)
    except DateError as error:
        fields.fault("date", error.message, error.mend)
        return None


def _hours(fields: Fields) -> tuple[Seconds, Seconds]:
    start = _time(fields, "from", _USUAL.start, is_clock=True)
    end = _time(fields, "until", _USUAL.end, is_clock=True)
    if start < end:
        return start, end
    message = f"`until` ({format_clock(end)}) must be later than `from` ({format_clock(start)})"
    mend = past_midnight(end) if end < DAY // 6 else "State both, the earlier as `from`."
    fields.fault("until" if "until" in fields else "from", message, mend)
    return _USUAL.start, _USUAL.end


def _time(fields: Fields, key: str, usual: Seconds, *, is_clock: bool = False) -> Seconds:
    seconds = fields.off_grid(key, clock=is_clock)
    if seconds and seconds > MOST_SECONDS:
        fields.fault(key, f"`{key}` is beyond the limit of {MOST_HOURS:,} hours")
        return usual
    return usual if seconds is None else seconds


def _wait_weight(fields: Fields, key: str, usual: float) -> float:
    weight = fields.number(key, 0, MOST_WAIT_WEIGHT)
    return usual if weight is None else round(weight, 3)

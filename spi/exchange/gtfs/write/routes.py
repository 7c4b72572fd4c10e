"""agency.txt and routes.txt."""

from collections.abc import Collection

from spi.exchange.gtfs.modes import MODES, ON_RAILS, mode_name
from spi.exchange.gtfs.write.trips import Ride
from spi.exchange.published import plain_text
from spi.scenario.identity import free_name
from spi.scenario.model import Gtfs, Row, Run, Scenario

_SHORT_NAME = 8  # letters, so that with " bus" it keeps to the 12 that GTFS recommends


def agency_rows(details: Gtfs) -> list[Row]:
    first, *others = details.tables.get("agency") or ({},)
    stated = {
        "agency_name": details.agency_name or "",
        "agency_url": details.agency_url or "",
        "agency_timezone": details.timezone or "",
    }
    needs_id = others or "routes" not in details.tables
    first = {"agency_id": "1" if needs_id else "", **first, **stated}
    zone = {"agency_timezone": stated["agency_timezone"]}  # all agencies of a feed have the same
    return [first, *({**stated, **row, **zone} for row in others)]


class RouteTable:
    """Holds the routes whose ids were asked for. A new run joins the feed's route of its line."""

    def __init__(self, scenario: Scenario, agency: str, taken: Collection[str]) -> None:
        """The `taken` routes are those of a feed that stays, so none of them is renamed."""
        self._agency = agency
        self._kept = {
            row.get("route_id", ""): row for row in scenario.gtfs.tables.get("routes", ())
        }
        self._by_line: dict[tuple[str, int], str] = {}
        stated = scenario.history.stated if scenario.history else scenario
        runs = [*scenario.runs.values(), *stated.runs.values()]
        self._by_rail = {_line(run)[0] for run in runs if not run.road}
        self._in_use: set[str] = set(taken)  # under the feed's own name
        for run in runs:
            for portion, columns in enumerate(run.gtfs):
                key = columns.get("route_id")
                if key and isinstance(key, str) and (portion or self._fits(run, key)):
                    self._in_use.add(key)
                    if not portion:
                        self._by_line.setdefault(_line(run), key)
        self._taken = {*self._kept, *self._in_use}
        self.rows: dict[str, Row] = {}

    def id_of(self, ride: Ride) -> str:
        run, key = ride.run, ride.stated("route_id")
        if not key or not (ride.portion or self._fits(run, key)):
            key = self._of_its_line(run, key)
        if key not in self.rows:
            name, kind = _line(run)
            row = {"route_id": key, "agency_id": self._agency, "route_type": str(kind)}
            row |= self._kept.get(key, {})
            if "route_long_name" not in row:
                row.setdefault("route_short_name", name)
            if ride.portion == 0 and run.colour:
                row |= _colours(run.colour.removeprefix("#"), row)
            self.rows[key] = row
        return key

    def _fits(self, run: Run, key: str) -> bool:
        """Whether the run still has the line and the mode of the feed's route."""
        if not (row := self._kept.get(key)):
            return True
        name = plain_text(row.get("route_short_name") or row.get("route_long_name") or key)
        own, kind = _line(run)
        has_its_name = run.line is None or own == name
        stated = row.get("route_type", "")
        states_a_mode = (run.road or run.category in MODES) and stated.isdecimal()
        return has_its_name and (not states_a_mode or mode_name(int(stated)) == mode_name(kind))

    def _of_its_line(self, run: Run, old: str) -> str:
        """A route whose runs have all been renamed keeps its id."""
        name, kind = line = _line(run)
        if line not in self._by_line:
            row: Row = {"route_short_name": name, "route_type": str(kind)}
            if run.road and name in self._by_rail:
                key = free_name(f"{name}-bus", self._taken)
                title = "route_short_name" if len(name) <= _SHORT_NAME else "route_long_name"
                row = {title: f"{name} bus", "route_type": str(kind)}
            elif old and old not in self._in_use:
                key, row = old, _renamed(self._kept[old], row)
                self._in_use.add(key)
            else:
                key = free_name(name, self._taken)
            if agency := self._agency_of(name, old):
                row = {"agency_id": agency, **row}
            self._by_line[line], self._kept[key] = key, row
        return self._by_line[line]

    def _agency_of(self, name: str, old: str) -> str | None:
        """That of the route which a new one replaces, as buses do."""
        same = (key for (line, _), key in self._by_line.items() if line == name)
        return self._kept.get(old or next(same, ""), {}).get("agency_id")


def _renamed(old: Row, new: Row) -> Row:
    row = {**old, **new}
    if "route_short_name" not in old:  # the long name was the line's
        row.pop("route_long_name", None)
    return row


def _line(run: Run) -> tuple[str, int]:
    mode = run.category if run.category in MODES else "rail"
    if run.road and mode in ON_RAILS:
        mode = "bus"
    return plain_text(run.line or run.stated_id), MODES[mode or "rail"]


def _colours(colour: str, row: Row) -> Row:
    if row.get("route_color", "").upper() == colour:
        return {}
    red, green, blue = bytes.fromhex(colour)
    is_light = 0.3 * red + 0.59 * green + 0.11 * blue > 127
    return {"route_color": colour, "route_text_color": "000000" if is_light else "FFFFFF"}

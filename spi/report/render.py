"""Renders one self-contained page.

To add a view: give it a row in `_views`, a script in `_SCRIPTS` that sets `views.ID`, and its data
in `page_data`. A day with no timetable is drawn from a sketch instead; see `clash/`.
"""

import json
from collections.abc import Iterable
from functools import cache, partial
from importlib.resources import files
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from spi.analysis.changes import preferences
from spi.analysis.delays import Simulation
from spi.analysis.edits import asked_for
from spi.analysis.volume import volume
from spi.compiler.projection import Projection
from spi.files.collector import without_garbage_collection
from spi.report.clash.sketch import sketch_of
from spi.report.colours import line_colours
from spi.report.data import page_data, sketch_data
from spi.report.explanation import conflict_diagram, diff_rows
from spi.report.lines import line_tables
from spi.report.overview import calendar_in_words, train_counts
from spi.report.places import shortened, stated_at, without_folders
from spi.scenario.dates.words import date_name
from spi.scenario.model import Scenario
from spi.scenario.times import format_clock
from spi.timetable.check.verdict import costs_of
from spi.timetable.dated import day_on
from spi.timetable.day import Day
from spi.timetable.model import Patterns, Result

_PAGE_SCRIPTS = (
    "page/dom", "page/names", "page/data", "calendar/dates", "calendar/words", "calendar/cut",
    "calendar/bar", "page/search", "page/theme",
)  # fmt: skip
# These run again for each date that is chosen.
_SCRIPTS = (
    "page/day", "page/through", "calendar/calendar", "capacity/stretches",
    "capacity/compression", "capacity/upgrades", "capacity/capacity",
    "drawing/charts", "drawing/handles", "trains/train",
    "trains/itinerary", "drawing/mapframe", "drawing/map", "views/overview", "graph/corridor",
    "graph/rings", "graph/works", "graph/diagramframe", "graph/minutes", "graph/clashes",
    "graph/diagram", "graph/graph",
    "book/periods", "book/journeys", "book/ranks", "book/alignment", "book/corridors",
    "book/contents", "book/columns", "book/order", "book/tables", "book/folds", "book/key",
    "book/paper", "timetables/rows", "timetables/blocks", "timetables/breaks",
    "timetables/timetables", "stations/events", "stations/departures", "stations/poster",
    "stations/occupation", "stations/station",
    "views/changes", "passengers/routing", "passengers/travel", "passengers/traveltimes",
    "passengers/matrix", "passengers/finder", "passengers/loads", "passengers/passengers",
    "views/links", "views/circulation", "views/units", "views/delays",
    "views/compiled", "page/exports",
)  # fmt: skip
# As much as a diagram needs, with no page around it.
_DIAGRAM_PAGE_SCRIPTS = ("page/dom", "page/names", "page/data", "calendar/dates", "calendar/cut")
_DIAGRAM_SCRIPTS = (
    "page/day", "page/through", "capacity/stretches", "capacity/upgrades", "drawing/charts",
    "drawing/handles", "trains/train", "graph/corridor", "graph/rings", "graph/diagramframe",
    "graph/diagram", "drawing/mapframe", "graph/standalone",
)  # fmt: skip
_STYLES = ("page", "tables", "diagrams", "calendar", "print", "book", "passengers")


class PageView(NamedTuple):
    """A tab of the report."""

    id: str
    title: str
    is_shown: bool
    needs_scripts: bool = True  # otherwise index.html.j2 holds its section


def render_report(
    day: Day,
    result: Result,
    projection: Projection,
    simulation: Simulation | None = None,
    date: int | None = None,
    *,
    with_tables: bool = True,
    earlier: Patterns | None = None,
) -> str:
    """The result must have passed the checker. `date` opens first, and is the simulation's."""
    scenario = day.scenario
    colours = line_colours(scenario)
    if sketch := sketch_of(scenario, result):
        data = sketch_data(sketch, result, projection, colours, date)
    else:
        data = page_data(day, result, projection, colours, simulation, date, earlier or {})
    views = _views(day, result, projection, simulation, is_sketch=bool(sketch))
    opens = data["calendar"]["opens"] if data["calendar"] else 0
    page = environment().get_template("index.html.j2")
    return page.render(
        scenario=scenario,
        result=result,
        projection=projection,
        views=[each for each in views if each.is_shown],
        is_sketch=bool(sketch),
        has_dates=bool(data["calendar"]),
        costs=costs_of(day) if day.patterns else None,
        counts=train_counts(day),
        volume=volume(day),
        dates=data["calendar"] and calendar_in_words(scenario, data["calendar"]["kinds"]),
        asked=data["asked"],
        warnings=[shortened(scenario, each) for each in scenario.warnings],
        stated_at=partial(stated_at, scenario),
        tables=line_tables(day_on(day, opens) if data["calendar"] else day)
        if with_tables and day.trains
        else (),
        tables_date=data["calendar"] and date_name(scenario.calendar, opens),
        colours=colours,
        diagram=conflict_diagram(result.explanation.conflict),
        diff_rows=diff_rows(without_folders(scenario, result.explanation.diff)),
        passengers=data["passengers"],
        data=embedded(data),
        style=joined(f"styles/{name}.css" for name in _STYLES),
        shell_script=joined(["page/shell.js"]),
        page_script=joined(f"{name}.js" for name in _PAGE_SCRIPTS),
        app_script=joined(["page/app.js"]),
        day_script=joined(f"{name}.js" for name in _SCRIPTS),
    )


@without_garbage_collection()
def render_live(
    scenario: Scenario, result: Result, day: Day | None = None, earlier: Patterns | None = None
) -> str:
    """For an open page's `spiReport.show`. `day` is the plan's own, if it is at hand.

    Runs that have left their `earlier` patterns are marked as changed.
    """
    day = day or Day(scenario, result.trains, result.patterns)
    projection = Projection.unfinished(scenario.period // 60, "exact")
    return render_report(day, result, projection, with_tables=False, earlier=earlier)


def diagram_script() -> Markup:
    """Defines `diagramOf(data, date)`, for the data of `diagram_data`."""
    return Markup(
        "function diagramOf(pageData, date) {{\n{}\nchosenDate = dateOfKey(date) ?? chosenDate;\n"
        "{}\nreturn standaloneExports;\n}}"
    ).format(
        *(joined(f"{name}.js" for name in own) for own in (_DIAGRAM_PAGE_SCRIPTS, _DIAGRAM_SCRIPTS))
    )


def _views(
    day: Day,
    result: Result,
    projection: Projection,
    simulation: Simulation | None,
    *,
    is_sketch: bool,
) -> list[PageView]:
    scenario, has_trains = day.scenario, bool(day.trains)
    may_change = scenario.closures or day.freed or any(day.by_run[key] for key in preferences(day))
    has_links = scenario.possible_links or scenario.symmetries
    return [
        PageView("overview", "Overview", True, needs_scripts=False),
        PageView(
            "calendar", "Calendar", bool(day.patterns or is_sketch) and scenario.calendar.is_stated
        ),
        PageView("changes", "Changes", bool(day.patterns and (may_change or asked_for(scenario)))),
        PageView("graph", "Diagram", has_trains or is_sketch),
        PageView("timetables", "Timetables", has_trains, needs_scripts=False),
        PageView("station", "Stations", has_trains or is_sketch),
        PageView("passengers", "Passengers", has_trains),
        PageView("links", "Links", has_trains and bool(has_links)),
        PageView("capacity", "Capacity", has_trains),
        PageView("units", "Units", has_trains and bool(result.vehicles)),
        PageView("delays", "Delays", has_trains and simulation is not None),
        PageView("compiled", "Compilation", bool(projection.classes), needs_scripts=False),
    ]


def embedded(data: object) -> Markup:
    """For a script element, in which only `<` can end it or open a comment."""
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"))
    return Markup(text.replace("<", "\\u003c"))


def joined(paths: Iterable[str]) -> Markup:
    folder = files("spi.report") / "assets"
    return Markup("\n".join((folder / path).read_text("utf-8") for path in paths))


@cache
def environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("spi.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["date_name"] = date_name
    environment.filters["clock"] = format_clock
    environment.filters["figure"] = lambda value: f"{value:,.1f}".removesuffix(".0")
    return environment

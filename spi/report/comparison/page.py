"""Renders the comparison as one self-contained page."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from spi.analysis.journey_times import JourneyTimes
from spi.files.collector import without_garbage_collection
from spi.report.comparison import summary
from spi.report.comparison.figures import MOST_STATIONS, NOTICEABLE, Outcome, Study
from spi.report.data import diagram_data
from spi.report.numbering import Data
from spi.report.render import diagram_script, embedded, environment, joined
from spi.scenario.dates.words import date_name
from spi.timetable.passengers.ways import Floats

_SCRIPTS = (
    "page/dom", "page/names", "page/theme", "comparison/overlay", "comparison/journeys",
    "comparison/sections",
)  # fmt: skip
_STYLES = ("page", "tables", "diagrams", "print", "comparison")


class StationCalls(NamedTuple):
    """A station whose calls differ."""

    name: str
    before: int
    after: int

    @property
    def is_gain(self) -> bool:
        return self.after > self.before


@without_garbage_collection()
def render_comparison(study: Study) -> str:
    page = environment().get_template("comparison.html.j2")
    return page.render(
        study=study,
        summary=summary,
        date=date_name(study.calendar, study.date) if study.calendar.is_stated else None,
        calls={number: _calls(study, each) for number, each in study.outcomes.items()},
        data=embedded(_data(study)),
        style=joined(f"styles/{name}.css" for name in _STYLES),
        diagram_script=diagram_script(),
        script=joined(f"{name}.js" for name in _SCRIPTS),
    )


def _calls(study: Study, outcome: Outcome) -> list[StationCalls]:
    """The largest changes first."""
    before, after = study.base.volume.calls, outcome.volume.calls
    changed = (at for at in study.served if before[at] != after[at])
    rows = (StationCalls(study.stations[at].name, before[at], after[at]) for at in changed)
    return sorted(rows, key=lambda row: -abs(row.after - row.before))


def _data(study: Study) -> Data:
    others = {number: each for number, each in study.outcomes.items() if number}
    usual = next((each.journeys[0] for each in others.values() if each.journeys), None)
    return {
        "base": diagram_data(study.base.dated.day),
        "stations": [(at, study.stations[at].name) for at in study.served[:MOST_STATIONS]],
        "noticeable": NOTICEABLE,
        "journeys": usual and {key: _listed(own) for key, own in usual._asdict().items()},
        "variants": {
            number: {
                "diagram": diagram_data(each.dated.day),
                "changedTrains": _changed_trains(study.base, each),
                "journeys": _changed_journeys(*each.journeys),
            }
            for number, each in others.items()
            if each.journeys
        },
    }


def _listed(values: Floats) -> list[float | None]:
    rounded = values.round(1).ravel().tolist()
    return [None if each != each else int(each) if each.is_integer() else each for each in rounded]


def _changed_journeys(before: JourneyTimes, after: JourneyTimes) -> Data:
    """By measure: each pair that differs, with its place in the table and both figures."""
    found = {}
    for key, was, now in zip(JourneyTimes._fields, before, after, strict=True):
        pairs = np.flatnonzero(~np.isclose(was, now, rtol=0, atol=0.05, equal_nan=True))
        columns = (_listed(each.ravel()[pairs]) for each in (was, now))
        found[key] = list(zip(pairs.tolist(), *columns, strict=True))
    return found


def _changed_trains(base: Outcome, variant: Outcome) -> Counter[str]:
    """By station: the trains that come there, and that only one of the two has at these times."""
    before, after = (
        {
            tuple(
                call for index, call in enumerate(train.stops) if index not in train.passes
            ): train
            for train in each.dated.day.on_rails
        }
        for each in (base, variant)
    )
    trains = before | after
    return Counter(
        sorted(call.at for key in before.keys() ^ after.keys() for call in trains[key].stops)
    )

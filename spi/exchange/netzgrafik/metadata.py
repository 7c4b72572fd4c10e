"""The categories and frequencies of an exported Netzgrafik."""

from collections.abc import Sequence

from spi.exchange.netzgrafik.document import Entry
from spi.scenario.model import Run, Scenario, Seconds

DWELL_KINDS = [f"Haltezeit{kind}" for kind in ("IPV", "A", "B", "C", "D", "Uncategorized")]
_COLOURS = ("EC", "IC", "IR", "RE", "S", "GEX", "G")  # the editor's own
_PATTERNS = (15, 20, 30, 60, 120)


def minutes(seconds: Seconds) -> float:
    return round(seconds / 60, 4) if seconds % 60 else seconds // 60


def category_of(run: Run) -> str:
    return run.category or "S"


def metadata_of(scenario: Scenario, runs: Sequence[Run]) -> Entry:
    categories = dict.fromkeys(map(category_of, runs))
    frequencies = sorted({*_PATTERNS, *(minutes(run.periodicity) for run in runs)})
    return {
        "netzgrafikColors": [],
        "trainrunCategories": [
            _category(number, name, scenario, [run for run in runs if category_of(run) == name])
            for number, name in enumerate(categories)
        ],
        "trainrunFrequencies": [
            {
                "id": number,
                "order": number,
                "frequency": frequency,
                "offset": 0,
                "shortName": f"{frequency:g}",
                "name": f"every {frequency:g} minutes",
                "linePatternRef": str(min(_PATTERNS, key=lambda each: abs(each - frequency))),
            }
            for number, frequency in enumerate(frequencies)
        ],
        "trainrunTimeCategories": [
            {
                "id": 0,
                "order": 0,
                "shortName": "7/24",
                "name": "all day",
                "dayTimeInterval": [],
                "weekday": list(range(1, 8)),
                "linePatternRef": "7/24",
            }
        ],
        "analyticsSettings": {"originDestinationSettings": {"connectionPenalty": 5}},
    }


def _category(number: int, name: str, scenario: Scenario, runs: list[Run]) -> Entry:
    headway = min(
        max(scenario.sections[stop.section].headway, run.headway)
        for run in runs
        for stop in run.stops
        if stop.section is not None
    )
    ids = {run.id for run in runs}
    turns = [k.time.least for k in scenario.possible_turnarounds if k.source.run in ids]
    return {
        "id": number,
        "order": number,
        "shortName": name,
        "name": name,
        "colorRef": name if name in _COLOURS else "G" if name == "freight" else "S",
        "fachCategory": DWELL_KINDS[-2],
        "minimalTurnaroundTime": minutes(min(turns, default=240)),
        **dict.fromkeys(
            ("nodeHeadwayStop", "nodeHeadwayNonStop", "sectionHeadway"), minutes(headway)
        ),
    }

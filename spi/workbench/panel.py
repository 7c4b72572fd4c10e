"""What the workbench's panel says of a plan: the edits in words, and the ways out of a clash."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

from spi.analysis.edits import StatedChange, stated_changes
from spi.explain.amendments.files import repaired_texts, working_texts
from spi.report.places import shortened, stated_at
from spi.scenario.model import Scenario
from spi.timetable.explanation import Explanation, Finding
from spi.timetable.model import Result
from spi.workbench.patches import with_remedy


class Offer(NamedTuple):
    """A verified way to a timetable."""

    title: str
    findings: tuple[Finding, ...]
    patch: Callable[[str], Iterable[str]] | None  # None where another file would have to change
    remark: str = ""


class Shown(NamedTuple):
    """The plan on the page, and the text of the file that it is of."""

    version: int
    text: str
    offers: dict[str, Offer]


def offers_of(scenario: Scenario, why: Explanation) -> dict[str, Offer]:
    offers = {}
    if why.repair and (texts := repaired_texts(scenario, why.diff)):
        own, before = scenario.files[-1], working_texts(scenario)
        others = [file for file in texts if file != own and texts[file] != before[file]]
        remark = f"It changes {', '.join(others)}, which the workbench leaves alone." * bool(others)
        patch = None if others else lambda _: [texts[own]]
        offers["repair"] = Offer("Make this repair", why.repair, patch, remark)
    if why.remedy and any(why.remedy):
        title = "Build this" if why.remedy.upgrades else "Use the tracks in turn"
        offers["cure"] = Offer(title, why.cures, partial(_cured, why=why))
    return offers


def _cured(text: str, why: Explanation) -> Iterator[str]:
    assert why.remedy
    yield with_remedy(text, why.remedy)


def _is_of_a_change(warning: str, scenario: Scenario, changes: list[StatedChange]) -> bool:
    """The others are about the day as it was, and the Overview has them."""
    places = (f"{each.origin.file or scenario.file}:{each.origin.line}:" for each in changes)
    return warning.startswith(tuple(places))


def panel_data(scenario: Scenario, result: Result, offers: dict[str, Offer]) -> dict[str, Any]:
    def entry(change: StatedChange) -> dict[str, Any]:
        origin = change.origin
        place = None if origin.file else {"line": origin.line, "column": origin.column}
        return {
            "words": change.words,
            "where": stated_at(scenario, *origin.place()),
            "place": place,
        }

    changes = stated_changes(scenario)
    return {
        "status": result.status,
        "message": result.message,
        "conflict": [each.message for each in result.explanation.conflict],
        "warnings": [
            shortened(scenario, each)
            for each in scenario.warnings
            if _is_of_a_change(each, scenario, changes)
        ],
        "built": [each.id for each in result.built],
        "leftOut": [f"{each.run}: {each.message}" for each in result.left_out],
        "entries": [entry(each) for each in changes],
        "offers": [
            {
                "name": name,
                "title": offer.title,
                "lines": [each.message for each in offer.findings],
                "remark": offer.remark,
                "isOpen": bool(offer.patch),
            }
            for name, offer in offers.items()
        ],
    }

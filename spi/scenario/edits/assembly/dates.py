"""The dates on which other trains may give way to dated edits."""

from spi.scenario.edits.day import Editor, RunPart
from spi.scenario.edits.history import History
from spi.scenario.model import DAY, EVERY_DAY, Days, Range

_NEAR = 30 * 60  # trains that lie further apart over midnight hardly meet


def edited_days(editor: Editor, history: History) -> tuple[Days, ...]:
    """Those of its trains, and the dates before and after if their trains come near at night."""
    dated = [index for index, edit in enumerate(history.edits) if edit.days != EVERY_DAY]
    hours = {part: _hours(part) for part in editor.parts.values()} if dated else {}
    first = min((each.least for each in hours.values()), default=0)
    last = max((each.most for each in hours.values()), default=0)
    found = []
    for index in dated:
        days = history.days[index]
        own = [each for part, each in hours.items() if index in part.edits]
        found.append(days)
        if any(each.most + _NEAR > first + DAY for each in own):
            found.append(editor.calendar.later(days, 1))
        if any(each.least - _NEAR < last - DAY for each in own):
            found.append(editor.calendar.later(days, -1))
    return tuple(filter(None, dict.fromkeys(found)))


def _hours(part: RunPart) -> Range:
    return Range(part.asked(0, part.run.running[0]), part.asked(-1, part.run.running[-1]))

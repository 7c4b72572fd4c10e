"""Between a text as it was saved, and as the parser sees it."""

import difflib
import re

from spi.files.text import tidy_text
from spi.scenario.text.compose import as_yaml

_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")


def working_text(saved: str) -> str:
    """Origins point into this one."""
    return as_yaml(tidy_text(saved))


def as_saved(saved: str, edited: str) -> str:
    """The lines that did not change are as they were saved, and the others end as those do."""
    saved_lines, old, new = (_LINE.findall(text) for text in (saved, working_text(saved), edited))
    match = re.search(r"\r\n|\r|\n", saved)
    ending = match[0] if match else "\n"
    lines = [line.replace("\n", ending) for line in new]
    # A real feed has many lines that are alike, and difflib would try them all.
    both = zip(old, new, strict=False)
    same = next((at for at, (one, other) in enumerate(both) if one != other), 0)
    same = len(old) if new[: len(old)] == old else same
    lines[:same] = saved_lines[:same]
    for at, to, size in difflib.SequenceMatcher(None, old[same:], new[same:]).get_matching_blocks():
        lines[same + to : same + to + size] = saved_lines[same + at : same + at + size]
    mark = "\ufeff" if saved.startswith("\ufeff") else ""
    return mark + "".join(lines).lstrip("\ufeff")

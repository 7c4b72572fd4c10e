"""Scenarios and edits that a program gives as mappings.

They are written as YAML and read like any file, so that they meet the same checks, and so that
errors, conflicts and repairs have a line to quote.
"""

import os
import threading
from collections.abc import Iterable, Mapping
from typing import Any

from spi.errors import InputError, Problem
from spi.scenario.model import Scenario
from spi.scenario.read.document import parse_scenario
from spi.scenario.read.memory import Memory
from spi.scenario.text.values import Dumper, text

_MAPPING, _EDITS = "(mapping).yaml", "(edits).yaml"
_thread = threading.local()


def own_memory() -> Memory:
    """Each thread has one, of the scenario that it last loaded or edited."""
    memory: Memory = vars(_thread).setdefault("memory", Memory())
    return memory


def scenario_from(mapping: Mapping[str, Any]) -> Scenario:
    """The files that it names are relative to the working folder."""
    writer, lines = Dumper(), []
    for key, value in {"name": "Scenario", **mapping}.items():
        if key == "name" and key not in mapping and "include" in mapping:
            continue
        if isinstance(value, list | tuple) and value:
            lines += [f"{writer.flow(key)}:", *(f"  - {writer.flow(item)}" for item in value)]
        else:
            lines.append(f"{writer.flow(key)}: {writer.flow(value)}")
    return parse_scenario("".join(f"{line}\n" for line in lines), _MAPPING, memory=own_memory())


def with_edits(scenario: Scenario, edits: Mapping[str, Any] | Iterable[Any]) -> Scenario:
    """As if a file included the scenario's own, as those were read, and stated these edits."""
    if isinstance(edits, str | bytes) or not isinstance(edits, Iterable):
        message = f"expected a list of edits, not {type(edits).__name__}"
        raise InputError(Problem(message, mend='Give [{"trains": 421, "shift": -10}].'))
    writer, texts = Dumper(), dict(scenario.texts)
    lines = [
        f"  - {writer.flow(each)}\n" for each in ([edits] if isinstance(edits, Mapping) else edits)
    ]
    folder, name = os.path.split(scenario.file or "")
    file = os.path.join(folder, _EDITS)
    head = f"spi: 1\nname: {text(scenario.name)}\ninclude: [{text(name)}]\nedits:\n"
    whole = texts.pop(file, head) + "".join(lines)
    return parse_scenario(whole, file, texts=texts, memory=own_memory())

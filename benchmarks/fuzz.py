"""Compares spi with the tests' naive model on more random scenarios than the tests have time for.

python -m benchmarks.fuzz KIND FIRST LAST FOLDER [--features night,tracks] [--only verdicts]
python -m benchmarks.fuzz FILE.yaml

Each seed from FIRST to LAST on which the two disagree is shrunk, and written into FOLDER. A file
alone is compared again, at every period. The exit status is 1 after any disagreement.
"""

import argparse
import json
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from pkgutil import resolve_name
from typing import Any
from unittest.mock import patch

import yaml

from spi.errors import InputError
from tests import oracle
from tests.agreement import (
    assert_same_optimum,
    assert_same_upgrades,
    assert_same_verdicts,
    search_reaches_optimum,
)
from tests.conftest import ALLOWANCES
from tests.random_calendars import dated_draft, mixed_dated_features
from tests.random_capacity import capacity_draft, mixed_hub_features
from tests.random_pairings import scenario_of
from tests.random_scenarios import mixed_features, random_text

Draft = dict[str, Any]
PERIODS = (60, 120, "none", 50)
KINDS = {
    "day": (mixed_features, lambda seed, *features: json.loads(random_text(seed, *features))),
    "calendar": (mixed_dated_features, dated_draft),
    "dates": (lambda seed: mixed_hub_features(seed, rules=0, dated=1), capacity_draft),
    "rules": (mixed_hub_features, capacity_draft),
    "upgrades": (lambda seed: (*mixed_hub_features(seed, rules=0.12), "upgrades"), capacity_draft),
}
_SHRINKING_SECONDS = 12
_ORACLE_WORK = 1  # in CP-SAT's deterministic seconds


def compare(draft: Draft, seed: int, periods: tuple[Any, ...], only: str | None) -> str:
    """Says what was compared."""
    if only == "search":
        return f"reached {search_reaches_optimum(scenario_of(draft), seed)}"
    if draft.get("upgrades"):
        best = assert_same_upgrades(draft, periods, seed)
        return "infeasible" if not best else "upgrades" if best[2] else "no upgrade"
    if only != "optima":
        assert_same_verdicts(scenario_of(draft), seed, 4)
    if only == "verdicts":
        return "verdicts"
    return "optimal" if assert_same_optimum(draft, periods, seed) else "infeasible"


def outcome(draft: Draft, *arguments: Any) -> str:
    """A disagreement has a colon, and before it the kind of fault."""
    try:
        return compare(draft, *arguments)
    except InputError:
        return "bad input"
    except TimeoutError:
        return "too hard for the oracle"
    except Exception as error:
        return f"{type(error).__name__} {error}".splitlines()[0] + ":"


def smaller(value: Any) -> Iterator[Any]:
    """With one part left out, the large parts first."""
    if isinstance(value, dict):
        yield from ({k: v for k, v in value.items() if k != key} for key in value)
        if value.get("recurrences", 0) > 1:
            yield value | {"recurrences": value["recurrences"] - 1}
        yield from (value | {key: less} for key in value for less in smaller(value[key]))
    elif isinstance(value, list):
        yield from (value[:i] + value[i + 1 :] for i in range(len(value)))
        for i, item in enumerate(value):
            yield from ([*value[:i], less, *value[i + 1 :]] for less in smaller(item))


def shrink(draft: Draft, fails: Callable[[Draft], bool]) -> None:
    place, end = 0, time.process_time() + _SHRINKING_SECONDS
    while place < len(options := list(smaller(draft))) and time.process_time() < end:
        if fails(options[place]):
            draft = options[place]
        else:
            place += 1


def write_shrunk(path: Path, draft: Draft, fault: str, *arguments: Any) -> None:
    def still_fails(less: Draft) -> bool:
        found = outcome(less, *arguments)
        if fails := found.startswith(fault.split(":")[0]):
            write(path, less, found)
        return fails

    write(path, draft, fault)
    shrink(draft, still_fails)


def write(path: Path, draft: Draft, fault: str) -> None:
    text = yaml.safe_dump(json.loads(json.dumps(draft)), sort_keys=False, default_flow_style=None)
    path.write_text(f"# {fault}\n{text}")


def fuzz(options: argparse.Namespace) -> bool:
    (mix, make), counts, seen = KINDS[options.kind], Counter[str](), set()
    for seed in range(options.first, options.last + 1):
        features = options.features.split(",") if options.features else mix(seed)
        draft, arguments = make(seed, *features), (seed, (PERIODS[seed % 4],), options.only)
        found = outcome(draft, *arguments)
        counts["disagreements" if ":" in found else found] += 1
        if ":" in found:
            print(seed, ",".join(features), found, flush=True)
            if (kind := found.split(":")[0].split(" at ")[0]) not in seen:
                seen.add(kind)
                path = options.folder / f"{options.kind}-{seed}.yaml"
                write_shrunk(path, draft, found, *arguments)
    print(dict(counts), f"in {time.process_time():.0f} CPU seconds")
    return not counts["disagreements"]


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("kind", help=f"{', '.join(KINDS)}, or a file")
    for name, kind in (("first", int), ("last", int), ("folder", Path)):
        parser.add_argument(name, type=kind, nargs="?")
    parser.add_argument("--features")
    parser.add_argument("--only", choices=["optima", "verdicts", "search"])
    options = parser.parse_args()
    for name in ALLOWANCES:  # as in the tests, so that a busy machine changes no result
        patch(name, 100 * resolve_name(name)).start()
    patch("spi.solver.portfolio.profile._SMALL", 10_000).start()  # SCIP then needs no worker
    if options.kind in KINDS:
        oracle.MOST_WORK = _ORACLE_WORK
        options.folder.mkdir(parents=True, exist_ok=True)
        raise SystemExit(not fuzz(options))
    path = Path(options.kind)
    seed = int("".join(filter(str.isdigit, path.stem)) or 0)
    print("They agree:", compare(yaml.safe_load(path.read_text()), seed, PERIODS, options.only))


if __name__ == "__main__":
    main()

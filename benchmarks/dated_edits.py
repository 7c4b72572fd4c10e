"""Times the edits of a scenario apart from its reading, and counts what they add.

python -m benchmarks.dated_edits SCENARIO...

Each scenario includes a feed that was imported with `--dates all`, and adds edits or a bridge.
"""

import argparse
import time

import spi
from benchmarks.measure import print_head, print_row
from spi.files.collector import without_garbage_collection
from spi.scenario.edits.apply import apply_edits


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="+")
    files = parser.parse_args().scenarios
    print_head("scenario", "dates", "runs", "new runs", "new links", "editing, CPU s")
    for file in files:
        history = spi.load(file).history
        if history is None:
            parser.error(f"{file} has no edits")
        stated, start = history.stated, time.process_time()
        with without_garbage_collection():  # as while a scenario is read
            edited = apply_edits(history)
        seconds = time.process_time() - start
        new = len(edited.runs) - len(stated.runs), len(edited.links) - len(stated.links)
        print_row([file, stated.calendar.length, len(stated.runs), *new, f"{seconds:.1f}"])


if __name__ == "__main__":
    main()

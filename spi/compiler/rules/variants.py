"""The variants of a run have one pattern. `optional` and `track_choices` keep the rest alike."""

from spi.compiler.classes import Span
from spi.compiler.model import Model, activity


def add(model: Model) -> None:
    for pattern in model.patterns.values():
        leader = model.leaders[pattern.run.name]
        if leader is not pattern and pattern.run.slack is None:  # slack follows no pattern
            for event in range(len(pattern.windows)):
                same = activity(leader.event(event), pattern.event(event), Span(0, 0))
                model.builder.add_plain(same)

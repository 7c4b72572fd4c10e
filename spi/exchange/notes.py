"""Counts what an import or export must tell of."""

from collections import Counter, defaultdict

from spi.scenario.text.source import listing


class Notes(defaultdict[str, list[str]]):
    """The names of things, by what must be said of them."""

    def __init__(self) -> None:
        super().__init__(list)

    def include(self, other: "Notes") -> None:
        """Those of another date. What both have is counted once."""
        for what, names in other.items():
            known = Counter(self[what])
            for name in names:
                known[name] -= 1
                if known[name] < 0:
                    self[what].append(name)

    def lines(self) -> list[str]:
        return [
            f"{what}: {len(names):,} ({listing(dict.fromkeys(names), 5)})"
            for what, names in self.items()
            if names
        ]

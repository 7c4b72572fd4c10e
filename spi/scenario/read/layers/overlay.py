"""Lays each file over those that it includes, so that the rest of the reader sees one."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from spi.scenario.read.parsing import FLAGS, Fields, by_name
from spi.scenario.text import ListNode, MapNode, Node, Reading, Scalar, listing, quote, scalars_of

# A later file that states a key on the left takes away the earlier file's on the right.
_DISPLACES = {
    "recurrences": ("last_recurrence",),
    "last_recurrence": ("recurrences",),
    "stops": ("changes", "reverse", "from", "to", "published"),
    "tracks": ("platforms",),
    "platforms": ("tracks", "reoccupation", "rotation"),
    "file": ("assumed",),
}


class Overlay:
    """`top` holds the keys of all files. `removals` has the rank of each file that drops a run."""

    def __init__(self, reading: Reading, tops: Sequence[Fields]) -> None:
        self.reading = reading
        self.removals: dict[str, int] = {}
        self.statements: dict[str, list[Node]] = defaultdict(list)  # of each run, by id
        self.files = len(tops)
        self.last_with_runs = max(
            (rank for rank, top in enumerate(tops) if top.items("runs")), default=0
        )
        self.top = tops[-1]
        keys: dict[str, Scalar] = {}
        values: dict[str, Node] = {}
        for top in tops:
            for name, value in top.values.items():
                if name == "demand":
                    value = as_mapping(value, "file")
                values[name] = (
                    self._combined(name, values[name], value) if name in values else value
                )
            for name in top.cleared:
                if isinstance(values.get(name), Scalar) or (name == "demand" and name in values):
                    del values[name]
            keys |= top.keys
            self.top.faulty |= top.faulty
            self._note_runs(top.items("runs"))
        self.top.cleared = {name for top in tops for name in top.cleared if name not in values}
        self.top.keys, self.top.values = keys, values

    def _note_runs(self, runs: Sequence[Node]) -> None:
        for run in runs:
            flag, name = _remove_flag(run), run.text_of("id")
            self.statements[name or ""].append(run)
            if name is not None and flag:
                self.removals[name] = run.source.rank
            elif name is not None and flag is False:
                self.removals.pop(name, None)

    def _combined(self, name: str, earlier: Node, later: Node) -> Node:
        if isinstance(earlier, ListNode) and isinstance(later, ListNode):
            if name in ("runs", "upgrades"):
                return replace(later, items=self._runs(earlier.items, later.items))
            if name == "sections":
                return replace(later, items=self._sections(earlier.items, later.items))
            return replace(later, items=earlier.items + later.items)
        if isinstance(earlier, MapNode) and isinstance(later, MapNode):
            if name == "stations":
                return self._stations(earlier, later)
            return self._item(earlier, later, name)
        return later

    def _stations(self, earlier: MapNode, later: MapNode) -> MapNode:
        pairs = earlier.effective
        known = {key.text: index for index, (key, _) in enumerate(pairs)}
        for key, node in later.effective:
            if (index := known.pop(key.text, None)) is None:
                pairs.append((key, node))
            else:
                first, before = pairs[index]
                pairs[index] = first, self._item(before, node, "station")
        return replace(later, pairs=pairs, merged=())

    def _runs(self, earlier: list[Node], later: list[Node]) -> list[Node]:
        """Or upgrades, which are also known by their ids."""
        runs = list(earlier)
        known = {name: index for index, run in enumerate(runs) if (name := run.text_of("id"))}
        for run in later:
            if (index := known.pop(run.text_of("id") or "", None)) is None:
                runs.append(run)
            elif _remove_flag(runs[index]) and _remove_flag(run) is None:
                runs[index] = run  # a new run, under the id of one that has gone
            else:
                runs[index] = self._item(runs[index], run, "run")
        return runs

    def _sections(self, earlier: list[Node], later: list[Node]) -> list[Node]:
        sections = list(earlier)
        by_ends, by_id = defaultdict(list), defaultdict(list)
        for index, section in enumerate(earlier):
            by_ends[_ends(section)].append(index)
            by_id[section.text_of("id")].append(index)
        overridden: set[int] = set()
        named = Counter(_ends(section) for section in later if section.text_of("id"))
        for section in later:
            ends, name = _ends(section), section.text_of("id")
            # Parallel tracks often have the same ids all along a line, so the stations decide.
            matches = by_ends[ends] if ends else by_id[name] if name else []
            if ends and name:
                # A whole section is a new one, unless the file names the old one in the same way.
                is_new = section.get("headway") is not None and named[ends] == 1
                own = [i for i in matches if earlier[i].text_of("id") == name]
                matches = own or [i for i in matches if not is_new and not earlier[i].text_of("id")]
            elif ends:
                matches = [i for i in matches if not earlier[i].text_of("id")] or matches
            matches = [index for index in matches if index not in overridden]
            if len(matches) > 1:
                self._report_ambiguous(section, [earlier[index] for index in matches])
            elif matches:
                overridden.add(matches[0])
                sections[matches[0]] = self._item(earlier[matches[0]], section, "section")
            else:
                sections.append(section)
        return sections

    def _report_ambiguous(self, section: Node, matches: list[Node]) -> None:
        mend = "Say which with `between`."
        if _ends(section):
            mend = f"Say which with `id`: {listing(quote(m.text_of('id') or '') for m in matches)}."
        self.reading.fault(section, "this could change any of several earlier sections", mend)

    def _item(self, earlier: Node, later: Node, kind: str) -> Node:
        """The item keeps the place of its first statement."""
        if later.is_empty:
            return earlier
        if not (isinstance(earlier, MapNode) and isinstance(later, MapNode)):
            return later if earlier.is_empty or isinstance(earlier, MapNode) else earlier
        old, new = (by_name(self.reading, each) for each in (earlier, later))
        for name, (_, value) in new.items():
            if not (isinstance(value, Scalar) and value.is_null):
                for displaced in _DISPLACES.get(name, ()):
                    old.pop(displaced, None)
        if kind == "run" and "changes" in old and "changes" in new:
            (_, before), (key, after) = old["changes"], new["changes"]
            if isinstance(before, ListNode) and isinstance(after, ListNode):
                new["changes"] = key, replace(after, items=before.items + after.items)
        if kind == "calendar" and "days" in old and "days" in new:
            (_, before), (key, after) = old["days"], new["days"]
            if isinstance(before, MapNode) and isinstance(after, MapNode):
                again = {name.text for name, _ in after.effective}
                kept = [pair for pair in before.effective if pair[0].text not in again]
                new["days"] = key, replace(after, pairs=kept + after.effective, merged=())
        return replace(earlier, pairs=list((old | new).values()), merged=())


def as_mapping(node: Node, key: str) -> Node:
    """A single value is short for a mapping with this one key."""
    if not isinstance(node, Scalar):
        return node
    return MapNode(
        node.source, node.line, node.column, node.width, [(replace(node, text=key), node)]
    )


def _remove_flag(run: Node) -> bool | None:
    return FLAGS.get((run.text_of("remove") or "").strip().lower())


def _ends(section: Node) -> frozenset[str]:
    return frozenset(end.text for end in scalars_of(section.get("between")))

"""Puts a trainrun's sections in the order in which its trains take them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from spi.exchange.netzgrafik.document import Entry, Netzgrafik


class Hop(NamedTuple):
    section: Entry
    forward: bool

    @property
    def sides(self) -> tuple[str, str]:
        return ("source", "target") if self.forward else ("target", "source")

    @property
    def start(self) -> int:
        return self.section[f"{self.sides[0]}NodeId"]

    @property
    def end(self) -> int:
        return self.section[f"{self.sides[1]}NodeId"]


# By node and section: the section that goes on, and whether trains run through without stopping.
Joints = dict[tuple[int, int], tuple[int, bool]]


def port_pairs(node: Entry, key: str) -> Iterator[tuple[int, int, Entry]]:
    """The two sections of each of a node's transitions or connections."""
    sections = {port["id"]: port["trainrunSectionId"] for port in node.get("ports") or ()}
    for entry in node.get(key) or ():
        if sections.keys() >= {entry["port1Id"], entry["port2Id"]}:
            yield sections[entry["port1Id"]], sections[entry["port2Id"]], entry


def joints_of(netzgrafik: Netzgrafik) -> Joints:
    joints: Joints = {}

    def join(node: int, one: int, other: int, passes: bool) -> None:
        joints[node, one], joints[node, other] = (other, passes), (one, passes)

    for key, node in netzgrafik.nodes.items():
        for one, other, transition in port_pairs(node, "transitions"):
            join(key, one, other, transition.get("isNonStopTransit", False))
    if not any(node.get("ports") for node in netzgrafik.nodes.values()):
        # Other tools may leave ports out, and list each trainrun's sections in their order.
        for sections in sections_by_trainrun(netzgrafik).values():
            for before, after in pairwise(sections.values()):
                if before["targetNodeId"] == after["sourceNodeId"]:
                    join(after["sourceNodeId"], before["id"], after["id"], False)
    return joints


def sections_by_trainrun(netzgrafik: Netzgrafik) -> dict[int, dict[int, Entry]]:
    found: dict[int, dict[int, Entry]] = defaultdict(dict)
    for key, section in netzgrafik.sections.items():
        found[section["trainrunId"]][key] = section
    return found


def chains(sections: dict[int, Entry], joints: Joints) -> Iterator[list[Hop]]:
    """One for each connected part. It goes from source to target where it can."""
    left = dict(sections)
    while left:
        hops = [Hop(section, forward) for forward in (True, False) for section in left.values()]
        ends = (h for h in hops if joints.get((h.start, h.section["id"]), (None,))[0] not in left)
        chain = [next(ends, hops[0])]  # a ring has no end
        while True:
            last = chain[-1]
            del left[last.section["id"]]
            onward = left.get(joints.get((last.end, last.section["id"]), (-1,))[0])
            if onward is None or last.end not in (onward["sourceNodeId"], onward["targetNodeId"]):
                break
            chain.append(Hop(onward, onward["sourceNodeId"] == last.end))
        yield chain

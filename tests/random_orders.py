"""Shuffles every list of a random scenario whose order means nothing."""

import json
import random

from spi.scenario.read.document import parse_scenario

# Of two exceptions, or two headways, the later counts, so their order stays.
LISTS = ("sections", "runs", "connections", "dependencies", "turnarounds", "closures", "symmetries")


def shuffled_scenario(text, seed):
    return parse_scenario(shuffled_text(text, seed))


def shuffled_text(text, seed):
    draft, rng = json.loads(text), random.Random(f"order {seed}")

    def shuffle(holder, *keys):
        for key in keys:
            own = holder.get(key)
            if isinstance(own, list):
                holder[key] = own = own[:]
                rng.shuffle(own)
            elif isinstance(own, dict):
                holder[key] = dict(rng.sample(list(own.items()), len(own)))

    shuffle(draft, "stations", *LISTS, "upgrades")
    for station in draft["stations"].values():
        shuffle(station, "tracks", "conflicts")
        for part in (*station.get("tracks", {}).values(), *station.get("conflicts", ())):
            moves = part.get("between")
            shuffle(part, "neighbours", "between")
            if "back" in part and part["between"] != moves:
                part["time"], part["back"] = part["back"], part["time"]
    for key in (*LISTS, "exceptions"):
        for item in draft.get(key, ()):
            shuffle(item, "between", "runs", "skip")
            for stop in item.get("stops", ()):
                shuffle(stop, "track", "via")
    for link in draft.get("turnarounds", ()):
        _shuffle_shared(rng, link)
    return json.dumps(draft)


def _shuffle_shared(rng, link):
    """A `return` names each run's way back at that run's place in the list."""
    for key, back in (("from", "to"), ("to", "from")):
        if isinstance(link[key], list):
            order = rng.sample(range(len(link[key])), len(link[key]))
            link[key] = [link[key][place] for place in order]
            if "return" in link:
                link["return"][back] = [link["return"][back][place] for place in order]

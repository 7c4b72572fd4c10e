"""The edits of links. Wider ranges would trim other trains, so those that are owed get named."""

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

from spi.compiler.rules.pairings import Paired
from spi.compiler.words import link_name
from spi.explain.amendments.amend import Amendment, days_value
from spi.explain.amendments.rewrite import ReplaceItem, SetKeys, Widen
from spi.explain.owing import Owing, Trains
from spi.explain.wording import in_words, trains_of
from spi.scenario.model import DAY, Link, Range, Scenario, Seconds
from spi.scenario.text.notation import ClockValue, DurationValue, Entry, Value
from spi.scenario.times import format_clock


def amend_links(amendment: Amendment, *, cautious: bool) -> None:
    """Caution owes no train that the draft does not, and writes out all pairs of changed runs."""
    scenario, draft = amendment.scenario, amendment.needs.draft
    remade = _remade_links(scenario)
    _amend_remade(amendment, remade)
    for link, restated in zip(scenario.links, draft.links, strict=True):
        if id(link) in remade:
            continue
        wider = _with_time(link, amendment.times.get(restated, restated.stated_time))
        owed = _to_be_owed(amendment, link, restated, wider, cautious)
        _amend_link(amendment, link, amendment.after.pinned(wider, owed))
    returns = {each.reverses: index for index, each in enumerate(scenario.shared)}
    for index, shared in enumerate(scenario.shared):
        if shared.reverses is None:
            directions = [index, returns[index]] if index in returns else [index]
            _amend_shared(amendment, directions, cautious)


def _with_time(link: Link, stated: Range) -> Link:
    return replace(link, time=stated.later(-DAY * link.next_day))


def _remade_links(scenario: Scenario) -> dict[int, list[Link]]:
    """By the identity of each link that edits have made: the stated ones that it may come from."""
    if not scenario.history:
        return {}
    stated = scenario.history.stated
    alike: dict[tuple[str, ...], list[Link]] = defaultdict(list)
    for link in stated.links:
        alike[_kinship(stated, link)].append(link)
    untouched = set(map(id, stated.links))
    remade = (link for link in scenario.links if id(link) not in untouched)
    return {id(link): alike[_kinship(scenario, link)] for link in remade}


def _kinship(scenario: Scenario, link: Link) -> tuple[str, ...]:
    """What no edit changes about a link."""
    runs = (scenario.runs[key].stated_id for key in link.runs)
    return link.kind, *runs, scenario.station_of(link.source)


def _amend_remade(amendment: Amendment, remade: Mapping[int, Sequence[Link]]) -> None:
    """They do not stand in the text. Trains that they spare are spared by the stated link."""
    scenario = amendment.scenario
    spared: dict[Link, set[int]] = defaultdict(set)
    for link, restated in zip(scenario.links, amendment.needs.draft.links, strict=True):
        for source in remade.get(id(link), ()) if restated != link else ():
            spared[source] |= {*amendment.before.owed(link)} - {*amendment.before.owed(restated)}
    for link, trains in spared.items():
        assert scenario.history
        _spare(amendment, scenario.history.stated, link, trains)


def _spare(amendment: Amendment, stated: Scenario, link: Link, trains: Container[int]) -> None:
    owing, name = Owing(stated), link_name(stated, link)
    lost = [owing.ends(link)[0].nominal(k) for k in owing.owed(link) if k in trains]
    if not lost:
        return
    final = owing.pinned(link, tuple(k for k in owing.owed(link) if k not in trains))
    if not _gives_up(amendment, link, final, name):
        keys = _naming_keys(link, final)
        amendment.edits.append(SetKeys(link, keys))
        amendment.say(link.origin.place(), f"{_sparing(name, lost)} ({_quoted(final, keys)})")


def _gives_up(amendment: Amendment, link: Link, final: Link, name: str) -> bool:
    """A turnaround that is owed to no train still hands units over. Any other such link goes."""
    if final.recurrences != 0 or link.kind == "turnaround":
        return False
    amendment.edits.append(ReplaceItem(link, []))
    amendment.say(link.origin.place(), f"give up {name}")
    return True


def _to_be_owed(
    amendment: Amendment, link: Link, restated: Link, wider: Link, cautious: bool
) -> Trains:
    """The draft's trains, and those that it spared but the timetable serves all the same."""
    before, patterns = amendment.before, amendment.needs.patterns
    owed = before.owed(restated)
    if restated == link or cautious or not set(link.runs) <= patterns.keys():
        return owed
    wanted = (before if before.has_windows(link) else amendment.after).owed(link)
    return amendment.after.served(wider, patterns, owed, wanted)


def _amend_link(amendment: Amendment, link: Link, final: Link) -> None:
    if final == link:
        return
    name, keys = link_name(amendment.scenario, link), _naming_keys(link, final)
    if _gives_up(amendment, link, final, name):
        return
    if final.time != link.time:
        amendment.say_widened(link.origin.place("time"), name, link.stated_time, final.stated_time)
        amendment.edits.append(Widen(link, "time", link.stated_time, final.stated_time))
    if keys:
        amendment.edits.append(SetKeys(link, keys))
        message = _owing_change(amendment, name, [(link, amendment.after.owed(final))])
        amendment.say(link.origin.place(), f"{message} ({_quoted(final, keys)})")


def _owing_change(amendment: Amendment, name: str, links: Sequence[tuple[Link, Trains]]) -> str:
    dropped: set[Seconds] = set()
    for link, owed in links:
        source = amendment.scenario.runs[link.source.run]
        dropped.update(source.nominal(k) for k in amendment.before.owed(link) if k not in owed)
    if not dropped:
        return f"keep {name} owed to the same trains, which wider ranges would change"
    return _sparing(name, sorted(dropped))


def _sparing(name: str, nominals: Sequence[Seconds]) -> str:
    return f"no longer owe {name} to the {trains_of(nominals)}"


def _naming_keys(link: Link, final: Link) -> dict[str, Value]:
    """The keys that pick trains, where they differ."""
    keys: dict[str, Value] = {}
    for key in ("first_recurrence", "last_recurrence"):
        if (time := getattr(final, key)) != getattr(link, key):
            keys[key] = None if time is None else ClockValue(time)
    if final.recurrences != link.recurrences:
        keys["recurrences"] = final.recurrences
    if final.skip != link.skip:
        keys["skip"] = [ClockValue(time) for time in sorted(final.skip)]
    return keys


def _quoted(final: Link, keys: Entry) -> str:
    def shown(value: Value) -> str:
        if isinstance(value, list):
            return f"[{', '.join(map(format_clock, sorted(final.skip)))}]"
        return format_clock(value.time) if isinstance(value, ClockValue) else str(value)

    return ", ".join(f"{key}: {shown(value)}" for key, value in keys.items() if value is not None)


def _amend_shared(amendment: Amendment, directions: Sequence[int], cautious: bool) -> None:
    """One set of keys names the trains of all its pairs. If none will do, the pairs are fixed."""
    scenario, draft = amendment.scenario, amendment.needs.draft
    chosen = {index: _chosen_pairs(amendment, index, cautious) for index in directions}
    common = {index: _common_keys(amendment, pairs) for index, pairs in chosen.items()}
    has_changed = any(
        amendment.runs[key] != scenario.runs[key] or draft.shared[index] in amendment.times
        for index in directions
        for key in Paired(scenario.shared[index]).runs
    )
    is_split = None in common.values() or (cautious and has_changed)
    for index in directions:
        shared, pin = scenario.shared[index], common[index]
        stated = Paired(shared).stated(scenario)
        if wider := amendment.times.get(draft.shared[index]):
            amendment.say_widened(shared.origin.place("time"), stated.name, stated.range, wider)
            if not is_split:
                amendment.edits.append(Widen(shared, "time", stated.range, wider))
        as_stated = [(_with_time(link, stated.range), owed) for link, owed in chosen[index]]
        message = _owing_change(amendment, stated.name, as_stated)
        if is_split:
            pairs = (f"{link.source.run} into {link.target.run}" for link, _ in chosen[index])
            message += f"; for that, name its pairs: {in_words(list(pairs))}"
            amendment.say(shared.origin.place(), message)
        elif pin and (keys := _naming_keys(shared.pairs[0], pin)):
            amendment.edits.append(SetKeys(shared, keys))
            amendment.say(shared.origin.place(), f"{message} ({_quoted(pin, keys)})")
    if is_split:
        links = [amendment.after.pinned(*pair) for pairs in chosen.values() for pair in pairs]
        entries = [_turnaround(scenario, link) for link in links]
        amendment.edits.append(ReplaceItem(scenario.shared[directions[0]], entries))


def _chosen_pairs(amendment: Amendment, index: int, cautious: bool) -> list[tuple[Link, Trains]]:
    """Each with its new range, and the trains that it is to be owed to."""
    shared, drafted = amendment.scenario.shared[index], amendment.needs.draft.shared[index]
    chosen = []
    for link, restated in zip(shared.pairs, drafted.pairs, strict=True):
        if link.runs in amendment.needs.pairs:
            wider = _with_time(link, amendment.times.get(drafted, link.stated_time))
            chosen.append((wider, _to_be_owed(amendment, link, restated, wider, cautious)))
    return chosen or [(link, amendment.after.owed(link)) for link in shared.pairs]


def _common_keys(amendment: Amendment, pairs: Sequence[tuple[Link, Trains]]) -> Link | None:
    """A link whose keys owe each of these pairs to its trains."""
    owing = amendment.after
    for keys in (pairs[0][0], *(owing.pinned(*pair) for pair in pairs)):
        if all(
            owing.owed(replace(keys, source=link.source, target=link.target)) == owed
            for link, owed in pairs
        ):
            return keys
    return None


def _turnaround(scenario: Scenario, link: Link) -> Entry:
    bare = Link(link.kind, link.source, link.target, link.time, link.weight)
    return {
        "from": link.source.run,
        "to": link.target.run,
        "time": link.stated_time,
        "days": days_value(scenario.calendar, link.days),
        "next_day": link.next_day or None,
        "weight": link.weight or None,
        "through": link.through or None,
        "assumed": link.assumed or None,
        "periodicity": DurationValue(link.periodicity) if link.periodicity else None,
        **_naming_keys(bare, link),
    }

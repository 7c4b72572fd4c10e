"""The tracks and the parallel sections that trains may choose among."""


def fitting_tracks(scenario, run, index):
    stop = run.stops[index]
    before = {each.at for each in run.stops[max(index - 1, 0) : index]}
    after = {each.at for each in run.stops[index + 1 : index + 2]}

    def fits(track):
        ways = (
            (track.neighbours, before | after),
            (track.origins, before),
            (track.destinations, after),
        )
        is_call = run.public and stop.public and not stop.passes
        is_reached = all(allowed is None or used <= allowed for allowed, used in ways)
        return is_reached and (track.platform or not is_call)

    return [track.id for track in scenario.stations[stop.at].tracks if fits(track)]


def add_choices(day, run):
    for index, stop in enumerate(run.stops):
        for turn in range(day.scenario.stations[stop.at].rotation):
            day.pattern_tracks[run.id, index, turn] = _one_of(day, stop.tracks)
        day.vias[run.id, index] = _one_of(day, stop.via)


def train_tracks(day, run, recurrence, entry):
    """By stop."""
    return [
        _one_of(day, fitting_tracks(day.scenario, run, index))
        if entry and entry.tracks
        else day.pattern_tracks[run.id, index, recurrence % day.scenario.stations[stop.at].rotation]
        for index, stop in enumerate(run.stops)
    ]


def ways(day, run, index):
    """The sections that may lead to a stop, each with the conditions under which it does."""
    if options := day.vias[run.id, index]:
        return {section: [flag] for section, flag in options.items()}
    section = run.stops[index].section
    return {} if section is None else {section: []}


def require_same(day, one, other, conditions):
    for key in one | other:
        day.require(one.get(key, 0) == other.get(key, 0), conditions)


def _one_of(day, keys):
    options = {key: day.flag() for key in keys}
    if options:
        day.model.add_exactly_one(options.values())
    return options

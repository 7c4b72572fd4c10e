"""Occupation by compression, against values that are worked out in the comments."""

import pytest

import spi
from tests.report.pages import HOSTILE, go, table
from tests.support import TO_THE_END


def hourly(key, way, minute, trip=7, **more):
    first, halt, last = way
    stops = [{"at": first, "departure": minute}, {"at": halt, "trip": trip, "dwell": 1}]
    hours = {"first_recurrence": "06:00", "last_recurrence": "09:00", "periodicity": 60}
    return {"id": key, "stops": [*stops, {"at": last, "trip": trip}]} | hours | more


def line(runs, halt, section, **more):
    sections = [{"between": list(ends), "headway": 3, "clearance": 1} for ends in ("AB", "BC")]
    network = {"stations": {"A": {}, "B": halt, "C": {}}}
    return {"spi": 1, "runs": runs, "sections": [s | section for s in sections]} | network | more


def report(draft, folder):
    scenario = spi.load(draft)
    return spi.write_report(scenario, spi.compile(scenario, **TO_THE_END), folder)


BOTH_WAYS = [hourly("down", "ABC", 0), hourly("up", "CBA", 30)]
MIXED = [hourly("slow", "ABC", 0, category="S"), hourly("fast", "ABC", 30, 4, category="IC")]
PAIR = {"headways": [{"leader": "IC", "time": 9}]}
WORKS = [{"between": list(e), "from": "06:00", "until": "11:00", "tracks": 1} for e in ("AB", "BC")]
SHUT = [{"between": ["A", "B"], "from": "07:48", "until": "08:00"}]
HALT = {"passing": False}
ONE_WAY = {"1": {"from": "A", "to": "C"}, "2": {"from": "C", "to": "A"}}


@pytest.mark.parametrize(
    ("draft", "stretch", "percent"),
    [
        (line(BOTH_WAYS, {"tracks": [1]}, {"tracks": 1}), "A ↔ C", 53),  # 2 * (15 + 1) minutes
        (line(BOTH_WAYS, {}, {"tracks": 1}), "A ↔ B", 27),  # 2 * (7 + 1)
        (line(BOTH_WAYS, {}, {"tracks": 1}, closures=SHUT), "A ↔ B", 33),  # 16 of 48
        (line(MIXED, HALT, {}), "A → C", 20),  # (6 + 3) + 3
        (line(MIXED, {"tracks": ONE_WAY}, {}), "A → C", 20),  # nothing overtakes there either
        (line(BOTH_WAYS, {"tracks": ONE_WAY}, {"tracks": 1}), "A ↔ B", 27),  # but trains cross
        (line(MIXED, HALT, PAIR), "A → C", 30),  # (6 + 3) + 9
        (line(MIXED, {}, {"block": True}), "A → B", 22),  # (7 + 1) + (4 + 1)
        (line(MIXED, {"plain_line": True}, {"block": True}), "A → B", 43),  # (15 + 1) + (9 + 1)
        (line(BOTH_WAYS, HALT, {}, closures=WORKS), "A ↔ C, single line 06:00–11:00", 53),
    ],
)
def test_occupation(visit, tmp_path, draft, stretch, percent):
    page = visit(report(draft, tmp_path), "sections")  # the address in older reports
    rows = [row.split("\t") for row in page.locator("#capacity .heat tr").all_inner_texts()]
    at_seven = {row[0]: row[rows[0].index("07")] for row in rows}
    assert int(at_seven[stretch]) == percent


def test_an_upgrade_is_drawn_with_the_trains_that_need_it(visit, tmp_path):
    runs = [hourly("down", "ABC", 0), hourly("up", "CBA", 0)]
    loop = {"id": HOSTILE, "cost": 8, "stations": {"B": {"passing": True}}}
    page = visit(report(line(runs, HALT, {"tracks": 1}, upgrades=[loop]), tmp_path), "capacity")
    [row] = table(page, "Upgrades")
    assert row["Upgrade"] == HOSTILE
    assert "06:00 from A" in row["Needed by"]
    assert page.locator("#capacity circle.upgrade").count() == 1
    diagram = go(page, "graph?from=A&to=C")
    assert diagram.locator("rect.upgrade").count() == 1
    assert diagram.locator(".crossing").count() == 3


def test_a_night_train_occupies_the_next_date(visit, tmp_path):
    night = {"first_recurrence": "23:00", "last_recurrence": "23:00", "days": ["2028-03-03"]}
    runs = [hourly("night", "ABC", 55, **night), hourly("up", "CBA", 30)]
    dates = {"first": "2028-03-03", "last": "2028-03-04"}
    path = report(line(runs, HALT, {"tracks": 1}, calendar=dates), tmp_path)
    [row] = table(visit(path, "capacity?date=2028-03-04"), "Occupation by hour")
    assert (row["0"], row["7"]) == ("18", "5")  # until 00:11; then one headway, as all go one way

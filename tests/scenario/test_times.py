import pytest

from spi.scenario.times import format_clock, format_duration, parse_clock, parse_duration


@pytest.mark.parametrize(
    ("text", "seconds"),
    {
        "2": 120, "08": 480, "1.5": 90, "2.17": 130, ".5": 30, "90s": 90, "1m30s": 90, "2h": 7200,
        "2 min": 120, "2\xa0Min.": 120, "1 h 30 min": 5400, "1h30": 5400, "0.5s": 1, "0.025": 2,
        "1.025": 62, "0.49s": 0,
    }.items(),
)  # fmt: skip
def test_durations_round_to_the_nearest_second_halves_up(text, seconds):
    assert parse_duration(text) == seconds


@pytest.mark.parametrize(
    ("text", "seconds"), {"6:05": 21900, "06h05": 21900, "6:05:09": 21909, "25:00": 90000}.items()
)
def test_clock_times_go_past_midnight(text, seconds):
    assert parse_clock(text) == seconds


@pytest.mark.parametrize(
    "text", ["", " ", "m", "nan", "inf", "-1", "2,5", "2:30", "1_0", "1/2", "1s1m", "²", "9" * 5000]
)
def test_what_is_no_duration_is_refused(text):
    with pytest.raises(ValueError, match=r"duration|negative|comma"):
        parse_duration(text)


@pytest.mark.parametrize("text", ["", "6", "6.05", "605", "6:5", "6:60", "6:00:60", "-1:00"])
def test_what_is_no_clock_time_is_refused(text):
    with pytest.raises(ValueError, match="not a clock time"):
        parse_clock(text)


def test_what_is_written_reads_back():
    for seconds in range(0, 100_000, 97):
        assert parse_clock(format_clock(seconds)) == seconds
        assert parse_duration(format_duration(seconds)) == seconds


def test_seconds_are_shown_where_needed_or_asked_for():
    assert [format_clock(21900), format_clock(21900, True)] == ["06:05", "06:05:00"]
    assert [format_clock(21909), format_clock(21909, False)] == ["06:05:09", "06:05"]
    assert list(map(format_duration, (0, 45, 150, -60))) == [
        "0 min",
        "45 s",
        "2 min 30 s",
        "-1 min",
    ]

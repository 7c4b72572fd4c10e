"""The words for a set of dates are natural, and mean exactly those dates."""

from datetime import date
from random import Random

import pytest

from spi.scenario.dates.typed import parse_term
from spi.scenario.dates.words import in_words
from spi.scenario.model import Calendar
from tests.scenario.date_sets import meaning, random_calendar, random_days

YEAR = Calendar(date(2027, 12, 12), 364)


def days_of(text):
    """Terms to add and to take away, in turn."""
    days = 0
    for term in text.split():
        own = parse_term(term.lstrip("!"), YEAR)
        days = days & ~own if term.startswith("!") else days | own
    return days


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ("daily", "daily"),
        ("daily !daily", "never"),
        ("Sun-Thu", "Sun to Thu"),
        ("Mon Wed Sat", "Mon, Wed and Sat"),
        ("Mon-Sat !25Dec", "Mon to Sat, not 25 Dec"),
        ("Mon-Fri !24Dec..7Jan 4Mar", "Mon to Fri, not 24 Dec to 7 Jan, also 4 Mar"),
        ("Sat Sun !12Dec..31Mar", "Sat and Sun from 1 Apr"),
        ("12Dec..7Mar", "12 Dec to 7 Mar"),
        ("4Mar 11Mar 18Mar 1Apr", "4, 11, 18 Mar and 1 Apr"),
        ("daily !1Feb..30Nov", "12 Dec to 31 Jan and 1 to 9 Dec"),
        ("4Mar..19Mar", "4 to 19 Mar"),
        ("daily !4Mar..5Mar", "daily, not 4 and 5 Mar"),
        ("Mon-Fri !1Jul..9Dec Sun !1Jul..9Dec", "Sun to Fri until 30 Jun"),
    ],
)
def test_wording(terms, words):
    assert in_words(YEAR, days_of(terms)) == words


def test_names_are_used_where_they_help_and_can_be_read_out():
    holidays = days_of("27Dec 3Jan 14Apr 17Apr 1May 25May")
    school = days_of("Mon-Fri !14Feb..25Feb !1Jul..20Aug") & ~holidays
    odd = days_of("3Mar 9May 7Jun 1Aug")
    names = {"holidays": holidays, "school": school, "s17": odd, "on-Fri-Sat": odd}
    calendar = Calendar(YEAR.first, 364, names | {"workdays": days_of("Mon-Fri") & ~holidays})
    assert in_words(calendar, days_of("Mon-Fri") & ~holidays) == "Mon to Fri, not holidays"
    assert in_words(calendar, days_of("Sun") | holidays) == "Sun and holidays"
    assert in_words(calendar, school) == "school days"
    assert in_words(calendar, odd) == "3 Mar, 9 May, 7 Jun and 1 Aug"


def test_the_words_mean_exactly_the_dates():
    random = Random(22)
    for _ in range(80):
        calendar = random_calendar(random)
        days = random_days(random, calendar)
        words = in_words(calendar, days)
        assert meaning(calendar, words) == days, words

"""Random calendars, and sets of dates as untidy as those of real feeds."""

from datetime import date, timedelta

from spi.scenario.model import Calendar


def random_calendar(random):
    if random.random() < 0.1:
        return Calendar(None, 7)
    length = random.choice([1, 5, 30, 90, 150, 364, 371, 800])
    plain = Calendar(date(2027, 1, 1) + timedelta(random.randrange(800)), length)
    holidays = sum(1 << each for each in {random.randrange(length) for _ in range(8)})
    names = {"holidays": holidays, "school": random_days(random, plain)}
    return Calendar(plain.first, length, names)


def random_days(random, calendar):
    days = 0
    for _ in range(random.randint(1, 4)):
        first, last = sorted(random.randint(-40, calendar.length + 40) for _ in range(2))
        weekly = calendar.of_weekdays(random.sample(range(7), random.randint(1, 7)))
        days ^= weekly & calendar.between(first, last)
    for _ in range(random.choice([0, 0, 1, 3, 12])):
        days ^= 1 << random.randrange(calendar.length)
    for own in calendar.names.values():
        days = random.choice([days, days, days | own, days & ~own])
    return days

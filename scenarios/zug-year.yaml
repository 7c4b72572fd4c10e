# The week of zug-week.yaml for a whole timetable period. Holidays are Sundays, and schools close.
spi: 1
name: Zug, Luzern and Arth-Goldau, 2028 (illustrative)
include: [zug-week.yaml]
calendar:
  first: 12 Dec 2027
  last: 9 Dec 2028
  days:
    holidays: [25 Dec, 1 Jan, 14 Apr, 17 Apr, 25 May, 5 Jun, 1 Aug]
    workdays: {days: Mon-Fri, except: holidays}
    saturdays: {days: Sat, except: holidays}
    sundays: [Sun, holidays]
    school:
      days: workdays
      except: [20 Dec..2 Jan, 7-18 Feb, 17-28 Apr, 10 Jul..18 Aug, 9-20 Oct]

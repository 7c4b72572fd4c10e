# Two weeks with a night train, a unit that stands overnight, a holiday and a weekend of works.
spi: 1
name: A fortnight
calendar:
  first: 2028-02-28
  last: 2028-03-12
  days: {working: {days: Mon-Sat, except: 2028-03-08}}
stations:
  A: {name: Aston, tracks: {1: {}, 2: {}}}
  B: {name: Brook}
  C: {name: Cliff}
sections:
  - {between: [A, B], headway: 2}
  - {between: [B, C], headway: 2}
runs:
  - id: out
    line: S
    days: working
    numbers: [101, 103, 105]
    first_recurrence: 06:00
    periodicity: 60
    recurrences: 3
    stops: [{at: A, departure: 0, track: 1}, {at: B, trip: 10, dwell: 1}, {at: C, trip: 10}]
  - id: back
    line: S
    days: working
    numbers: [102, 104, 106]
    first_recurrence: 06:00
    periodicity: 60
    recurrences: 3
    stops: [{at: C, departure: 30}, {at: B, trip: 10, dwell: 1}, {at: A, trip: 10, track: 2}]
  - id: night
    line: N
    days: Fri-Sat
    numbers: [990]
    note: Not for <b>bicycles</b>
    first_recurrence: 23:00
    stops:
      - {at: C, departure: 50}
      - {at: B, trip: 15, dwell: 1, request: true}
      - {at: A, trip: 15, track: 1}
turnarounds:
  - {from: out, to: back, time: [5, 15]}
  - {from: night, to: out, time: [300, 400], next_day: true}
closures:
  - {between: [B, C], days: 2028-03-03, from: 25:00, until: 31:00}
exceptions:
  - {days: 2028-03-04, from: 06:00, until: 07:00, runs: [out, back], cancel: true}
edits:
  - {trains: [105, 106], days: 2028-03-07, bridge: {between: [B, C], bus: 12}}

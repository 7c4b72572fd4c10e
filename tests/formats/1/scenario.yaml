# Uses every kind of item in format 1. Later versions must read it as it stands.
spi: 1
name: Format 1
period: 60
resolution: 30s
unit_cost: 10
gtfs: {agency_name: Rail, agency_url: "https://example.org", timezone: Europe/Zurich, start_date: 2027-01-01, end_date: 2027-12-31}
stations:
  A: {name: Aberg, lat: 47.0, lon: 8.0, x: 0, y: 0, platforms: 2}
  B: {name: Bedorf, lat: 47.0, lon: 8.1, x: 1, y: 0, min_transfer: 2}
  C: {name: Cestadt, lat: 47.1, lon: 8.2, x: 2, y: 1, passing: false}
  D: {name: Dewil, lat: 47.1, lon: 8.3, x: 3, y: 1}
sections:
  - {id: slow, between: [A, B], headway: 2}
  - {id: fast, between: [A, B], headway: 2}
  - {between: [B, C], headway: 3, tracks: 1, clearance: 1}
  - {between: [C, D], headway: 3}
runs:
  - id: long-in
    line: Long
    category: IR
    priority: 1
    weight: 2
    travel_time: [20, 30]
    first_recurrence: 06:00
    periodicity: 60
    last_recurrence: 09:00
    stops:
      - {at: D, departure: [06:00, 06:10]}
      - {at: C, trip: [5, 6], pass: true}
      - {at: B, trip: [8, 9], dwell: [30s, 3]}
      - {at: A, trip: [7, 8], via: fast}
  - {id: long-out, like: long-in, reverse: true}
  - {id: short-in, like: long-in, line: Short, from: B, changes: [{at: A, via: slow}]}
  - id: short-out
    line: Short
    first_recurrence: 06:00
    periodicity: 60
    recurrences: 4
    skip: [08:00]
    stops: [{like: short-in, reverse: true}]
  - {id: goods, optional: true, value: 2, headway: 30, first_recurrence: 07:00, stops: [{at: D, departure: 0}, {at: C, trip: 9}]}
connections:
  - {from: long-in, to: short-in, at: B, time: [1, 10], weight: 0.5}
dependencies:
  - {from: long-out, to: short-out, at: A, time: [5, 55], recurrences: 1}
turnarounds:
  - {from: [long-in, short-in], to: [long-out, short-out], time: [4, 64], recurrences: 1}
symmetries:
  - {runs: [long-in, long-out], minute: 58.5, tolerance: 1}

# Four weeks of a line with a branch, for the printed timetable.
spi: 1
name: Valley line
resolution: 30s
calendar:
  first: 2027-12-13
  last: 2028-01-09
  days: {holidays: [2027-12-24, 2027-12-27, 2027-12-31, 2028-01-06]}
stations:
  A: {name: Aston}
  B: {name: Brook}
  C: {name: Cliff}
  D: {name: Dale}
  E: {name: Elm}
  F: {name: Ford}
  G: {name: Glen}
  H: {name: Heath}
sections:
  - {between: [A, B], headway: 2}
  - {between: [B, C], headway: 2}
  - {between: [C, D], headway: 2}
  - {between: [D, E], headway: 2}
  - {between: [E, F], headway: 2}
  - {between: [F, G], headway: 2}
  - {between: [F, H], headway: 2}
runs:
  - id: run-local
    line: S1
    numbers: [101, 103, 105]
    first_recurrence: 06:00
    periodicity: 60
    recurrences: 3
    stops:
      - {at: A, departure: 0}
      - {at: B, trip: 4.5, dwell: 1, request: true}
      - {at: C, trip: 4, dwell: 1}
      - {at: D, trip: 4, dwell: 1}
      - {at: E, trip: 4, dwell: 1}
      - {at: F, trip: 4, dwell: 8}
      - {at: G, trip: 4}
  - id: run-express
    line: RE
    numbers: [21]
    days: {days: Mon-Fri, except: holidays}
    note: Has a buffet.
    first_recurrence: 06:00
    stops:
      - {at: A, departure: 12}
      - {at: B, trip: 3, pass: true}
      - {at: C, trip: 3, pass: true}
      - {at: D, trip: 3, pass: true}
      - {at: E, trip: 3, pass: true}
      - {at: F, trip: 3, dwell: 1}
      - {at: G, trip: 3}
  - id: run-saturday
    days: Sat
    first_recurrence: 23:00
    stops: [{at: E, departure: 55}, {at: F, trip: 4, dwell: 1}, {at: H, trip: 6}]
  - {id: run-sunday, like: run-saturday, days: Sun}
  - id: run-back
    line: S1
    numbers: [102]
    first_recurrence: 09:00
    stops: [{at: G, departure: 0}, {at: F, trip: 4}]
  - id: run-onward
    line: S1
    days: Mon-Sat
    first_recurrence: 09:00
    stops: [{at: F, departure: 6}, {at: E, trip: 4}]
turnarounds:
  - {from: run-back, to: run-onward, time: [1, 3], through: true}
closures:
  - {between: [B, C], days: 2028-01-08, from: 07:00, until: 07:30}
exceptions:
  - {days: 2028-01-08, from: 07:00, until: 07:30, runs: [run-local], cancel: true}

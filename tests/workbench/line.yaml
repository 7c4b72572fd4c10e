# A line with published times. This comment, and the layout below, must survive.
spi: 1
name: Valley <line>
calendar: {first: 2028-03-06, last: 2028-03-08}
stations:
  A: {name: Aberg}
  B: {name: Bedorf, passing: false}
  C: {name: Cestadt, tracks: {1: {}, 2: {}, 3: {}}, reoccupation: 1}
  D: {name: Dehausen}
sections:
  - {between: [A, B],   length: 8, headway: 3}   # aligned by hand
  - {between: [B, C],   length: 8, headway: 3}
  - {between: [C, D],   length: 8, headway: 3, tracks: 1, clearance: 1}
runs:
  - id: local
    line: Local
    slack: 2
    first_recurrence: 08:00
    periodicity: 30
    numbers: [11, 13, 15, 17]
    recurrences: 4
    stops: [{at: A}, {at: B, trip: 6, dwell: 1}, {at: C, trip: 6, dwell: 2}, {at: D, trip: 6}]
  - id: back
    line: Local
    slack: 2
    first_recurrence: 08:24
    periodicity: 30
    numbers: [12, 14, 16]
    recurrences: 3
    stops: [{at: D}, {at: C, trip: 6, dwell: 1}, {at: B, trip: 6, dwell: 1}, {at: A, trip: 6}]
  - id: fast
    line: Fast
    slack: 2
    first_recurrence: 08:15
    periodicity: 60
    numbers: [101, 103]
    recurrences: 2
    stops: [{at: A}, {at: B, trip: 5, pass: true}, {at: C, trip: 5}]

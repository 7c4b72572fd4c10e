spi: 1
name: Tutorial
stations:
  A: {name: Aberg}
  B: {name: Bedorf, min_transfer: 2}
  C: {name: Cestadt}
sections:
  - {between: [A, B], headway: 3}
  - {between: [B, C], headway: 3, tracks: 1, clearance: 1}
runs:
  - id: local-out
    line: Local
    first_recurrence: 06:00
    periodicity: 30
    last_recurrence: 21:30
    stops:
      - {at: A, departure: [0, 10]}
      - {at: B, trip: [14, 16], dwell: [1, 8]}
      - {at: C, trip: [9, 11]}
  - {id: local-back, like: local-out, reverse: true, first_recurrence: 06:30, last_recurrence: 22:00}
  - id: express
    line: Express
    first_recurrence: 07:00
    periodicity: 60
    recurrences: 3
    stops: [{at: A, departure: [07:05, 07:15]}, {at: B, trip: [8, 10]}]
connections: [{from: express, to: local-out, at: B, time: [2, 10]}]
turnarounds:
  - {from: local-out, to: local-back, time: [5, 20]}
  - {from: local-back, to: local-out, time: [5, 34]}

# Two lines that meet at a flat junction and share a terminus.
# docs/how-to/junction-and-terminus.md explains it.
spi: 1
name: Fork junction
stations:
  City:
    tracks: [1, 2]
    reoccupation: 2
    conflicts:
      - {between: [{from: Fork, track: 2}, {to: Fork, track: 1}], time: 1, back: 3}
  Fork:
    conflicts:
      - {between: [{to: East}, {from: Mill}], time: 2}
  Mill:
    tracks:
      1: {from: Fork, to: North}
      2: {from: North, to: Fork}
  North:
  East:
sections:
  - {between: [City, Fork], headway: 3}
  - {between: [Fork, Mill], headway: 3}
  - {between: [Mill, North], headway: 3}
  - {between: [Fork, East], headway: 3, clearance: 1, block: true}
headways:
  - {leader: freight, follower: local, time: 5}
runs:
  - id: north-out
    line: North
    category: local
    first_recurrence: 06:00
    periodicity: 30
    recurrences: 24
    stops:
      - {at: City, departure: 0}
      - {at: Fork, trip: 6, pass: true}
      - {at: Mill, trip: 5, dwell: 1}
      - {at: North, trip: 6}
  - id: east-out
    like: north-out
    line: East
    stops: [{at: City}, {at: Fork, trip: 6, pass: true}, {at: East, trip: 22}]
  - {id: north-in, like: north-out, reverse: true}
  - {id: east-in, like: east-out, reverse: true}
turnarounds:
  - {from: north-out, to: north-in, time: [5, 34]}
  - {from: east-out, to: east-in, time: [5, 34]}
  - {from: [north-in, east-in], to: [north-out, east-out], time: [5, 25]}
unit_cost: 100

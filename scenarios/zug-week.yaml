# Zug's whole week. A run keeps its minutes on all its days, so Saturday cannot drift off Monday.
spi: 1
name: Zug, Luzern and Arth-Goldau, one week (illustrative)
include: [zug.yaml]
calendar:
  days:
    workdays: Mon-Fri
    saturdays: Sat
    sundays: Sun
    school: workdays

runs:
  # No peak extras and no local goods at the weekend, and no freight on Sundays.
  - {id: IR-east-peak, days: workdays}
  - {id: goods, days: workdays}
  - {id: freight-south, days: [workdays, saturdays]}
  - {id: RE-trunk, days: [saturdays, sundays]}

  # Shoppers get more trains along the lake on Saturdays, and hikers one to the Rigi on Sundays.
  - id: S2-south-saturday
    like: S2-south
    to: WAL
    days: saturdays
    first_recurrence: 10:00
    last_recurrence: 16:00
  - {id: S2-north-saturday, like: S2-south-saturday, reverse: true}
  - id: hikers
    line: Rigi special
    category: IR
    days: sundays
    note: Carries bicycles
    first_recurrence: 08:00
    stops:
      - {at: BAA, departure: [0, 45]}
      - {at: ZG, trip: [3, 4], dwell: [1, 3]}
      - {at: RK, trip: [7, 9], dwell: [1, 4]}
      - {at: GD, trip: [14, 17]}

  - id: school-train
    line: S3
    category: S
    days: school
    note: For pupils above all
    first_recurrence: 07:00
    stops:
      - {at: KUE}
      - {at: MEG, trip: [6, 7], dwell: [1, 6], request: true}
      - {at: VH, trip: [5, 6], dwell: 1}
      - {at: GTS, trip: [5, 6], pass: true}
      - {at: LZ, trip: [2, 4], arrival: [07:15, 07:55]}

  # It leaves on Friday and Saturday nights, and its last train meets the next morning's first.
  - id: SN1-east
    like: S1-east
    line: SN1
    days: [Fri, Sat]
    first_recurrence: 25:30
    periodicity: 60
    last_recurrence: 29:30

turnarounds:
  - {from: S2-south-saturday, to: S2-north-saturday, time: [4, 40]}

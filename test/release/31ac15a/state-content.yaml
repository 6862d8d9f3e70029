# Made from release 31ac15a by record.py. Never edit it, or make it anew.
orders:
  late:
    serial: 0
    state: completed
    reason: ''
    release: 3
    station: [13, 3]
    any_station: false
    deadline: 3
    priority: 0
    crew: []
    last_robot: r5
    started: 4
    finished: 19
    history:
    - [3, placed with 1 item]
    - [4, assigned to r5]
    - [4, expected to miss its deadline]
    - [12, r5 picked soap]
    - [19, r5 delivered 1]
    - [19, completed]
    items:
    - - late/0
      - soap
      - [10, 6]
      - 0
      - delivered
      - r5
  returned:
    serial: 1
    state: completed
    reason: ''
    release: 3
    station: [13, 4]
    any_station: false
    deadline: null
    priority: 0
    crew: []
    last_robot: r2
    started: 4
    finished: 22
    history:
    - [3, placed with 2 items]
    - [4, assigned to r2]
    - [8, r2 picked tea]
    - [8, 1 item removed]
    - [16, r2 picked rice]
    - [22, r2 delivered 2]
    - [22, completed]
    items:
    - - returned/0
      - tea
      - [3, 2]
      - 0
      - returned
      - r2
    - - returned/1
      - rice
      - [10, 2]
      - 0
      - delivered
      - r2
  cancelled:
    serial: 2
    state: cancelled
    reason: ''
    release: 3
    station: [13, 4]
    any_station: true
    deadline: null
    priority: 0
    crew: []
    last_robot: ''
    started: null
    finished: 3
    history:
    - [3, placed with 1 item]
    - [3, cancelled]
    items:
    - - cancelled/0
      - rice
      - [10, 2]
      - 0
      - removed
      - ''
  jammed:
    serial: 3
    state: waiting
    reason: 'salt cannot be had: [6, 4] is jammed'
    release: 22
    station: [0, 4]
    any_station: false
    deadline: null
    priority: 0
    crew: []
    last_robot: r5
    started: 23
    finished: null
    history:
    - [22, placed with 1 item]
    - [23, assigned to r5]
    - [28, 'the dispenser at [6, 4] is jammed']
    items:
    - - jammed/0
      - salt
      - [6, 4]
      - 0
      - waiting
      - ''
  grown:
    serial: 4
    state: picking
    reason: ''
    release: 22
    station: [0, 4]
    any_station: false
    deadline: null
    priority: 2
    crew: [r1]
    last_robot: r1
    started: 23
    finished: null
    history:
    - [22, placed with 2 items]
    - [23, assigned to r1]
    - [26, 2 items added]
    - [26, deadline lifted]
    - [28, r1 picked tea]
    items:
    - - grown/0
      - tea
      - [3, 2]
      - 0
      - on_board
      - r1
    - - grown/1
      - ''
      - [5, 3]
      - 0
      - waiting
      - ''
    - - grown/2
      - rice
      - [10, 2]
      - 1
      - waiting
      - ''
    - - grown/3
      - ''
      - [8, 3]
      - 1
      - waiting
      - ''
  shrunk:
    serial: 5
    state: waiting
    reason: waiting for a robot
    release: 26
    station: [13, 4]
    any_station: false
    deadline: 250.5
    priority: -3
    crew: []
    last_robot: ''
    started: null
    finished: null
    history:
    - [26, placed with 3 items]
    - [26, 1 item removed]
    - [26, deadline 250.5]
    - [26, priority -3]
    - [26, 'station [13, 4]']
    items:
    - - shrunk/0
      - thé 007
      - [11, 4]
      - 0
      - waiting
      - ''
    - - shrunk/1
      - ''
      - [9, 7]
      - 0
      - removed
      - ''
    - - shrunk/2
      - soap
      - [10, 6]
      - 0
      - waiting
      - ''
  rush-0:
    serial: 6
    state: waiting
    reason: waiting for a robot
    release: 26
    station: [0, 4]
    any_station: false
    deadline: 400
    priority: 0
    crew: []
    last_robot: ''
    started: null
    finished: null
    history:
    - [26, placed with 3 items]
    items:
    - - rush-0/0
      - tea
      - [3, 2]
      - 0
      - waiting
      - ''
    - - rush-0/1
      - rice
      - [10, 2]
      - 0
      - waiting
      - ''
    - - rush-0/2
      - soap
      - [3, 6]
      - 0
      - waiting
      - ''
  rush-1:
    serial: 7
    state: delivering
    reason: ''
    release: 26
    station: [13, 4]
    any_station: false
    deadline: 401
    priority: 1
    crew: [r2]
    last_robot: r2
    started: 27
    finished: null
    history:
    - [26, placed with 1 item]
    - [27, assigned to r2]
    - [30, r2 picked rice]
    items:
    - - rush-1/0
      - rice
      - [10, 2]
      - 0
      - on_board
      - r2
  rush-2:
    serial: 8
    state: waiting
    reason: waiting for a robot
    release: 26
    station: [13, 4]
    any_station: true
    deadline: 402
    priority: 0
    crew: []
    last_robot: ''
    started: null
    finished: null
    history:
    - [26, placed with 3 items]
    items:
    - - rush-2/0
      - soap
      - [10, 6]
      - 0
      - waiting
      - ''
    - - rush-2/1
      - ''
      - [8, 5]
      - 0
      - waiting
      - ''
    - - rush-2/2
      - tea
      - [3, 2]
      - 0
      - waiting
      - ''
  rush-3:
    serial: 9
    state: waiting
    reason: waiting for a robot
    release: 26
    station: [0, 4]
    any_station: false
    deadline: 403
    priority: 1
    crew: []
    last_robot: ''
    started: null
    finished: null
    history:
    - [26, placed with 2 items]
    items:
    - - rush-3/0
      - tea
      - [3, 2]
      - 0
      - waiting
      - ''
    - - rush-3/1
      - tea
      - [3, 2]
      - 0
      - waiting
      - ''
  rush-4:
    serial: 10
    state: waiting
    reason: waiting for a robot
    release: 26
    station: [13, 4]
    any_station: false
    deadline: 404
    priority: 0
    crew: []
    last_robot: ''
    started: null
    finished: null
    history:
    - [26, placed with 3 items]
    items:
    - - rush-4/0
      - tea
      - [3, 2]
      - 0
      - waiting
      - ''
    - - rush-4/1
      - rice
      - [10, 2]
      - 0
      - waiting
      - ''
    - - rush-4/2
      - soap
      - [10, 6]
      - 0
      - waiting
      - ''
  rush-5:
    serial: 11
    state: picking
    reason: ''
    release: 26
    station: [13, 4]
    any_station: true
    deadline: 405
    priority: 1
    crew: [r4]
    last_robot: r4
    started: 27
    finished: null
    history:
    - [26, placed with 1 item]
    - [27, assigned to r4]
    items:
    - - rush-5/0
      - rice
      - [10, 2]
      - 0
      - assigned
      - r4
  rush-6:
    serial: 12
    state: picking
    reason: ''
    release: 26
    station: [0, 4]
    any_station: false
    deadline: 406
    priority: 0
    crew: [added]
    last_robot: added
    started: 27
    finished: null
    history:
    - [26, placed with 3 items]
    - [27, assigned to added]
    - [32, 'added picked [8, 5]']
    - [32, 1 item removed]
    items:
    - - rush-6/0
      - soap
      - [3, 6]
      - 0
      - waiting
      - ''
    - - rush-6/1
      - ''
      - [8, 5]
      - 0
      - returning
      - added
    - - rush-6/2
      - tea
      - [3, 2]
      - 0
      - waiting
      - ''
  rush-7:
    serial: 13
    state: waiting
    reason: waiting for a robot
    release: 26
    station: [13, 4]
    any_station: false
    deadline: 407
    priority: 1
    crew: []
    last_robot: ''
    started: null
    finished: null
    history:
    - [26, placed with 2 items]
    items:
    - - rush-7/0
      - tea
      - [3, 2]
      - 0
      - waiting
      - ''
    - - rush-7/1
      - tea
      - [3, 2]
      - 0
      - waiting
      - ''
  rush-8:
    serial: 14
    state: waiting
    reason: waiting for a robot
    release: 26
    station: [13, 4]
    any_station: true
    deadline: 408
    priority: 0
    crew: []
    last_robot: ''
    started: null
    finished: null
    history:
    - [26, placed with 3 items]
    items:
    - - rush-8/0
      - tea
      - [3, 2]
      - 0
      - waiting
      - ''
    - - rush-8/1
      - rice
      - [10, 2]
      - 0
      - waiting
      - ''
    - - rush-8/2
      - soap
      - [10, 6]
      - 0
      - waiting
      - ''
  rush-9:
    serial: 15
    state: waiting
    reason: waiting for a robot
    release: 26
    station: [0, 4]
    any_station: false
    deadline: 409
    priority: 1
    crew: []
    last_robot: ''
    started: null
    finished: null
    history:
    - [26, placed with 1 item]
    items:
    - - rush-9/0
      - rice
      - [10, 2]
      - 0
      - waiting
      - ''
  rush-10:
    serial: 16
    state: waiting
    reason: waiting for a robot
    release: 26
    station: [13, 4]
    any_station: false
    deadline: 410
    priority: 0
    crew: []
    last_robot: ''
    started: null
    finished: null
    history:
    - [26, placed with 3 items]
    items:
    - - rush-10/0
      - soap
      - [10, 6]
      - 0
      - waiting
      - ''
    - - rush-10/1
      - ''
      - [8, 5]
      - 0
      - waiting
      - ''
    - - rush-10/2
      - tea
      - [3, 2]
      - 0
      - waiting
      - ''
  rush-11:
    serial: 17
    state: picking
    reason: ''
    release: 26
    station: [0, 4]
    any_station: true
    deadline: 411
    priority: 1
    crew: [r5]
    last_robot: r5
    started: 28
    finished: null
    history:
    - [26, placed with 2 items]
    - [28, assigned to r5]
    items:
    - - rush-11/0
      - tea
      - [3, 2]
      - 0
      - assigned
      - r5
    - - rush-11/1
      - tea
      - [3, 2]
      - 0
      - waiting
      - ''
  rush-12:
    serial: 18
    state: waiting
    reason: waiting for a robot
    release: 26
    station: [0, 4]
    any_station: false
    deadline: 412
    priority: 0
    crew: []
    last_robot: ''
    started: null
    finished: null
    history:
    - [26, placed with 3 items]
    items:
    - - rush-12/0
      - tea
      - [3, 2]
      - 0
      - waiting
      - ''
    - - rush-12/1
      - rice
      - [10, 2]
      - 0
      - waiting
      - ''
    - - rush-12/2
      - soap
      - [3, 6]
      - 0
      - waiting
      - ''
  rush-13:
    serial: 19
    state: waiting
    reason: waiting for a robot
    release: 26
    station: [13, 4]
    any_station: false
    deadline: 413
    priority: 1
    crew: []
    last_robot: ''
    started: null
    finished: null
    history:
    - [26, placed with 1 item]
    items:
    - - rush-13/0
      - rice
      - [10, 2]
      - 0
      - waiting
      - ''
  rush-14:
    serial: 20
    state: waiting
    reason: waiting for a robot
    release: 26
    station: [13, 4]
    any_station: true
    deadline: 414
    priority: 0
    crew: []
    last_robot: ''
    started: null
    finished: null
    history:
    - [26, placed with 3 items]
    items:
    - - rush-14/0
      - soap
      - [10, 6]
      - 0
      - waiting
      - ''
    - - rush-14/1
      - ''
      - [8, 5]
      - 0
      - waiting
      - ''
    - - rush-14/2
      - tea
      - [3, 2]
      - 0
      - waiting
      - ''
  rush-15:
    serial: 21
    state: picking
    reason: ''
    release: 26
    station: [0, 4]
    any_station: false
    deadline: 415
    priority: 1
    crew: []
    last_robot: r3
    started: 27
    finished: null
    history:
    - [26, placed with 2 items]
    - [27, assigned to r3]
    items:
    - - rush-15/0
      - tea
      - [3, 2]
      - 0
      - waiting
      - ''
    - - rush-15/1
      - tea
      - [3, 2]
      - 0
      - waiting
      - ''
robots:
  r1:
    cell: [7, 2]
    charge: 0.992
    paused: false
    draining: false
    start: [1, 0]
    reserve: false
    speed: 1.0
    capacity: null
    radius: null
    order: grown
    load: [grown/0]
  r2:
    cell: [10, 4]
    charge: 0.978
    paused: false
    draining: false
    start: [4, 0]
    reserve: false
    speed: 1.0
    capacity: null
    radius: null
    order: rush-1
    load: [rush-1/0]
  r3:
    cell: [3, 0]
    charge: 0.995
    paused: false
    draining: false
    start: [8, 0]
    reserve: false
    speed: 1.0
    capacity: null
    radius: null
    order: null
    load: []
  r4:
    cell: [10, 2]
    charge: 0.996
    paused: false
    draining: false
    start: [12, 0]
    reserve: false
    speed: 1.0
    capacity: null
    radius: null
    order: rush-5
    load: []
  r5:
    cell: [4, 2]
    charge: 0.975
    paused: false
    draining: false
    start: [5, 8]
    reserve: false
    speed: 1.0
    capacity: null
    radius: null
    order: rush-11
    load: []
  paused:
    cell: [0, 8]
    charge: 1.0
    paused: true
    draining: false
    start: [0, 8]
    reserve: false
    speed: 1.0
    capacity: null
    radius: null
    order: null
    load: []
  drained:
    cell: [2, 8]
    charge: 1.0
    paused: false
    draining: true
    start: [2, 8]
    reserve: false
    speed: 1.0
    capacity: null
    radius: null
    order: null
    load: []
  added:
    cell: [8, 5]
    charge: 0.9220000000000002
    paused: false
    draining: false
    start: [11, 8]
    reserve: true
    speed: 0.5
    capacity: 4
    radius: 0.3
    order: rush-6
    load: [rush-6/1]
  expected:
    cell: null
    charge: 1.0
    paused: false
    draining: false
    start: null
    reserve: false
    speed: 1.0
    capacity: null
    radius: null
    order: null
    load: []
floor:
  paused: true
  closed:
  - [6, 1]
  - [7, 1]
  jammed:
  - [6, 4]
totals: {completed: 2, cancelled: 1, late: 1, flowtime_sum: 35.0}
stock:
  tea:
  - - [3, 2]
    - 48
  rice:
  - - [10, 2]
    - null
  soap:
  - - [3, 6]
    - 20
  - - [10, 6]
    - 29
  salt:
  - - [6, 4]
    - null
  thé 007:
  - - [11, 4]
    - 9

# Every key and event of format 1. Release 31ac15a ran it, and wrote every-key.trace.json.
format: 1
map:
  rows:
    - "G........S"
    - ".........."
    - "....@T...."
    - ".........."
    - ".........."
    - ".........."
frame: {cell_size: 0.8, origin: [-2.5, 1], yaw: 0.25, frame_id: hall}
one_way:
  - {from: [3, 3], to: [5, 3]}
durations: {pick: 2, unload: 3, turn: 1}
stations: {west: [0, 3], no: [9, 3]}
parking: [[0, 5], [1, 5]]
chargers: [[9, 5]]
battery: {range: 400, charge_time: 20, margin: 0.2}
skus:
  tea: [2, 1]
  007: {cell: [7, 1], quantity: 12}
  soap: [[2, 4], {cell: [7, 4], quantity: 5}]
robots:
  - {id: r1, start: [0, 0]}
  - id: r2
    start: [9, 0]
    reserve: true
    speed: 0.5
    capacity: 2
    charge: 0.9
    radius: 0.3
    driver: mock
    driver_options: {delay: 0.25, seed: 7, serial: "0017", name: acme, load_actions: false}
  - {id: r3, start: [4, 5], capacity: }
orders:
  - id: o1
    items: [tea, tea, [6, 3]]
    station: west
    release: 2
    deadline: 150
    priority: 5
    additions:
      - {after: 4, items: [007]}
      - {at: 30, items: [[3, 1]]}
  - {id: o2, items: [soap, 007], station: [9, 2]}
  - {id: o3, items: [tea], release: 5, deadline: 20}
  - {id: o4, items: [soap], station: no, release: 6}
events:
  - {at: 1, add: o2, items: [tea, [5, 4]]}
  - {at: 2, remove: o2, items: [007]}
  - {at: 3, change: o1, deadline: 200, priority: -1, station: no}
  - {at: 6, change: o3, deadline: none}
  - {at: 7, cancel: o4}
  - {at: 8, close: [[4, 0], [5, 0]]}
  - {at: 9, pause: r1}
  - {at: 12, resume: r1}
  - {at: 13, pause_fleet: true}
  - {at: 15, resume_fleet: true}
  - {at: 16, open: [[4, 0]]}
  - {at: 17, add_robot: {id: r4, start: [2, 5], capacity: 3}}
  - {at: 18, drain: r3}
  - {at: 19, stock: rice, cell: [8, 4], quantity: 6}
  - {at: 20, stock: 007, cell: [7, 1]}
  - {at: 21, jam: [2, 1], steps: 4}
  - {at: 26, clear_jam: [2, 1]}
  - {at: 27, stall: r1, steps: 3}
  - {at: 28, disconnect: r2, steps: 2}
  - {at: 32, fail: r1}
  - {at: 35, repair: r1}
  - {at: 200, remove_robot: r3}

# Four robots on a crowded floor that lies askew in its frame.
format: 1
map:
  rows:
    - ".........."
    - ".........."
    - "..@....@.."
    - ".........."
    - "..@....@.."
    - ".........."
    - ".........."
frame: {cell_size: 0.8, origin: [-3.0, -2.0], yaw: 0.5}
stations: {west: [0, 3], east: [9, 3]}
skus: {tea: [3, 2], jam: [6, 2], oats: [3, 4], rice: [6, 4], salt: [4, 3], soap: [5, 3]}
robots:
  - {id: r2, start: [3, 0]}
  - {id: r3, start: [6, 0], speed: 0.7}
  - {id: r4, start: [6, 6], radius: 0.35}
  - {id: 8-ball, start: [3, 6], driver_options: {kinematics: omnidirectional}}
# Nothing moves at first, while `gz topic` finds the poses that it is to record.
orders:
  - {id: o1, items: [tea], station: west, release: 15, additions: [{after: 3, items: [soap]}]}
  - {id: o2, items: [oats], station: east, release: 15, additions: [{after: 4, items: [jam]}]}
  - {id: o3, items: [rice], station: east, release: 15, additions: [{after: 5, items: [rice]}]}
  - {id: o4, items: [rice], station: west, release: 15, additions: [{at: 24, items: [oats]}]}
events:
  - {at: 19, stall: r2, steps: 6}

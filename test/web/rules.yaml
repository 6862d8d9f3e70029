map:
  rows:
    - "........@......."
    - "........@......."
    - "................"
    - "........@......."
    - "........@......."
    - "................"
    - "................"
    - "........@......."
    - "........@......."
stations: {dock: [0, 4]}
chargers: [[15, 8]]
skus: {tea: [13, 1]}
vans: {north: 2000000}
zones:
  <i>wet/floor: {polygon: [[2, 6], [6, 6], [6, 9], [2, 9]], speed: 0.5}
  exit: {cells: [[0, 7], [1, 7], [0, 8], [1, 8]], keep_clear: true}
  loft: {cells: [[11, 4], [12, 4], [13, 4], [11, 5], [12, 5]], barred: tall, active: false}
doors:
  cold: {cells: [[8, 2]], opens_in: 4}
  gate: {cells: [[8, 5], [8, 6]], opens_in: 2}
kinds: {tall: {totes: 2}}
robots:
  - {id: r1, start: [3, 5], kind: tall}
  - {id: r2, start: [5, 7]}

# The chilled module of warehouse.yaml. It is an ordinary site, and can also be run alone.
format: 1
map: {width: 10, height: 8}
stations: {out-1: [2, 7], out-2: [7, 7]}
skus:
  milk: [2, 2]
  cheese: [4, 2]
  butter: [6, 2]
  yoghurt: [8, 2]
  juice: [2, 4]
  apples: [4, 4]
  eggs: [6, 4]
  ham: [8, 4]
robots:
  - {id: r1, start: [1, 0]}
  - {id: r2, start: [3, 0]}
  - {id: r3, start: [5, 0]}
  - {id: r4, start: [7, 0]}

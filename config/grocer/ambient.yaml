# The module for dry goods of warehouse.yaml. It is an ordinary site, and can also be run alone.
format: 1
map: {width: 12, height: 8}
stations: {out-1: [2, 7], out-2: [9, 7]}
skus:
  tea: [2, 2]
  rice: [4, 2]
  pasta: [6, 2]
  oats: [8, 2]
  honey: [10, 2]
  soap: [2, 4]
  coffee: [4, 4]
  juice: [6, 4]
  apples: [8, 4]
  eggs: [10, 4]
robots:
  - {id: r1, start: [1, 0]}
  - {id: r2, start: [3, 0]}
  - {id: r3, start: [5, 0]}
  - {id: r4, start: [7, 0]}
  - {id: r5, start: [9, 0]}

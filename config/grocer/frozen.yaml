# The freezer of warehouse.yaml. It is an ordinary site, and can also be run alone.
format: 1
map: {width: 8, height: 8}
stations: {out-1: [2, 7], out-2: [5, 7]}
skus:
  peas: [2, 2]
  fish: [4, 2]
  pizza: [6, 2]
  berries: [2, 4]
  ice-cream: [4, 4]
  spinach: [6, 4]
robots:
  - {id: r1, start: [1, 0]}
  - {id: r2, start: [3, 0]}
  - {id: r3, start: [5, 0]}

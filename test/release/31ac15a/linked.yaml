# A scenario of format 1 whose map, catalogue and orders are in other files.
format: 1
map: {file: linked.map}
stations: {packing: [0, 2]}
skus: linked-skus.csv
robots:
  - {id: r1, start: [0, 0]}
  - {id: real}
orders: linked-orders.csv

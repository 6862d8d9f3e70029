# A site on a lane graph of two levels. Each level has a one-way loop, and two lifts join them. The
# ground level also has a curve, a two-way spur, and the layout's stations pack-1 and pack-2.
format: 1
map: {file: lanes.lif.json}
top_speed: 1
durations: {pick: 2, unload: 2, turn: 1}
lifts:
  west: {cabins: [WEST0, WEST1], per_level: 5}
  east: {cabins: [EAST0, EAST1], per_level: 5}
skus:
  tea: S1
  coffee: S2
  honey: G5
  oats: G7
  soap: U2
  towels: U3
  candles: U4
robots:
  - {id: r1, start: P1, radius: 0.35, totes: 2}
  - {id: r2, start: P2, radius: 0.35, totes: 2}
  - {id: r3, start: P3, radius: 0.35}
  - {id: r4, start: P4, radius: 0.35}
orders:
  - {id: o1, items: [tea, honey], additions: [{after: 10, items: [soap]}]}
  - {id: o2, items: [towels, candles], station: pack-2}
  - {id: o3, items: [coffee], additions: [{after: 8, items: [oats]}]}
  - {id: o4, items: [soap, oats], release: 20, additions: [{after: 15, items: [towels]}]}
  - {id: o5, items: [honey, coffee], release: 40, station: pack-1}
  - {id: o6, items: [candles], release: 60, additions: [{after: 12, items: [tea]}]}
